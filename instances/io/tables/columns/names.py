"""Names of columns in English, German, French, Spanish and Portuguese.

Each role has its sure names, and then likely ones, which count only if the content fits. An earlier
name wins over a later one. Case, accents, spaces and punctuation do not matter.
"""

from routelab.instances.io.tables.cells.words import phrases

NODES = {
    "id": (
        "id, identifier, stop id, order id, customer id, order no, order number, customer no,"
        "customer number, cust no, kundennummer, kundennr, auftragsnummer, auftragsnr, kennung,"
        "kd nr, identifiant, identificador",
        "code, código, ref, reference, referencia, nr, no, number, nummer, numéro, num, n, node,"
        "order, stop, job, auftrag, commande, pedido, key, index, account, account no",
    ),
    "name": (
        "name, customer name, kundenname, bezeichnung, nom, nombre del cliente, nome",
        "nombre, label, title, customer, company, client, kunde, firma, cliente, société, empresa,"
        "raison sociale, libellé, recipient, empfänger, destinataire, destinatario, site, store,"
        "location, place, standort, lieu",
    ),
    "lat": (
        "latitude, lat, breitengrad, geographische breite, geografische breite, latitud",
        "breite, north, nord, norte",
    ),
    "lon": (
        "longitude, lon, lng, long, längengrad, geographische länge, geografische länge, longitud",
        "länge, east, ost",
    ),
    "place": (
        "lat lon, lat lng, lat long, latitude longitude, lon lat, lng lat, long lat,"
        "longitude latitude",
        "coordinates, coords, coordinate, gps, position, location, geolocation, point, geometry,"
        "geom, wkt, waypoint, place, koordinaten, standort, coordonnées, coordenadas, ubicación,"
        "posición, localização",
    ),
    "x": ("x, x coord, x coordinate, coord x, pos x, easting, x koordinate, rechtswert", ""),
    "y": ("y, y coord, y coordinate, coord y, pos y, northing, y koordinate, hochwert", ""),
    "opens": (
        "opens, tw start, time window start, window start, tw open, tw from, time window from,"
        "window from, ready time, earliest, earliest time, earliest arrival, opening time,"
        "open time, opens at, start time, time from, from time, zeitfenster von, startzeit,"
        "zeitfenster start, zeitfenster beginn, frühestens, öffnet, ouverture, heure ouverture,"
        "heure début, début créneau, créneau début, au plus tôt, apertura, hora apertura,"
        "hora inicio, ventana inicio, inicio ventana, abertura, janela início, início janela,"
        "appears, appears at, appearing time, appearance time, time of appearance, ready from,"
        "available from, open from, deliver from, deliver after, delivery from, hours from,"
        "anlieferung ab, anlieferung von, lieferzeit von, öffnungszeit von, öffnungszeiten von",
        "open, opening, start, from, ready, begin, early, tw early, tw min, after, not before,"
        "von, ab, beginn, öffnung, anfang, début, de, ouvre, desde, inicio, abre, appear,"
        "appearance, reported, reported at, requested at, request time",
    ),
    "closes": (
        "closes, tw end, time window end, window end, tw close, tw to, time window to, window to,"
        "due time, latest, latest time, latest arrival, closing time, close time, closes at,"
        "end time, time to, to time, zeitfenster bis, zeitfenster ende, spätestens, schließt,"
        "endzeit, fermeture, heure fermeture, heure fin, fin créneau, créneau fin, au plus tard,"
        "cierre, hora cierre, hora fin, ventana fin, fin ventana, fechamento, fecho, hora fim,"
        "janela fim, fim janela, deliver by, deliver before, delivery until, open until, hours to,"
        "available to, available until, anlieferung bis, lieferzeit bis, öffnungszeit bis,"
        "öffnungszeiten bis",
        "due date, deadline, close, closing, end, to, until, due, late, tw late, tw max, before,"
        "not after, bis, ende, schluss, fin, à, ferme, hasta, cierra, fim, até, fecha",
    ),
    "window": (
        "time window, time windows, tw, delivery window, time slot, zeitfenster, lieferfenster,"
        "créneau, créneau horaire, plage horaire, fenêtre horaire, fenêtre temps, ventana horaria,"
        "ventana tiempo, franja horaria, janela tempo, janela horário",
        "window, hours, opening hours, slot, time, öffnungszeiten, öffnungszeit, lieferzeit,"
        "horaires, horaire, horario, ventana, janela, delivery time, delivery hours,"
        "delivery slot, receiving hours, business hours, opening times, anlieferzeit, annahmezeit,"
        "warenannahme, receiving",
    ),
    "kind": (
        "",
        "kind, type, role, is depot, depot, category, typ, art, rolle, genre, catégorie, tipo,"
        "action, activity, direction, operation, task, task type, service type, auftragsart,"
        "vorgang, p d, is pickup, pickup, abholung",
    ),
}
_SKILLS = (
    "skills, skill, required skills, skills needed, fähigkeiten, qualifikation, qualifikationen,"
    "compétences, compétence, habilidades, competencias",
    "requires, requirements, capabilities, equipment, anforderungen, ausstattung, requisitos",
)
_DATE = (
    "delivery date, deliver on, date of delivery, visit date, service date, pickup date,"
    "route date, collection date, plan date, lieferdatum, liefertag, liefertermin, tourdatum,"
    "date livraison, fecha entrega, data entrega",
    "date, day, weekday, day of week, delivery day, visit day, ship date, shipping date, datum,"
    "tag, wochentag, jour, fecha, día, data, delivery days, jour livraison, día reparto,"
    "día entrega, dia semana",
)
_MEASURES = (
    "weight, volume, pallets, parcels, packages, boxes, crates, cases, cartons, units, items,"
    "pieces, kg, lbs, m3, cbm, litres, liters, gewicht, volumen, paletten, pakete, kisten, stück,"
    "poids, colis, palettes, peso, bultos, paquetes, cajas, palés, palets, volumes, caixas,"
    "paletes, pacotes, wt, cube, tonnes, tons, tonnage, tonnen, toneladas, passengers, pax,"
    "fahrgäste, passagers, pasajeros, passageiros"
)
_SEATS = "seats, sitze, sitzplätze, sièges, plazas, asientos, assentos"
STOPS = {
    "delivery": (
        "demand, demands, quantity, qty, delivery quantity, delivery amount, bedarf, menge,"
        "liefermenge, nachfrage, demande, quantité, demanda, cantidad, quantidade",
        "delivery, deliveries, deliver, load, amount, size, dropoff, lieferung, ladung, anzahl,"
        f"livraison, charge, qté, entrega, carga, qtd, qtde, {_MEASURES}",
    ),
    "pickup": (
        "pickup quantity, pickup amount, abholmenge",
        "pickup, pickups, collect, collection, returns, abholung, rücknahme, retoure, collecte,"
        "enlèvement, ramassage, recogida, recolha, coleta",
    ),
    "service": (
        "service time, service duration, stop time, dwell time, time on site, unloading time,"
        "servicezeit, servicedauer, standzeit, entladezeit, bedienzeit, aufenthaltsdauer,"
        "temps service, durée service, tiempo servicio, duración servicio, tempo serviço,"
        "tempo atendimento, unload time, unload duration, unload min, unload mins, unload minutes,"
        "unloading duration, unloading min, unloading mins, unloading minutes",
        "service, duration, dwell, minutes, dauer, aufenthalt, durée, duración, servicio, duração,"
        "serviço",
    ),
    "skills": _SKILLS,
    "priority": ("priority, prio, priorität, priorité, prioridad, prioridade", "urgent, urgency"),
    "date": _DATE,
    "vehicles": (
        "allowed vehicles, allowed vehicle, required vehicle, assigned vehicle, only vehicle,"
        "vehicles allowed, permitted vehicles, fixed vehicle, allowed vehicle types,"
        "assigned driver, required vehicle type, vehicle type required, allowed drivers,"
        "erlaubte fahrzeuge, véhicules autorisés, vehículos permitidos, veículos permitidos,"
        "nur mit fahrzeug, festes fahrzeug, véhicule imposé, vehículo asignado, veículo atribuído",
        "vehicle, vehicles, vehicle id, vehicle type, truck, van, driver, driver id,"
        "preferred vehicle, preferred driver, fahrzeug, fahrzeugtyp, fahrer, véhicule, vehículo,"
        "veículo",
    ),
}


def _at_the_end(names: str) -> str:
    ends = ("end", "finish", "destination", "dest", "return", "ziel", "ende", "fin", "fim")
    return ",".join(f"{end} {name},{name} {end}" for end in ends for name in names.split(","))


FLEET = {
    "id": (
        "id, vehicle id, plate, license plate, registration, kennzeichen, immatriculation,"
        "matrícula, placa",
        "vehicle, van, truck, fahrzeug, véhicule, vehículo, veículo, code, no, nr, number",
    ),
    "name": (
        "name, vehicle type, type, fahrzeugtyp, typ, bezeichnung, nom, nome, tipo",
        "label, model, nombre",
    ),
    "driver": (
        "driver, driver name, fahrer, fahrerin, chauffeur, conducteur, conductor, motorista",
        "driver id, courier, rider, technician, chofer, condutor",
    ),
    "count": (
        "count, number of vehicles, no of vehicles, num vehicles, anzahl, anzahl fahrzeuge",
        "vehicles, amount, number, quantity, qty, available, nombre, quantité, cantidad, número,"
        "quantidade, verfügbar, unidades, disponibles",
    ),
    "capacity": (
        "capacity, payload, max load, kapazität, nutzlast, zuladung, capacité, charge utile,"
        "capacidad, capacidade, carga útil, tragfähigkeit, traglast",
        f"cap, load, size, charge, carga, {_MEASURES}, {_SEATS}",
    ),
    "opens": (
        f"shift start, shift from, schichtbeginn, arbeitsbeginn, inicio turno, {NODES['opens'][0]}",
        f"departure, abfahrt, départ, salida, saída, {NODES['opens'][1]}",
    ),
    "closes": (
        f"shift end, shift to, schichtende, fin turno, fim turno, {NODES['closes'][0]}",
        f"return, rückkehr, retour, regreso, retorno, {NODES['closes'][1]}",
    ),
    "window": (
        NODES["window"][0],
        f"shift, working hours, schicht, arbeitszeit, turno, jornada, {NODES['window'][1]}",
    ),
    "depot": (
        "depot, start depot, assigned depot, home depot, depot id, depot name, startdepot, lager,"
        "entrepôt, depósito, almacén, armazém",
        "base, home, warehouse, start location, start, standort, branch, niederlassung, agence,"
        "delegación, filial",
    ),
    "end": (
        "end depot, return depot, enddepot, zieldepot, dépôt arrivée, depósito final, end address,"
        "finish address, return address, destination address, zieladresse, endadresse,"
        "adresse arrivée",
        "end location, end place, end point, end coordinates, ends at, finish, finish at,"
        "destination, return to depot, round trip, end, return, ziel, endpunkt, rückkehr, retour,"
        "regreso, open route",
    ),
    "end_lat": (_at_the_end("latitude, lat, breitengrad, latitud"), ""),
    "end_lon": (_at_the_end("longitude, lon, lng, long, längengrad, longitud"), ""),
    "max_duration": (
        "max duration, max time, max hours, max working time, max route time, max shift,"
        "longest duration, max dauer, max arbeitszeit, durée max, duración max, duração max,"
        "amplitude max",
        "shift length, duration, working time, dauer, durée, duración, duração, working hours,"
        "arbeitszeit, jornada, amplitude",
    ),
    "max_distance": (
        "max distance, max km, max miles, longest distance, reichweite, max strecke, max distanz,"
        "distance max, autonomie, distancia max, autonomía",
        "range, distance",
    ),
    "max_stops": (
        "max stops, max drops, max deliveries, max entregas, max tasks, max jobs, max orders,"
        "most stops, max stopps, arrêts max, max arrêts, max paradas, paradas max",
        "",
    ),
    "fixed_cost": (
        "fixed cost, fixed costs, cost per day, daily cost, day rate, fixkosten, tagespauschale,"
        "coût fixe,"
        "coste fijo, costo fijo,"
        "custo fixo",
        "",
    ),
    "distance_cost": (
        "cost per km, cost km, cost per mile, cost mile, distance cost, cost per distance,"
        "kosten pro km, kosten km, coût par km, coût km, coste por km, costo por km, custo por km",
        "",
    ),
    "time_cost": (
        "cost per hour, cost h, cost hour, cost per minute, cost per min, hourly cost,"
        "hourly rate, time cost, kosten pro stunde, stundensatz, coût horaire, coût par heure,"
        "coste por hora, costo por hora, custo por hora",
        "",
    ),
    "skills": _SKILLS,
    "date": ("", "date, day, weekday, datum, wochentag, jour, fecha, día, data"),
}

CONTAINED = {
    "lat": phrases("lat, latitude, latitud, breitengrad"),
    "lon": phrases("lon, lng, longitude, longitud, längengrad"),
    "pickup": phrases(
        "pickup, returns, return, empties, leergut, retoure, abholung, collecte, recogida,"
        "recolha, coleta"
    ),
    "delivery": phrases(
        "demand, weight, volume, quantity, qty, pallets, parcels, delivery, bedarf, menge,"
        "gewicht, volumen, paletten, pakete, demande, poids, quantité, colis, demanda, peso,"
        "cantidad, quantidade, kg, lbs, m3, cbm"
    ),
    "capacity": phrases(
        f"capacity, payload, kapazität, nutzlast, zuladung, capacité, capacidad, capacidade,"
        f"{_MEASURES}"
    ),
    "opens": phrases("opens, open, earliest, start, from, von, ab, début, desde, inicio"),
    "closes": phrases("closes, close, latest, end, until, to, bis, fin, hasta, fim"),
    "window": phrases("window, slot, hours, zeitfenster, créneau, ventana, janela"),
    "skills": phrases("skill, skills"),
    "priority": phrases("priority, priorität, priorité, prioridad, prioridade"),
}
"""Words that suggest a role wherever they stand in a name. A long one may also end a compound."""

SERVICE_TIME = (
    r"(?=.*\b(time|duration|length|mins?|minutes|temps|duree|tiempo|duracion|tempo|duracao)\b)"
    r".*\b(service|svc|handling|drop|stop|visit|job|turnaround|(un|off)load\w*|dechargement|arret"
    r"|sur place|descarga|atencion|parada|permanencia)\b"
    r"|.*\b(ab|ent)lade(zeit|dauer)|.*\b(stopp?|halte|besuchs)(zeit|dauer)"
)
"""The many names of a service time: a word for a length of time, and one for what is done."""

NOT_LOADS = phrases(
    "commodity, cost, price, fee, time, date, day, duration, id, no, nr, number, code, zip, zone,"
    "lat, lon, lng, latitude, longitude, start, end, from, to, window, per, preis, prix, precio,"
    "cash, cod, value, eur, usd, charge, limit, rate, note, notes, status, slip, postcode, phone,"
    "class, group, category, type, band"
)
"""Words that keep a name which only contains a load's word from being a load."""

FILLERS = phrases(
    "gps, geo, wgs, 84, decimal, deg, degrees, dd, order, customer, cust, stop, job, location,"
    "shop, store, site, outlet, node, of, the, in, kunde, kunden, client, cliente, de, d, du, del,"
    "do, da, la, en, em"
)
OWN_FILLERS = {
    "stops": frozenset[str](),
    "depots": phrases("depot, warehouse, lager, depósito"),
    "fleet": phrases("vehicle, van, truck, depot, fahrzeug, véhicule, vehículo, veículo"),
}
UNITS = {
    word: unit
    for unit, words in {
        "s": "s, sec, secs, seconds, sek, sekunden, secondes, seg, segundos",
        "min": "min, mins, minute, minutes, minuten, minutos, mn",
        "h": "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, horas",
        "m": "m, metres, meters, meter, metros",
        "km": "km, kilometres, kilometers, kilometer",
        "mi": "mi, mile, miles",
        "kg": "kg, kgs, kilo, kilos, kilogram, kilograms, kilogramm, kilogrammes, kilogramos",
        "t": "t, ton, tons, tonne, tonnes, tonnen, tonelada, toneladas",
        "g": "g, gr, gram, grams, gramm, grammes, gramos",
        "lb": "lb, lbs, pound, pounds",
        "oz": "oz, ounces",
        "l": "l, ltr, litre, litres, liter, liters, litro, litros",
        "m3": "m3, cbm, kubikmeter, cubicmetres, cubicmeters",
        "ml": "ml",
        "hl": "hl",
        "ft3": "ft3, cuft, cbf, cubicfeet",
    }.items()
    for word in {its.replace(" ", "") for its in phrases(words)}
}
GOODS = {
    word: goods
    for goods, words in {
        "pallets": "pallet, pallets, pal, plt, plts, palette, paletten, palettes, palé, palés,"
        "palet, palets, palete, paletes",
        "parcels": "parcel, parcels, package, packages, pkg, pkgs, paket, pakete, colis, paquete,"
        "paquetes, bulto, bultos, pacote, pacotes",
        "boxes": "box, boxes, carton, cartons, case, cases, karton, kartons, caja, cajas, caixa,"
        "caixas",
        "crates": "crate, crates, kiste, kisten, caisse, caisses",
        "bags": "bag, bags, sack, sacks, säcke, sac, sacs, saco, sacos",
        "kegs": "keg, kegs, barrel, barrels, fass, fässer",
        "cages": "cage, cages, rollcage, rollcages, rolli, rollis, rollcontainer",
        "pieces": "pc, pcs, piece, pieces, unit, units, item, items, st, stk, stück, unidad,"
        "unidades, uds",
        "passengers": f"passengers, pax, fahrgäste, passagers, pasajeros, passageiros, {_SEATS}",
    }.items()
    for word in phrases(words)
}
"""Goods that are counted, by each of their names."""
LEVELS = {
    word: level
    for level, words in enumerate(
        (
            "low, niedrig, gering, basse, faible, baja, baixa",
            "normal, medium, standard, mittel, normale, moyenne, media",
            "high, hoch, haute, élevée, alta",
            "urgent, critical, dringend, urgente",
        )
    )
    for word in phrases(words)
}
"""Priorities in words."""
