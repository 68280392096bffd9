"""The built-in instances. Each is generated from a fixed seed when it is loaded."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.instances.library.samples._mixed_fleet import mixed_fleet
from routelab.instances.library.samples._town import MOST_STOPS, town
from routelab.instances.model import Instance, VehicleType

__all__ = ["SAMPLES", "Sample", "load"]


@dataclass(frozen=True)
class Sample:
    """A built-in instance, which `load(name)` makes."""

    name: str
    title: str
    description: str


def _monday() -> Instance:
    from routelab.instances.library.samples import day  # it brings the readers of tables and maps

    return day.monday()


_MAKERS: dict[Sample, Callable[[], Instance]] = {
    Sample(
        "clustered", "Villages", "100 stops in clusters, with time windows in an eight-hour day."
    ): lambda: generator.clustered(100, seed=4, windows=True),
    Sample(
        "random", "Scattered stops", "200 stops spread evenly, with capacity as the only rule."
    ): lambda: generator.uniform(200, seed=1),
    Sample(
        "town",
        "Town with one-way streets",
        "80 stops on a street grid, where the way back is not the way there.",
    ): lambda: town(80, seed=1),
    Sample(
        "mixed-fleet",
        "Mixed fleet",
        "120 stops, two depots and four vehicle types, with weight, volume, pickups and skills.",
    ): lambda: mixed_fleet(120, seed=2),
    Sample("fifteen", "One round", "15 stops for one van, few enough to route by hand."): lambda: (
        generator.uniform(15, seed=27).with_fleet((VehicleType(count=1),))
    ),
    Sample(
        "forty", "A few vans", "40 stops and capacity alone, few enough to follow step by step."
    ): lambda: generator.uniform(40, seed=6),
    Sample(
        "day",
        "A wholesaler's Monday",
        "60 orders on a town's streets, with opening hours, reloads, breaks and today's routes.",
    ): _monday,
}
SAMPLES: tuple[Sample, ...] = tuple(_MAKERS)


def load(name: str) -> Instance:
    """Return the sample of this name. `town-N` is a town with N stops."""
    if sized := re.fullmatch(r"town-([0-9]{1,9})", name.lower()):
        if not 1 <= (stops := int(sized[1])) <= MOST_STOPS:
            raise InputError(f"a town has from 1 to {MOST_STOPS} stops, not {stops}")
        return replace(town(stops, seed=stops), name=sized[0])
    for sample, make in _MAKERS.items():
        if sample.name == name.lower():
            return replace(make(), name=sample.name)
    raise InputError(f"there is no sample {name!r}; use {', '.join(s.name for s in SAMPLES)}")
