"""The columns that say how a list is driven today, and which of its orders are still open.

They take only the columns that no other role wants, as none of them is a rule.
"""

import re
from collections.abc import Collection
from typing import Literal

from routelab.instances.io.tables.cells.words import NO, YES, folded, is_blank, phrases
from routelab.instances.io.tables.sheets.sheet import Sheet

Status = Literal["", "open", "done", "cancelled"]

_FILLERS = phrases(
    "no, nr, num, number, nummer, numéro, n, id, code, código, name, nom, nombre, nome, of, de, da,"
    "do, la, the, in, is, current, today, todays, s, usual, existing, planned, aktuelle, aktueller,"
    "heutige, bisherige, actuelle, actuel, actual, atual"
)
_ROUTES = phrases(
    "route, tour, round, run, delivery route, delivery round, delivery run, tournummer, tournr,"
    "tourennummer, tourennr, tourname, routennummer, liefertour, stammtour, tournée, circuit, ruta,"
    "recorrido, ruta reparto, rota, roteiro, percurso"
)
_TRIPS = phrases("trip, fahrt, voyage, rotation, viaje, viagem")
_VEHICLES = phrases(
    "vehicle, van, truck, driver, fahrzeug, lkw, fahrer, véhicule, chauffeur, conducteur, vehículo,"
    "conductor, chofer, veículo, motorista"
)
_SEQUENCES = phrases(
    "seq, sequence, stop seq, stop sequence, route seq, route sequence, delivery sequence,"
    "drop sequence, visit sequence, stop order, visit order, drop order, route order,"
    "route position, position route, reihenfolge, lieferreihenfolge, tourreihenfolge, sequenz,"
    "stoppfolge, tourposition, ordre passage, ordre livraison, ordre visite, secuencia,"
    "orden visita, orden parada, sequência, ordem visita, ordem entrega"
)
_COUNTERS = phrases(
    "stop, drop, position, pos, rank, order, delivery order, stopp, halt, folge, lfd, ordre, rang,"
    "arrêt, orden, parada, posición, ordem, paragem, posição"
)
_ORDER_STATUS = phrases(
    "order status, delivery status, job status, stop status, auftragsstatus, lieferstatus,"
    "statut commande, statut livraison, état commande, estado pedido, estado del pedido,"
    "estado entrega, status pedido, status entrega"
)
_ANY_STATUS = phrases("status, state, statut, état, estado, situação")
_STATUSES: dict[Status, frozenset[str]] = {
    "open": phrases(
        "open, new, pending, to do, todo, confirmed, accepted, approved, ordered, booked, planned,"
        "unplanned, unserved, scheduled, assigned, unassigned, released, ready, picked, packed,"
        "active,"
        "offen, neu, bestätigt, geplant, ungeplant, freigegeben, bereit, kommissioniert, aktiv,"
        "ouvert, ouverte, nouveau, nouvelle, à livrer, à faire, confirmé, confirmée, planifié,"
        "planifiée, prêt, prête, abierto, abierta, nuevo, nueva, pendiente, confirmado, confirmada,"
        "planificado, listo, activo, aberto, aberta, em aberto, novo, nova, pendente, pronto, ativo"
    ),
    "done": phrases(
        "done, delivered, completed, complete, finished, fulfilled, served, erledigt, geliefert,"
        "ausgeliefert, zugestellt, abgeschlossen, livré, livrée, terminé, terminée, fait, effectué,"
        "entregado, entregada, completado, completada, hecho, realizado, finalizado, entregue,"
        "concluído, concluída, feito"
    ),
    "cancelled": phrases(
        "cancelled, canceled, cancel, void, voided, deleted, storniert, storno, abgesagt, gelöscht,"
        "annulé, annulée, cancelado, cancelada, anulado, anulada"
    ),
}
_FEW_ROWS = 6


def today_roles(sheet: Sheet, taken: Collection[str]) -> dict[str, str]:
    """Return the roles `route`, `sequence` and `status` among the columns that are not `taken`."""
    cells = {
        name: sheet.column(name)
        for name in sheet.header
        if name not in taken and name not in sheet.beyond and _filled(sheet.column(name))
    }

    def named(*names: frozenset[str]) -> list[str]:
        found = (name for some in names for name in cells if _core(name) in some)
        return [name for name in found if not _are_answers(cells[name])]

    routes, vehicles = named(_ROUTES)[:1] or named(_TRIPS)[:1], named(_VEHICLES)
    counters = [name for name in named(_COUNTERS) if all(map(_is_count, _filled(cells[name])))]
    sequence = [*named(_SEQUENCES), *counters * bool(routes or vehicles)][:1]
    if not routes and sequence:  # alone, "Vehicle" may as well say which one is allowed
        routes = [name for name in vehicles if _counts_within(cells[sequence[0]], cells[name])][:1]
    if routes:
        labels = _filled(cells[routes[0]])
        if not sequence and len({*labels}) == len(labels) > _FEW_ROWS:
            routes = []  # a route for each row is something else, such as a French street
        else:
            routes += [name for name in vehicles if _follows(cells[name], cells[routes[0]])]
            routes += named(_TRIPS)
    statuses = [name for name in cells if _holds_statuses(name, _filled(cells[name]))]
    roles = {"route": routes, "sequence": sequence, "status": statuses}
    return {name: role for role, names in roles.items() for name in names}


def in_order_of_rank(columns: Collection[str]) -> tuple[list[str], list[str]]:
    """Return the columns that name a route, a tour's before a vehicle's, and those of its trips."""
    trips = [name for name in columns if _core(name) in _TRIPS]
    others = sorted((n for n in columns if n not in trips), key=lambda n: _core(n) in _VEHICLES)
    return (others, trips) if others else (trips, [])


def counts_stops(column: str) -> bool:
    """Whether a column of ids may also give the sequence, as "Stop no" does."""
    return _core(column) in ("stop", "stopp", "drop", "arret", "parada")


def status_of(column: str, cell: str) -> Status:
    """Return what a cell says of its order, or "" if that is unclear.

    Under a heading such as "Delivered" it may say yes or no.
    """
    word, heading = folded(cell), _status_in(_core(column))
    if is_blank(cell):
        return "open"
    if heading in ("done", "cancelled") and word in YES | NO:
        return heading if word in YES else "open"
    return _status_in(word)


def _status_in(word: str) -> Status:
    return next((status for status, words in _STATUSES.items() if word in words), "")


def _holds_statuses(column: str, cells: list[str]) -> bool:
    name = _core(column)
    if _status_in(name) in ("done", "cancelled"):
        return all(status_of(column, cell) for cell in {*cells})
    if name in _ORDER_STATUS | _ANY_STATUS and any(status_of(column, cell) for cell in {*cells}):
        return True
    return name in _ORDER_STATUS and len({*cells}) > 1


def _core(column: str) -> str:
    return " ".join(word for word in folded(column[:80]).split() if word not in _FILLERS)


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if not is_blank(cell)]


def _are_answers(cells: list[str]) -> bool:
    words = {*map(folded, _filled(cells))}
    return words <= YES | NO and any(word.isalpha() for word in words) and len(words) < 3


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch(r"\d{1,4}([.,]\d+|\s?[a-z])?", cell))


def _counts_within(counts: list[str], groups: list[str]) -> bool:
    """Whether a count begins again in each group, and hardly repeats within one."""
    pairs = [pair for pair in zip(groups, counts, strict=True) if not any(map(is_blank, pair))]
    return len({count for _, count in pairs}) < len({*pairs}) >= 0.8 * len(pairs)


def _follows(cells: list[str], routes: list[str]) -> bool:
    """Whether all the rows of each route have one and the same cell."""
    pairs = {
        (route, cell) for route, cell in zip(routes, cells, strict=True) if not is_blank(route)
    }
    return len(pairs) == len({route for route, _ in pairs})
