"""Cordeau's route files: the cost, then `depot vehicle duration load` and the nodes of each route.

Customers count from 1. A route begins and ends with its depot, as 0 or as the depot's own number.
A node may be followed by the start of its service in brackets.
"""

import re

from routelab.instances.io.formats.text import Line, lines
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route, Visit

_START = re.compile(r"\([^()]*+\)")
_BEGINNING = re.compile(
    r"\s*+\d++\.\d++[^\S\n]*+\n\s*+1?\d[^\S\n]++\d++[^\S\n]++\d++\.\d++[^\S\n]++[\d.]++[^\S\n]++\d"
)


def recognises(head: str) -> bool:
    """Whether a file that begins so has this layout."""
    return bool(_BEGINNING.match(head))


def read(text: str, instance: Instance) -> Plan:
    """Read a plan for an instance."""
    first, *rows = lines(text)
    cost, precision = Line(first.at, first.text.strip()).cost()
    routes = (_route(line, instance) for line in rows)
    return Plan(tuple(route for route in routes if route.visits), (), cost, precision)


def _route(line: Line, instance: Instance) -> Route:
    if len(words := _START.sub(" ", line.text).split()) < 5:
        raise line.error("a route needs its depot, vehicle, duration and load, and then its nodes")
    kinds, stops = len(instance.fleet), len(instance.stops)
    if not 1 <= (kind := line.whole(words[0], "the depot or vehicle type")) <= kinds:
        raise line.error(f"the depot or vehicle type is {kind}; they count from 1 to {kinds}")
    nodes = [line.whole(word, "a node") for word in words[4:]]
    for end in (0, -1):
        if nodes and nodes[end] in (0, stops + 1 + instance.fleet[kind - 1].start):
            del nodes[end]
    for node in nodes:
        if not 1 <= node <= stops:
            raise line.error(f"node {node} is not a customer; they count from 1 to {stops}")
    return Route(tuple(Visit(node - 1) for node in nodes), kind - 1)
