"""The stops that a scenario leaves out, on the map."""

from collections.abc import Iterable

import numpy as np

from routelab.instances.mercator import project
from routelab.instances.model import Instance, Stop
from routelab.widgets.common.text import title, tooltip
from routelab.widgets.map.layer import Marks


def left_out_marks(instance: Instance, stops: Iterable[Stop]) -> list[Marks]:
    """Return a cross with its reason for each of the stops that is excluded and has a place."""
    if not (out := [stop for stop in stops if stop.excluded and stop.place]):
        return []
    places = np.array([stop.place for stop in out], np.float64)
    places = project(places) if instance.geographic else places
    tips = [tooltip(stop.excluded, heading=title(stop)) for stop in out]
    return [Marks(places=places, ink="bad", outline="cross", size=11, tips=tips, legend="Unserved")]
