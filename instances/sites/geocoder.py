"""Where a list's addresses were looked up, for its site and for the orders that come later.

The process keeps this, and not the instance, so no project holds a path or a server's key.
"""

import os
from pathlib import Path
from weakref import finalize

from routelab.instances.io.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.roads.osrm.address import is_url

_SOURCES: dict[int, str] = {}  # by the id of a `reading`, which an instance's copies share


def remember_geocoder(instance: Instance, source: PathLike | None) -> None:
    """Note the map or the server with which a stop list was read."""
    if source and (reading := instance.reading):
        text = os.fspath(source)
        _SOURCES[id(reading)] = text if is_url(text) else str(Path(text).absolute())
        finalize(reading, _SOURCES.pop, id(reading), None)


def geocoder_used(instance: Instance) -> str:
    """Return that map or server, or nothing if there is none or the map of the roads serves."""
    source, roads = _SOURCES.get(id(instance.reading), ""), instance.travel.map
    is_of_the_roads = roads and not is_url(source) and Path(source).name == roads.name
    return "" if is_of_the_roads else source
