"""The columns of a fleet that hold a vehicle's own gross weight, height, width and length."""

import re
from collections.abc import Mapping, Sequence

from routelab.instances.io.tables.cells import readable
from routelab.instances.io.tables.cells.places import parse_angle
from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.io.tables.columns.names import UNITS
from routelab.instances.io.tables.columns.roles import KILOGRAMS, SIZE_METRES
from routelab.instances.io.tables.columns.vocabulary import matches

SIZE_UNITS = UNITS | {
    word: unit
    for unit, words in {
        "t": "to",
        "m": "metre, mètres, metro",
        "cm": "cm, centimetres, centimeters, zentimeter",
        "mm": "mm, millimetres, millimeters, millimeter",
        "ft": "ft, feet, foot, pieds, pies, pés",
        "in": "in, inch, inches",
    }.items()
    for word in phrases(words)
}
_BESIDE = phrases("of, the, de, du, del, do, des, en, em, max") | {
    word for word, unit in SIZE_UNITS.items() if unit in (*KILOGRAMS, *SIZE_METRES)
}  # "Length (km)" and "Length (h)" are a route's
_WHOLE = re.compile(
    r"\b(vehicle|truck|van|overall|total|totale|external|exterior|outer|outside|exterieure?|hors"
    r"|tout|vehicule|vehiculo|veiculo|externa|fahrzeugs?|gesamt|aussen)\b"
    r"|\b(fahrzeug|gesamt|aussen)(?=h|b|l)"
)
_SIZES = {
    "height": phrases("height, höhe, hoehe, hauteur, altura, alto"),
    "width": phrases("width, breite, largeur, anchura, ancho, largura"),
    "length": phrases("length, länge, laenge, longueur, longitud, largo, comprimento"),
}
_GROSS = re.compile(
    r"(?!.*\b(axle|achs\w+|essieu|eje|eixo|payload|load|capacity|cargo|goods)\b).*\b("
    r"gross (vehicle )?(weight|wt|mass)|weight gross|gvwr?|gvm|mam|zgg|zgm|zul gg|ptac|mma|pbt"
    r"|(laden|permissible|permitted|authori[sz]ed) (\w+ )?(weight|mass)"
    r"|gesamt(gewicht|masse)|bruttogewicht|zul\w* gewicht|poids (brut|total (autorise|en charge))"
    r"|peso (total )?bruto|(peso|masa) maxim[oa] autorizad[oa])\b"
)
_ANY_WEIGHT = phrases("weight, gewicht, fahrzeuggewicht, poids, peso, tonnage")
_PAYLOAD = re.compile(r"\b(payload|load capacity|nutzlast|zuladung|charge utile|carga util)\b")
_WIDEST = 3.5  # metres; a larger number under "Breite" is a latitude


def size_roles(cells: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return the roles of such columns, given the filled cells of all the fleet's columns.

    A mere "Weight" is what the vehicle can carry, unless the payload stands beside it.
    """
    named = {name: role for name in cells if (role := _role(name))}
    # Breite, Länge and Longitud are also coordinates.
    if any(_holds_latitudes(name, its) for name, its in cells.items()):
        for axis in ("lat", "lon"):
            rivals = [name for name in cells if _is_named(name, axis) and not size_unit_in(name)]
            if rivals and all(name in named for name in rivals):
                del named[rivals[0]]
    if any(_PAYLOAD.search(folded(name)) and its for name, its in cells.items()):
        named |= {name: "weight" for name in cells if _core(name) in _ANY_WEIGHT}
    found: dict[str, str] = {}
    for name in sorted(named, key=lambda name: not cells[name]):
        if not cells[name] or any(re.match(r"[.,]?\d", cell) for cell in cells[name]):
            found.setdefault(named[name], name)
    return {name: role for role, name in found.items()}


def is_of_the_whole(name: str) -> bool:
    """Whether a name says that it is the whole vehicle's size, and so not its cargo bay's."""
    return bool(_WHOLE.search(folded(name)))


def size_unit_in(name: str) -> str:
    """Return the unit that a name ends with, or "". "ft in" is feet, and "in m" metres."""
    words = re.sub(r"\b(ft|feet) (and )?in(ches)?$", "ft", folded(name)).split()
    return SIZE_UNITS.get(words[-1], "") if words else ""


def is_size(name: str) -> bool:
    """Whether a column of any table is named for a height, a width or a length."""
    return any({*folded(name).split()} & names for names in _SIZES.values())


def _role(name: str) -> str:
    if _GROSS.match(folded(name[:80])):
        return "weight"
    return next((role for role, names in _SIZES.items() if _core(name) in names), "")


def _core(name: str) -> str:
    words = _WHOLE.sub("", re.sub(r"\bmaxim\w+", "max", folded(name[:80]))).split()
    return " ".join(word for word in words if word not in _BESIDE)


def _is_named(name: str, axis: str) -> bool:
    return any(match.role == axis for match in matches(name, "fleet"))


def _holds_latitudes(name: str, cells: Sequence[str]) -> bool:
    if not _is_named(name, "lat") or size_unit_in(name):
        return False
    if not is_size(name):
        return True
    angles = readable(parse_angle, cells)
    return any(re.search(r"[.,]\d{4}|°|^-", cell) for cell in cells) or any(
        _WIDEST < angle <= 90 and not angle.is_integer() for angle in angles
    )
