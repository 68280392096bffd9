"""What PyVRP's sections ask of a stop: a release time, a prize, a group, or the end of a pair."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from routelab.instances.io.formats import pair_rows
from routelab.instances.io.formats.vrplib.ids import Ids, id_of
from routelab.instances.io.formats.vrplib.keywords import Document

PAIRS, GROUPS = "PICKUP_AND_DELIVERY_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION"
KEYWORDS = (PAIRS, GROUPS, "PRIZE_SECTION", "RELEASE_TIME", "RELEASE_TIME_SECTION")
# In LKH's files of these types, the last two columns of PAIRS are amounts, and there are no pairs.
BOTH_WAYS = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW")
_IN_PAIRS = (
    *("DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION"),
    *("TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
)
Fields = dict[str, dict[str, Any]]
"""Fields of stops or depots, by the node's id."""


def read_requests(document: Document, nodes: Ids, stops: Sequence[str], opening: float) -> Fields:
    """Return the fields that these sections give. No depot opens before `opening`."""
    fields: Fields = defaultdict(dict)
    for node, release in document.amounts("RELEASE_TIME", nodes, stops, "the release time").items():
        if release > opening:
            fields[node]["release"] = release
    groups = _groups(document, stops)
    for node, prize in document.amounts("PRIZE", nodes, stops, "the prize").items():
        if prize and node not in groups:  # a prize of 0 marks a stop that must be served
            fields[node]["prize"] = prize
    for node, group in groups.items():
        fields[node]["group"] = group
    return fields


def read_pairs(document: Document, nodes: Ids, depots: Sequence[str]) -> Fields:
    """Return the hours of each depot, and the order and the times of each stop."""
    if (section := document.sections.get(PAIRS)) is None:
        return {}
    if other := next(filter(None, map(document.sections.get, _IN_PAIRS)), None):
        raise other.heading.error(f"{other.name} cannot be given beside {PAIRS}")
    width = len(pair_rows.COLUMNS)
    rows = section.table(nodes, range(width, width + 1), pair_rows.read_row)
    fields: Fields = {}
    for node, row in rows.items():
        hours = {"opens": row.opens, "closes": row.closes}
        if node in depots:
            pair_rows.check_depot(row)
            fields[node] = hours
        elif document.word("TYPE") in BOTH_WAYS:
            pickup, delivery = ((row.line.amount(word, "an amount"),) for word in row[-2:])
            fields[node] = {**hours, "service": row.service, "pickup": pickup, "delivery": delivery}
        else:
            fields[node] = pair_rows.stop_fields(node, rows)
    return fields


def _groups(document: Document, stops: Sequence[str]) -> dict[str, str]:
    """Return the group of each stop that has an alternative."""
    if (section := document.sections.get(GROUPS)) is None:
        return {}
    group_of: dict[str, str] = {}
    known, alone, seen = set(stops), set(), set()
    for line in section.rows:
        group, *members = map(id_of, line.text.split())
        if group in seen:
            raise line.error(f"{GROUPS} names group {group} twice")
        seen.add(group)
        for node in members:
            if node not in known:
                raise line.error(f"group {group} names node {node}, which is not a client")
            if node in group_of:
                raise line.error(f"node {node} is in group {group_of[node]} already")
            group_of[node] = group
        if len(members) == 1:
            alone.add(group)
    return {node: group for node, group in group_of.items() if group not in alone}
