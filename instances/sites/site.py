"""All that a planner need not say again tomorrow."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routelab.instances.model import Depot, VehicleType
from routelab.instances.model.list_reading import ListReading
from routelab.instances.model.sheet import SheetLayout
from routelab.instances.sites.customers import Customers, near

SUFFIX = ".site.toml"


@dataclass(frozen=True, kw_only=True)
class Legs:
    """Where a site's distances and times come from. `roads` and `geocoder` are paths or URLs.

    With `matrix`, each day's list needs a matrix of its own. Without that or `roads`, the legs are
    straight lines. `far` is the most metres from a stop to its road.
    """

    roads: str = ""
    road_speeds: Mapping[str, float] = field(default_factory=dict)
    far: float | None = None
    geocoder: str = ""
    matrix: bool = False
    speed: float | None = None
    detour: float | None = None
    rush: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Site:
    """`path` is the file that it was read from. `loads` names what the fleet's capacities limit.

    `rules` are arguments of `Instance.with_rules`. A site without depots and a fleet only says how
    a list is read, and where its customers are.
    """

    path: str = ""
    depots: tuple[Depot, ...] = ()
    fleet: tuple[VehicleType, ...] = ()
    loads: tuple[str, ...] = ()
    legs: Legs = field(default_factory=Legs)
    reading: ListReading = field(default_factory=ListReading)
    rules: Mapping[str, Any] = field(default_factory=dict)
    sheet: SheetLayout = field(default_factory=SheetLayout)
    customers: Customers = field(default_factory=dict)

    def has_one_of(self, depots: Iterable[Depot]) -> bool:
        """Whether a day with these depots is one of this site's."""
        own = [depot.place for depot in self.depots if depot.place]
        return any(near(its.place, place) for its in depots if its.place for place in own)


def site_name(path: str) -> str:
    """Return what to call the site in a file."""
    return Path(path).name.removesuffix(SUFFIX).removesuffix(".toml")
