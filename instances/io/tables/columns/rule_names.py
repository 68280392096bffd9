"""Names of columns that state a rule which no role reads, and harmless names."""

import re
from typing import NamedTuple

from routelab.instances.io.tables.cells.words import NO, YES, folded, phrases
from routelab.instances.io.tables.columns.roles import LATER_HOURS, Kind


class Rule(NamedTuple):
    """`key` is for `--let-go`. `pattern` finds the rule in the words of a column's name.

    One of the `roles` may be what such a column means, if its cells suit it.
    """

    key: str
    words: str
    pattern: str
    kinds: tuple[Kind, ...] = ("stops", "depots", "fleet")
    roles: tuple[str, ...] = ()


_MOST = r"(max\w*|limit\w*|restrict\w*|allowed|permitted|zul|zulassig\w*)"
_SIZE = r"(height|width|length|weight|size|tonnage|axle|hohe|breite|lange|gewicht|hauteur|altura)"
_VEHICLE = r"(vehicles?|trucks?|lorry|lorries|vans?|drivers?|fahrzeuge?|lkw|vehicules?|vehiculos?)"
_HOURS = (
    r"(tw|window|opens?|opening|closes?|closing|start|end|from|to|hours|zeitfenster|von|bis"
    r"|creneau|ventana|janela)"
)
_RULES = (
    Rule(
        "breaks",
        "breaks in this form",
        r"\b(breaks?|lunch|rest (time|period)|pausen?|pausenzeit|mittagspause|pausa|descanso"
        r"|almuerzo|almoco)\b",
        roles=("break", "break_after", "break_window", "break_opens", "closed"),
    ),
    Rule(
        "soft-window",
        "soft windows without a cost for each hour",
        r"\bsoft\b|\b(late|lateness|delay) (cost|fee)",
        roles=("late_cost",),
    ),
    Rule(
        "second-window",
        "further hours in this form",
        rf"\b{_HOURS}( time)? ?[2-9]\b|\b(second|2 nd|alt|alternative|zweites) (time )?{_HOURS}\b"
        r"|\b(closed|geschlossen|ruhetag|ferme le|cerrado)\b",
        roles=(*LATER_HOURS, "closed"),
    ),
    Rule(
        "prizes",
        "optional stops without a prize",
        r"\b(penalty|prize|optional|strafkosten|penalite|penalizacion)\b",
        ("stops",),
        ("prize", "late_cost"),
    ),
    Rule(
        "reloads",
        "reloading in this form",
        r"\b(reload\w*|trips|unload|nachlad\w*)\b",
        ("fleet", "depots"),
        ("trips", "reload"),
    ),
    Rule(
        "release",
        "release times in this form",
        r"\b(release|released|goods ready|ready at depot)\b",
        ("stops",),
        ("release",),
    ),
    Rule(
        "pairs",
        "pairs whose two rows do not share a job's name",
        r"\b(pair|paired|sibling|(pickup|delivery) (index|partner|node))\b",
        ("stops",),
        ("job",),
    ),
    Rule(
        "visit-order",
        "an order of visits",
        r"\b(precedence|predecessor|successor|vorganger|depends on|(after|before) (stop|order|job)"
        r"|(visit|deliver|stop) (first|last)|(first|last) stop|must (be|follow)"
        r"|same (route|vehicle|tour))\b",
        ("stops",),
    ),
    Rule(
        "sizes",
        "limits on a vehicle's size",
        rf"\b{_MOST}\b.*\b({_SIZE}|{_VEHICLE})\b|\b({_SIZE}|access) {_MOST}\b"
        rf"|\b{_VEHICLE} ({_SIZE}|access)\b"
        r"|\b(clearance|gabarit|galibo|zufahrt max|durchfahrts\w+|\w+beschrankung)\b",
        ("stops",),
    ),
    Rule(
        "allowed-vehicles",
        "vehicles that must stay away",
        rf"\b(no|not|excluded?|forbidden|banned|kein\w*) {_VEHICLE}\b",
        ("stops",),
    ),
    Rule(
        "setup",
        "a set-up time in this form",
        r"\b(set ?up|parking|rustzeit)\b.*\b(time|min\w*|s)\b|^setup$",
        roles=("setup",),
    ),
    Rule(
        "speeds",
        "a speed for each vehicle, other than by a factor",
        r"\b(speed|km h|kmh|mph|geschwindigkeit|vitesse|velocidad|velocidade)\b",
        ("fleet",),
        ("speed_factor",),
    ),
    Rule(
        "limits",
        "this limit on driving, waiting or riding",
        rf"\b{_MOST}\b.*\b(driv(e|ing)|travel time|wait\w*|ride|fahrzeit)\b|\blenkzeit\b",
        roles=("max_driving", "max_ride"),
    ),
    Rule(
        "overtime",
        "overtime in this form",
        r"\b(overtime|uberstunden\w*)\b",
        ("fleet",),
        ("overtime_after", "overtime_cost"),
    ),
    Rule(
        "loading",
        "a loading time at the depot",
        r"\b(loading|load time|service time|ladezeit|beladezeit)\b",
        ("fleet", "depots"),
    ),
    Rule("frequency", "repeated visits", r"\b(frequency|visits per|rhythmus|turnus)\b", ("stops",)),
    Rule(
        "unit-weight",
        "a weight for each piece, where the order's whole weight is needed",
        r"\bweight (per|each)\b|\b(unit|item|piece) weight\b|\b(stuck|einzel)gewicht\b",
        ("stops",),
    ),
)
_RECORD = re.compile(
    r"\b(actual|planned|scheduled at|eta|etd|previous|last (visit|order|deliver|year|week|month)\w*"
    r"|created?|updated|modified|changed|entered|entry|added|ordered|placed|booked|printed|posting"
    r"|invoic\w+|paid|payment|document|contract|birth\w*|since|timestamp|(order|po) (date|time)"
    r"|date of order|expiry|best before|inspection|next service|purchase\w*|registered|mot|tuv|itv"
    r"|erstellt|geandert|angelegt|erfasst|letzte\w?|mhd|erstzulassung|bestell(datum|zeit|t)"
    r"|(auftrags|beleg|buchungs)datum|rechnungs\w+|cree|creation|facture?a?|dernier\w*|ultim[oa]"
    r"|date (de )?commande|(fecha|data) (de |del |do )?(pedido|alta|emissao|emision|cadastro))\b"
)
_ON = phrases(
    "active, enabled, available, include, use, in use, in service, aktiv, verfügbar, einsatzbereit,"
    "actif, activo, disponible"
)
_OFF = phrases(
    "cancelled, canceled, inactive, disabled, blocked, hold, on hold, unavailable, out of service,"
    "workshop, in workshop, repair, broken, storniert, storno, gesperrt, liefersperre, werkstatt,"
    "defekt, annulé, annulée, en panne, cancelado, anulado, taller"
)
_STATUS = phrases("status, state, statut, état, estado")
_GROSS = re.compile(
    r"\b(gross|gvwr?|gvm|kerb|curb|empty|unladen|tare|leergewicht|eigengewicht|gesamtgewicht|zgg"
    r"|zul|zulassiges|ptac|a vide|bruto|brut|mma|pbt|tara|axle)\b"
)


def unhonoured(name: str, kind: Kind) -> Rule | None:
    """Return the rule that a column of this name states, if Routelab cannot honour it."""
    words = folded(name[:200])
    return next((r for r in _RULES if kind in r.kinds and re.search(r.pattern, words)), None)


def is_record(name: str) -> bool:
    """Whether a column records what happened, as "Order date" does, and so asks for nothing."""
    return bool(_RECORD.search(folded(name[:200])))


def weighs_the_vehicle(name: str) -> bool:
    """Whether a fleet's column holds the vehicle's own weight, which is not what it can carry."""
    return bool(_GROSS.search(folded(name[:200])))


def is_switch(name: str) -> bool:
    """Whether a column's name says that it can take a row out of the plan."""
    return _without_is(name) in _ON | _OFF | _STATUS


def switches_off(name: str, cell: str) -> bool:
    """Whether a cell of such a column takes its row out."""
    name, word = _without_is(name), folded(cell)
    return word in (NO if name in _ON else YES if name in _OFF else _OFF)


def _without_is(name: str) -> str:
    return re.sub(r"^(is|order|vehicle) ", "", folded(name))
