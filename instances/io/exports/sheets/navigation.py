"""Links that open the next stops of a route in a phone's navigation."""

from itertools import groupby

from routelab.instances.io.exports.sheets.calls import Call, Link, place_at
from routelab.instances.model import Instance, Place

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1"
_PLACES_A_LINK = 4  # in a phone's browser, such a link takes three waypoints and a destination


def with_links(instance: Instance, calls: list[Call]) -> list[Call]:
    """Return the calls with a link at every few places. A link starts where the phone is."""
    goals: list[tuple[int, Place]] = []
    for at, call in enumerate(calls):
        is_goal = call.activity not in ("start", "break") and call.node is not None
        if is_goal and (place := place_at(instance, call.node or 0).place):
            goals.append((at, place))
    linked = list(calls)
    for first in range(0, len(goals), _PLACES_A_LINK):
        group = goals[first : first + _PLACES_A_LINK]
        marks = [calls[at].mark if calls[at].activity == "stop" else "D" for at, _ in group]
        if marks != ["D"]:
            link = Link(" · ".join(marks), _address([place for _, place in group]))
            linked[group[0][0]] = calls[group[0][0]]._replace(link=link)
    return linked


def _address(places: list[Place]) -> str:
    *between, last = (text for text, _ in groupby(f"{lat:.5f},{lon:.5f}" for lon, lat in places))
    waypoints = f"&waypoints={'%7C'.join(between)}" if between else ""
    return f"{_DIRECTIONS}&destination={last}{waypoints}"
