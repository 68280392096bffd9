"""Plans for people and for other tools."""

from collections.abc import Callable

from routelab.instances.evaluation import Evaluation
from routelab.instances.exports import _csv, _geojson
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

__all__ = ["WRITERS"]

WRITERS: dict[str, Callable[[Instance, Plan, Evaluation], bytes]] = {
    ".csv": _csv.render,
    ".geojson": _geojson.render,
    ".json": _geojson.render,
}
