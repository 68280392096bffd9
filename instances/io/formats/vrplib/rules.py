"""The rules of a VRPLIB file that Routelab cannot honour. The user may let them go."""

from collections.abc import Mapping

from routelab.instances.io.formats.vrplib.keywords import Document
from routelab.instances.model import Instance
from routelab.instances.questions import UnmetRule

KEYWORDS = ("FIXED_EDGES_SECTION",)


def unmet(
    document: Document,
    instance: Instance,
    service: Mapping[str, float],
    prizes: Mapping[str, float],
) -> list[UnmetRule]:
    """Return the rules that the instance leaves out. One that binds nothing is not among them."""
    loading = any(service.get(depot.id) for depot in instance.depots)
    grouped = any(prizes.get(stop.id) for stop in instance.stops if stop.group)
    sources = {
        ("fixed-edges", "edges that a tour must use"): _fixed_edges(document),
        ("depot-service", "a service time at a depot"): "SERVICE_TIME_SECTION" if loading else "",
        ("group-prizes", "prizes within a group of alternatives"): (
            "PRIZE_SECTION" if grouped else ""
        ),
    }
    rules = [UnmetRule(key, rule, source) for (key, rule), source in sources.items() if source]
    return rules + document.unknown_rules()


def _fixed_edges(document: Document) -> str:
    section = document.sections.get("FIXED_EDGES_SECTION")
    if section and any(len(row.text.split()) > 1 for row in section.rows):
        return f"{section.name}, line {section.heading.at}"
    return ""
