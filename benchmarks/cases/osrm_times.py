"""Our van's times beside those that OSRM's car profile gives between the same places."""

import json
from pathlib import Path

import numpy as np

from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.roads.offline import with_roads
from routelab.instances.travel import Floats, Travel

MAPS = {"Helsinki": "Helsinki.osm.pbf", "Krems": "krems.osm.gz", "Monaco": "monaco.osm.pbf"}


def files(name: str, data: Path) -> tuple[Path, Path]:
    """Return a map, and OSRM's reply to a table request on it."""
    return data / "osm" / MAPS[name], data / "osm-times" / "car" / f"{name.lower()}-osrm-car.json"


def ratios(roads: Path, reply: Path, profile: str = "van") -> Floats:
    """Return our time over OSRM's, for each leg that both can drive."""
    table = json.loads(reply.read_text(encoding="utf-8"))
    home, *places = points = [tuple(source["location"]) for source in table["sources"]]
    instance = Instance(
        name=roads.name,
        depots=(Depot(id="depot", place=home),),
        stops=tuple(Stop(id=str(k), place=place) for k, place in enumerate(places, 1)),
        fleet=(VehicleType(profile=profile),),
        travel=Travel(metric="sphere", points=np.array(points)),
        geographic=True,
    )
    instance = with_roads(instance, roads)
    nodes = np.arange(len(points))
    ours = instance.travel.of(instance.fleet[0].legs).duration(nodes[:, None], nodes)
    theirs = np.array(table["durations"], float)
    both = np.isfinite(ours) & (theirs > 0)
    return np.asarray(ours[both] / theirs[both])
