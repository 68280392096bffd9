"""A fleet's profiles, each of which stands for legs of its own."""

from collections.abc import Collection, Sequence

from routelab.instances.io.tables.cells.words import folded, phrases
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.model import VehicleType
from routelab.instances.roads.vehicle import known_profile
from routelab.instances.wording import listed, quoted

PROFILES, NO_OWN_LEGS = "profiles", "a profile without matrices of its own"
"""The key and the words of the unmet rule."""
_ORDINARY = phrases("car, van, driving, driving car, auto, pkw") | {""}


def without_legs(
    fleet: Sequence[VehicleType], given: Collection[str], *, on_map: bool = False
) -> list[str]:
    """Return the profiles that lack a matrix. Among those `given`, "" is the usual one.

    Straight lines and a server's roads are a car's, and the usual matrix may stand for any one
    profile. `on_map`, every profile that a map has rules for gets its own roads.
    """
    own = {*map(folded, given)} - {""}
    lacking = {kind.profile for kind in fleet if folded(kind.profile) not in own}
    special = sorted(name for name in lacking if folded(name) not in _ORDINARY)
    special = [name for name in special if not (on_map and known_profile(name))]
    return [] if "" in given and len(lacking) == 1 else special


def check_profiles(
    fleet: Sequence[VehicleType], table: Reader, given: Collection[str], *, on_map: bool
) -> None:
    """Record the unmet rule if a profile gets no matrix."""
    if special := without_legs(fleet, given, on_map=on_map):
        source = f"{listed(map(quoted, special))}; give each as in --durations {special[0]}=FILE"
        if not on_map and without_legs(fleet, given, on_map=True) != special:
            source += ", or a map as --roads"
        table.cannot_honour(PROFILES, NO_OWN_LEGS, source)
