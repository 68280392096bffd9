"""Where a vehicle may go: access tags, sizes, one-way streets, barriers and turn restrictions."""

import re
from collections.abc import Sequence
from enum import IntEnum

from routelab.instances.roads.atlas import Tags
from routelab.instances.roads.profiles.classes import PATHS, road_class
from routelab.instances.roads.profiles.conditions import PURPOSES, Conditions, amount
from routelab.instances.roads.profiles.measures import metres
from routelab.instances.roads.vehicle import RoadVehicle

SIDES = ("forward", "backward")

_OPEN = {"yes", "permissive", "designated", "official", "public", "discouraged", "dismount"}
_OPEN |= {"optional_sidepath"}
_LOCAL_SERVICES = {"driveway", "parking_aisle", "drive-through"}
_PASSABLE = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sally_port", "entrance", "arch", "no"),
    *("toll_booth", "border_control", "cattle_grid", "height_restrictor", "kerb"),
    *("bump_gate", "hampshire_gate", "sliding_beam", "coupure"),
}
_WALLS = {"yes", "wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch", "debris"}
_STILES = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_OUT_OF_USE = {"impassable", "closed", "abandoned", "disused", "proposed", "construction"}
_CLIMBS = ("demanding_mountain_hiking", "alpine_hiking")
_NARROW = 2.2  # metres, the usual meaning of `narrow=yes`
_WIDEST_BICYCLE = 0.75  # metres; a wider one is a cargo bike


class Right(IntEnum):
    """A `LOCAL` road is only for getting to and from a stop."""

    CLOSED = 0
    LOCAL = 1
    OPEN = 2


def modes(vehicle: RoadVehicle) -> tuple[str, ...]:
    """Return what a vehicle is called in keys, from the narrowest name to the widest."""
    if vehicle.profile == "truck":
        return (*["hgv_articulated"] * (vehicle.length > 12), "hgv", "motor_vehicle", "vehicle")
    if vehicle.profile == "bike":
        return (*["cargo_bike"] * (vehicle.width > _WIDEST_BICYCLE), "bicycle", "vehicle")
    return ("goods", "motorcar", "motor_vehicle", "vehicle") if vehicle.has_motor else ("foot",)


def keys(key: str, names: Sequence[str], side: str = "") -> list[str]:
    """Return the forms of a key for some modes and a direction, the most particular first."""
    forms = [*(f"{key}:{mode}" for mode in names), key]
    return [one for form in forms for one in (f"{form}:{side}", form)] if side else forms


class Access:
    """One vehicle's rights. Where they change during its hours, the least of them holds."""

    def __init__(self, conditions: Conditions) -> None:
        self._values, self._sizes = conditions.values, conditions.sizes
        self._is_open = conditions.is_open
        self._vehicle = vehicle = conditions.vehicle
        self._modes = modes(vehicle)
        # A ban on vans or cars binds a truck as well, but their permissions do not admit it.
        truck = vehicle.profile == "truck"
        self._bound_as = (*self._modes[:-2], "goods", "motorcar", *self._modes[-2:]) * truck
        self._all_modes = self._bound_as or self._modes

    def along(self, tags: Tags, side: str) -> Right:
        """Return the right to use a way in one direction."""
        kind = road_class(tags)
        if not kind or _out_of_use(tags) or not self._runs(tags, kind, side):
            return Right.CLOSED
        if not self._is_open(tags, throughout=kind != "ferry"):
            return Right.CLOSED
        if _flag(tags, "area") and self._vehicle.has_motor:  # others go round a square's outline
            return Right.CLOSED
        motor, usual = self._vehicle.has_motor, self._usual(tags, kind)
        on_paths = kind in (*PATHS, "pedestrian")
        # A general permission is meant for those whom such a way is built for.
        meant = usual > Right.CLOSED or kind == "track" or (kind == "ferry" and "foot" not in tags)
        general = meant or (kind == "pedestrian" and tags.get("access") == "delivery")
        right = min(self._granted(tags, side, usual, general), self._fits(tags, side))
        if motor and (on_paths or tags.get("service") in _LOCAL_SERVICES):
            return min(right, Right.LOCAL)
        return right

    def passes(self, tags: Tags) -> bool:
        """Whether the vehicle gets past a node."""
        barrier, motor = tags.get("barrier", ""), self._vehicle.has_motor
        if not barrier and not motor and ("crossing" in tags or tags.get("highway") == "crossing"):
            return True  # its tags say who may cross the street
        if motor:
            sinks = tags.get("bollard") == "rising" or tags.get("sensory") in ("audible", "audio")
            raised = tags.get("kerb") == "raised" and tags.get("highway") != "crossing"
            shut = bool(barrier) and (raised or not (sinks or barrier in _PASSABLE))
        else:
            shut = barrier in _WALLS or (self._vehicle.profile == "bike" and barrier in _STILES)
            shut |= barrier == "cycle_barrier" and "cargo_bike" in self._modes
        shut |= bool(barrier) and "yes" in self._values(tags, ["locked"])
        if barrier and not self._is_open(tags, throughout=True):
            return False
        # On a car park or a door that shares the street's node, `access` is not about the street.
        general = bool(barrier) or tags.keys().isdisjoint(("amenity", "entrance", "crossing"))
        if barrier in ("bollard", "block") and motor and tags.get("access") in _OPEN:
            general = not shut
        right = self._granted(tags, "", Right.CLOSED if shut else Right.OPEN, general)
        fits = min(self._fits(tags, side, widths=bool(barrier)) for side in SIDES)
        return min(right, fits) > Right.CLOSED and not _out_of_use(tags, node=True)

    def restrictions(self, tags: Tags) -> set[bool]:
        """Return `Restriction.only` for each rule of a relation that binds the vehicle."""
        names = self._all_modes
        if tags.get("type", "restriction") not in keys("restriction", names):
            return set()
        if _listed(tags.get("except", "")) & {*self._modes, "delivery"}:
            return set()
        forms = keys("restriction", names)
        if self._vehicle.profile == "foot" and tags.get("type") != "restriction:foot":
            forms.pop()
        rules = (rule for rule in self._values(tags, forms) if not rule.endswith("_on_red"))
        return {rule.startswith("only_") for rule in rules if rule.startswith(("no_", "only_"))}

    def _usual(self, tags: Tags, kind: str) -> Right:
        """Return the right on a way that has no access tags."""
        profile = self._vehicle.profile
        if self._vehicle.has_motor:
            small = tags.get("ferry") in PATHS or "foot" in tags or "bicycle" in tags
            carries = tags.get("ferry", "") not in ("", "yes", *PATHS)
            closed = (
                kind in (*PATHS, "track", "pedestrian", "busway")
                or tags.get("service") == "emergency_access"
                or tags.get("hov") == "designated"
                or (kind == "ferry" and small and not carries)
            )
            if closed:
                return Right.CLOSED
            # A ferry that does not say whom it carries may be a passenger boat.
            return Right.LOCAL if tags.get("route") == "ferry" and not carries else Right.OPEN
        if kind.startswith(("motorway", "busway")) or tags.get("motorroad") == "yes":
            return Right.CLOSED
        if tags.get("sac_scale", "").endswith(_CLIMBS):
            return Right.CLOSED
        if profile == "bike" and kind in ("steps", "bridleway"):
            return Right.OPEN if tags.get("ramp:bicycle") == "yes" else Right.CLOSED
        pavement = tags.get("sidewalk") in ("both", "left", "right", "yes")
        return Right.LOCAL if kind.startswith("trunk") and not pavement else Right.OPEN

    def _granted(self, tags: Tags, side: str, usual: Right, general: bool) -> Right:
        rights = []
        for names in filter(None, (self._modes, self._bound_as)):
            forms = [form for mode in names for form in (mode, f"access:{mode}")]
            forms += ["access"] * general
            forms = [one for form in forms for one in (f"{form}:{side}", form)]
            through, local = (
                min(_right(value, usual) for value in self._values(tags, forms, local=local))
                for local in (False, True)
            )
            rights.append(max(through, min(local, Right.LOCAL)))
        return min(rights)

    def _fits(self, tags: Tags, side: str, *, widths: bool = True) -> Right:
        vehicle, right = self._vehicle, Right.OPEN
        if vehicle.profile == "foot":
            return right
        if vehicle.has_motor and widths:
            if metres(tags.get("width") or tags.get("est_width", "")) < vehicle.width:
                return Right.CLOSED
            if vehicle.width > _NARROW and "narrow" in (
                tags.get("maxwidth"),
                _flag(tags, "narrow"),
            ):
                right = Right.LOCAL
        limited = {key.partition(":")[0] for key in tags if key.startswith("max")}
        for size, needed in self._sizes.items():
            if (key := f"max{size}") not in limited:
                continue
            legal = keys(key, self._all_modes, side)
            exempt = [f"{form}:{purpose}" for form in legal for purpose in PURPOSES]
            others = [keys(f"{key}:{part}", (), side) for part in ("physical", "legal", "lanes")]
            for local, forms in ((False, legal), (True, exempt + legal)):
                found = (self._values(tags, one, local=local) for one in (forms, *others))
                if all(amount(size, value) >= needed - 1e-6 for one in found for value in one):
                    right = min(right, Right.LOCAL if local else Right.OPEN)
                    break
            else:
                return Right.CLOSED
        return right

    def _runs(self, tags: Tags, kind: str, side: str) -> bool:
        """Whether traffic goes in that direction."""
        forms, profile = keys("oneway", self._all_modes), self._vehicle.profile
        implied = tags.get("junction") in ("roundabout", "circular") or kind.startswith("motorway")
        if profile == "foot":
            forms, implied = forms[:-1], False
        elif profile == "bike" and "oneway:bicycle" not in tags and _contraflow(tags):
            return True
        against = ("-1", "reverse") if side == "forward" else ("yes", "true", "1")
        values = {value or ("yes" if implied else "no") for value in self._values(tags, forms)}
        return values.isdisjoint((*against, "reversible"))


def _right(value: str, usual: Right) -> Right:
    if not (values := _listed(value) - {"unknown"}):
        return usual
    if values & _OPEN:
        return Right.OPEN
    return Right.LOCAL if values & {*PURPOSES, "use_sidepath"} else Right.CLOSED


def _out_of_use(tags: Tags, *, node: bool = False) -> bool:
    if "impassable" in (_flag(tags, "impassable"), tags.get("smoothness"), tags.get("status")):
        return True
    return not node and (
        any(_flag(tags, key) for key in ("disused", "abandoned", "razed", "demolished"))
        or tags.get("construction", "no") not in ("no", "minor", "widening")
        or not _OUT_OF_USE.isdisjoint((tags.get("status"), tags.get("operational_status")))
    )


def _contraflow(tags: Tags) -> bool:
    lanes = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
    return any(
        tags.get(lane, "").startswith("opposite") or tags.get(f"{lane}:oneway") in ("-1", "no")
        for lane in lanes
    )


def _flag(tags: Tags, key: str) -> str:
    """Return a key if it is set to yes, and else nothing."""
    return key if tags.get(key) == "yes" else ""


def _listed(text: str) -> set[str]:
    return {value.strip() for value in re.split("[;,]", text)} - {""}
