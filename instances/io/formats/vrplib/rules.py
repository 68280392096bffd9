"""The rules of a VRPLIB file that Routelab cannot honour. The user may let them go."""

from collections.abc import Mapping

from routelab.instances.io.formats.vrplib.fleet import RELOAD_DEPOTS
from routelab.instances.io.formats.vrplib.keywords import Document
from routelab.instances.model import Instance
from routelab.instances.questions import UnmetRule
from routelab.instances.wording import listed, quoted

_BACKHAUL_TYPES = ("VRPB", "VRPBTW", "CVRPB")
_PRIZE_TYPES = ("PCVRP", "PCVRPTW", "PCTSP")
_RELOAD_TYPES = ("MTVRP", "MTVRPTW", "MTVRPTWR")
TYPES = (*_BACKHAUL_TYPES, *_PRIZE_TYPES, *_RELOAD_TYPES)
_MOST_RELOADS = ("VEHICLES_MAX_RELOADS", "VEHICLES_MAX_RELOADS_SECTION")
_RELEASES = ("RELEASE_TIME", "RELEASE_TIME_SECTION")
KEYWORDS = (RELOAD_DEPOTS, *_MOST_RELOADS, *_RELEASES, "PRIZE_SECTION", "FIXED_EDGES_SECTION")


def unmet(document: Document, instance: Instance, service: Mapping[str, float]) -> list[UnmetRule]:
    """Return the rules that the instance leaves out. One that binds nothing is not among them."""
    kind = document.word("TYPE")
    opening = min(depot.opens for depot in instance.depots)
    may_reload = _above(document, _MOST_RELOADS, 0)
    if not any(name in document.keys or name in document.sections for name in _MOST_RELOADS):
        may_reload = _above(document, (RELOAD_DEPOTS,), -1) or _of_type(kind, _RELOAD_TYPES)
    loading = any(service.get(depot.id) for depot in instance.depots)
    unknown = (f"{quoted(name)} on line {line.at}" for name, line in document.unknown.items())
    sources = {
        ("reloads", "reloading at a depot"): may_reload,
        ("release-times", "release times"): _above(document, _RELEASES, opening),
        ("prizes", "optional stops with prizes"): (
            _above(document, ("PRIZE_SECTION",), 0) or _of_type(kind, _PRIZE_TYPES)
        ),
        ("visit-order", "backhauls after linehauls"): (
            _of_type(kind, _BACKHAUL_TYPES) if instance.flow is None else ""
        ),
        ("fixed-edges", "edges that a tour must use"): (
            _above(document, ("FIXED_EDGES_SECTION",), -1)
        ),
        ("depot-service", "a service time at a depot"): "SERVICE_TIME_SECTION" if loading else "",
        ("unknown-keys", "unknown keys, which may be rules"): listed(unknown),
    }
    return [UnmetRule(key, rule, source) for (key, rule), source in sources.items() if source]


def _of_type(kind: str, kinds: tuple[str, ...]) -> str:
    return f"TYPE {kind}" if kind in kinds else ""


def _above(document: Document, names: tuple[str, ...], harmless: float) -> str:
    """Return the first of these keys or sections with a value above `harmless`, and its line."""
    for name in names:
        if (line := document.keys.get(name)) and line.number(line.text, name) > harmless:
            return f"{name}, line {line.at}"
        if (section := document.sections.get(name)) and any(
            row.number(word, f"a value in {name}") > harmless
            for row in section.rows
            for word in row.text.split()[1:]
        ):
            return f"{name}, line {section.heading.at}"
    return ""
