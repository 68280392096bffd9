"""What lies under the pointer: the stop to pick up, or the place in the plan to drop it at."""

import numpy as np
from PySide6.QtCore import QPoint

from routelab.app.window.views.workbench import Workbench
from routelab.instances.editing.moves import Into, NewRoute, Target, on_leg
from routelab.widgets.common.scene import Drawing
from routelab.widgets.map.geometry import line_near
from routelab.widgets.map.picture import MapPicture
from routelab.widgets.tables.table import Table

_REACH = 16  # pixels from a leg


def node_at(picture: MapPicture, point: QPoint) -> int | None:
    """Return the node at a pixel. Of several, it is the selected stop, or else a stop."""
    nodes, depots = picture.find(point.x(), point.y())[0], picture.scene.depots
    if picture.selection.stop is not None and picture.selection.stop + depots in nodes:
        return picture.selection.stop + depots
    return min(nodes, key=lambda node: node < depots, default=None)


def targets_at(views: Workbench, point: QPoint, dragged: list[int]) -> list[Target]:
    """Return the target at a point of the workbench, in a list that is empty if there is none."""
    picture, routes, unserved = views.map.picture, views.plan.routes, views.plan.unserved
    if picture is None:
        return []
    if views.map.rect().contains(at := views.map.mapFrom(views, point)):
        return _on_map(picture, at, dragged)
    for table in (routes, views.stops, unserved):
        at = table.viewport().mapFrom(views, point)
        if table.isVisible() and table.viewport().rect().contains(at):
            item = table.item_at(at)
            if table is routes:
                return [NewRoute() if item is None else Into(item)]
            if table is unserved:
                return [None]
            if item is not None and item not in dragged:
                return _beside(picture.drawing, item, after=_in_lower_half(table, at)) or [None]
    return []


def _on_map(picture: MapPicture, point: QPoint, dragged: list[int]) -> list[Target]:
    node, scene = node_at(picture, point), picture.scene
    if node is not None and node < scene.depots:
        types = (k for k, vehicle in enumerate(scene.instance.fleet) if vehicle.start == node)
        return [NewRoute(own)] if (own := tuple(types)) else []
    if node is not None:
        stop = node - scene.depots
        return [] if stop in dragged else _beside(picture.drawing, stop, after=True)
    course, routes = picture.course, picture.legs.routes
    if (line := line_near(course.lines, point.x(), point.y(), _REACH)) is None:
        return []
    leg = int(course.legs[line])
    route, first = int(routes[leg]), int(np.searchsorted(routes, routes[leg]))
    return [on_leg(scene.instance, picture.drawing.tours, route, leg - first)]


def _beside(drawing: Drawing, stop: int, *, after: bool) -> list[Target]:
    if (route := int(drawing.route_of[stop])) < 0:
        return []
    stops = drawing.tours.stops[slice(*drawing.tours.bounds[route : route + 2])]
    return [Into(route, stops.tolist().index(stop) + after, reloaded=not after)]


def _in_lower_half(table: Table, point: QPoint) -> bool:
    return point.y() >= table.visualRect(table.indexAt(point)).center().y()
