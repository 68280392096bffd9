"""What decides which roads a vehicle may use, and how fast it is on them."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from math import inf
from typing import Literal

from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.units import DAY

Profile = Literal["van", "truck", "bike", "foot"]

_HEAVIEST_VAN = 3_500.0
# The names of each kind of vehicle, its profile and its usual weight. The first that fits holds.
_NAMES: tuple[tuple[str, Profile, float], ...] = (
    (
        r"e? ?(cargo ?(bike|bicycle|trike)|lasten(fahr)?rad|bakfiets|velo ?cargo|triporteur)"
        r"|bici(cleta|cletta)? d[ea] (carga|carico)",
        "bike",
        250.0,
    ),
    (
        r"e?(bike|bicycle|fahrrad)|cycle|cycling|cyclist|mtb|racingbike|pedelec|rad|velo"
        r"|bicyclette|bici(cleta|cletta)?|fiets",
        "bike",
        120.0,
    ),
    (
        r"foot|walk(ing|er)?|pedestrian|hike|hiking|fuss(ganger)?|pied|pieton|marche|pie|peaton"
        r"|piedi|pedone|pe|voet(ganger)?|lopen",
        "foot",
        100.0,
    ),
    (
        r"semi(trailer)?|artic(ulated)?|sattel(zug|schlepper)|autoarticolato",
        "truck",
        40_000.0,
    ),
    (
        r"truck|lorry|lorries|hgv|lkw|last(kraft)?wagen|laster|camion(e)?|poids lourd|autocarro"
        r"|caminhao|vracht(wagen|auto)",
        "truck",
        12_000.0,
    ),
    (
        r"(mini)?van|car|auto(mobile)?|driving|drive|lcv|pkw|(klein)?transporter|sprinter"
        r"|(liefer|kasten)wagen|voiture|camionn?ett?[ea]|fourgon(nette)?|utilitaire|coche|carro"
        r"|furgon(eta|e|cino)?|carrinha|bestel(wagen|bus|auto)",
        "van",
        _HEAVIEST_VAN,
    ),
)
# The usual height, width and length of a vehicle of up to so many kilograms.
_MOTOR_SIZES = {
    2_500: (2.0, 1.9, 4.9),
    _HEAVIEST_VAN: (2.5, 2.0, 6.0),
    7_500: (3.3, 2.4, 7.5),
    12_000: (3.6, 2.55, 9.0),
    18_000: (3.8, 2.55, 10.0),
    32_000: (4.0, 2.55, 12.0),
    inf: (4.0, 2.55, 16.5),
}
_OTHER_SIZES = {
    "bike": {150: (1.8, 0.6, 1.8), inf: (1.8, 0.9, 2.6)},
    "foot": {inf: (1.8, 0.5, 0.5)},
}


@dataclass(frozen=True, kw_only=True)
class RoadVehicle:
    """The gross `weight` is in kilograms, and the sizes are in metres.

    It may be on the road during its `hours`, in seconds from the midnight that begins its `day`.
    """

    profile: Profile = "van"
    weight: float = _HEAVIEST_VAN
    height: float = 2.5
    width: float = 2.0
    length: float = 6.0
    hours: tuple[float, float] = (0.0, inf)
    day: date | None = None

    @property
    def has_motor(self) -> bool:
        """Whether it is a van or a truck."""
        return self.profile in ("van", "truck")


def known_profile(name: str) -> tuple[Profile, float] | None:
    """Return the profile that a name such as "LKW" or "driving-hgv" means, and its usual weight."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    words = " ".join(re.findall(r"[^\W\d_]+", letters)) if name.strip() else "van"
    return next((row[1:] for row in _NAMES if re.search(rf"\b(?:{row[0]})s?\b", words)), None)


def road_vehicle(instance: Instance, kind: VehicleType) -> RoadVehicle | None:
    """Return a vehicle type as a map sees it, or None if its profile is no known one."""
    if not (found := known_profile(kind.profile)):
        return None
    profile, weight = found[0], kind.weight or found[1]
    if profile == "van" and weight > _HEAVIEST_VAN:
        profile = "truck"
    sizes = _OTHER_SIZES.get(profile, _MOTOR_SIZES)
    height, width, length = next(size for most, size in sizes.items() if weight <= most)
    return RoadVehicle(
        profile=profile,
        weight=weight,
        height=kind.height or height,
        width=kind.width or width,
        length=kind.length or length,
        hours=_hours(instance, kind),
        day=instance.units.day,
    )


def _hours(instance: Instance, kind: VehicleType) -> tuple[float, float]:
    start = max(kind.shift_start, instance.depots[kind.start].opens)
    end = min(kind.shift_end, inf if kind.end is None else instance.depots[kind.end].closes)
    if end == inf:  # an open end counts as one day, unless the stops' windows go on for longer
        times = (time for stop in instance.stops for time in (stop.opens, stop.closes))
        last = max((time for time in times if time < inf), default=0.0)
        end = last + DAY if last > start + DAY else inf
    return start, max(start, end)
