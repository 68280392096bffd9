"""The usual names of columns, sheets and kinds of row, in five languages."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from routelab.instances.tables.names import (
    CONTAINED,
    FILLERS,
    FLEET,
    NODES,
    OWN_FILLERS,
    STOPS,
    UNITS,
)
from routelab.instances.tables.roles import Kind
from routelab.instances.tables.words import folded, phrases

SURE, LIKELY, CONTAINS = 0, 1, 2
"""How well a name fits a role. Only a sure name holds whatever the column's content."""

_SHEETS = {
    "stops": phrases(
        "stops, customers, orders, jobs, deliveries, stopps, kunden, aufträge, clients, arrêts,"
        "commandes, clientes, paradas, pedidos, entregas"
    ),
    "depots": phrases(
        "depot, depots, warehouse, warehouses, lager, entrepôt, entrepôts, depósito, depósitos,"
        "almacén, almacenes, armazém, armazéns"
    ),
    "fleet": phrases(
        "fleet, vehicles, vehicle, vans, trucks, fahrzeuge, flotte, fuhrpark, véhicules, flota,"
        "vehículos, frota, veículos"
    ),
    "help": phrases("help, read me, readme, instructions, hilfe, aide, ayuda, ajuda"),
}
_ROWS = {
    "depot": _SHEETS["depots"]
    | phrases(
        "hub, base, start, garage, distribution center, distribution centre, betriebshof,"
        "zentrallager, bodega, garagem"
    ),
    "pickup": phrases(
        "pickup, pick up, collection, collect, abholung, collecte, enlèvement, ramassage, recogida,"
        "recolha, coleta"
    ),
    "stop": _SHEETS["stops"]
    | phrases(
        "stop, customer, order, job, delivery, dropoff, drop off, kunde, lieferung, client,"
        "livraison, cliente, parada, entrega"
    ),
    "unloading site": phrases(
        "unload, unloading, unloading site, dump, landfill, disposal, entladestelle, deponie,"
        "déchargement, décharge, vertedero, aterro"
    ),
    "reloading site": phrases("reload, reloading, refill, nachladen, rechargement, recarga"),
    "charging site": phrases("charger, charging, charging station, refuel, ladestation"),
    "break": phrases("break, lunch, lunch break, pause, pausa, descanso"),
}
_KIND_OF_ROW = {word: kind for kind, words in _ROWS.items() for word in words}


class Match(NamedTuple):
    """A role that a name suggests. The lesser match is the better one."""

    tier: int
    rank: int
    role: str


def sheet_kind(name: str) -> str | None:
    """Return `stops`, `depots`, `fleet` or `help` if a sheet's name says so."""
    words = {folded(name), *folded(name).split()}
    return next((kind for kind, names in _SHEETS.items() if words & names), None)


def row_kind(text: str) -> str:
    """Return what a cell such as "Depot 2" or "Unload" calls its row, or ""."""
    return _KIND_OF_ROW.get(folded(text).rstrip("0123456789 "), "")


def unit_in(name: str) -> str:
    """Return the unit that a column's name ends with or has in brackets, or ""."""
    bracketed = " ".join(re.findall(r"[(\[]([^()\[\]]*)[)\]]", name))
    words = [*folded(bracketed).split(), *folded(name).split()[-1:]]
    return next((UNITS[word] for word in words if word in UNITS), "")


@lru_cache(maxsize=4096)
def matches(name: str, kind: Kind) -> tuple[Match, ...]:
    """Return the roles that a column's name suggests, the best first."""
    if len(name) > 80:
        return ()
    words = re.sub(r"\bmaxim\w+", "max", folded(re.sub("#$", " no", name))).split()
    unbracketed = folded(re.sub(r"[(\[].*?[)\]]", " ", name)).split()
    bare = [word for word in words if word not in UNITS]
    core = [word for word in bare if word not in FILLERS and word not in OWN_FILLERS[kind]]
    spellings = [words, bare, core, unbracketed]
    found = [
        Match(tier, step * 1000 + rank, role)
        for step, spelling in enumerate(spellings)
        for tier, rank, role in _names(kind).get("".join(spelling), ())
    ]
    if not found and not unhonoured(name):
        found = [
            Match(CONTAINS, len(words), role)
            for role, keys in CONTAINED.items()
            if role in _roles(kind) and keys & {*words}
        ]
    return tuple(sorted(found))


def is_known(name: str) -> bool:
    """Whether a text is a usual name of a column in any kind of table."""
    return any(
        match.tier < CONTAINS for match in (*matches(name, "stops"), *matches(name, "fleet"))
    )


def misspelt(name: str, kind: Kind) -> str:
    """Return the role whose usual name is close to this one, or ""."""
    sure = {key: its[0].role for key, its in _names(kind).items() if its[0].tier == SURE}
    close = get_close_matches(folded(name[:80]).replace(" ", ""), sure, 1, 0.82)
    return sure[close[0]] if close else ""


_UNHONOURED = {
    "breaks": r"\b(breaks?|lunch|pausen?|pausenzeit|mittagspause|pausa|descanso|almuerzo|almoco)\b",
    "soft time windows": r"\bsoft\b",
    "a second time window": r"\b(tw|window|opens?|closes?|start|end|from|to|zeitfenster|von|bis"
    r"|creneau|ventana|janela)( time)? [2-9]\b",
    "penalties for leaving a stop out": r"\b(penalty|prize|strafkosten|penalite|penalizacion)\b",
    "reloading": r"\b(reloads?|trips|unload)\b",
    "an order of visits": r"\b(precedence|predecessor|successor|pair|paired|sequence)\b",
    "a choice of vehicles": r"\b(allowed|assigned|required|preferred) (vehicles?|drivers?)\b"
    r"|^(vehicle|driver)( id)?$",
    "a road profile for each vehicle": r"\b(profile|profil|perfil)\b",
    "a speed for each vehicle": r"\b(speed|geschwindigkeit|vitesse|velocidad|velocidade)\b",
    "days of delivery": r"\b(frequency|weekdays?|wochentag|liefertag|delivery days?)\b",
}


def unhonoured(name: str) -> str:
    """Return the constraint that a column of this name states and no plan can keep yet, or ""."""
    words = folded(name)
    return next((what for what, pattern in _UNHONOURED.items() if re.search(pattern, words)), "")


def _roles(kind: Kind) -> dict[str, tuple[str, str]]:
    if kind == "fleet":
        return {role: NODES[role] for role in ("lat", "lon", "place", "x", "y")} | FLEET
    return NODES | STOPS if kind == "stops" else NODES


@cache
def _names(kind: Kind) -> dict[str, list[Match]]:
    names: dict[str, list[Match]] = {}
    for role, tiers in _roles(kind).items():
        for tier, text in enumerate(tiers):
            for rank, name in enumerate(filter(None, text.split(","))):
                # German is also typed with "ae" for "ä".
                typed = re.sub("[äöü]", lambda letter: f"{letter[0]}e", name)
                for key in {folded(name).replace(" ", ""), folded(typed).replace(" ", "")}:
                    names.setdefault(key, []).append(Match(tier, rank, role))
    return names
