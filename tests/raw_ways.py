"""A reading of a map's ways that shares no code with ours."""

from collections import defaultdict
from itertools import pairwise

import osmium


def raw(path):
    """Return the ways that each step between two places may be on, and the restrictions."""
    steps, places, rules = defaultdict(set), {}, []
    for item in (
        osmium.FileProcessor(path)
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("highway", "restriction"))
    ):
        tags = item.tags
        if item.is_way():
            line = {node.ref: (node.x, node.y) for node in item.nodes}
            places |= line
            oneway = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
            for a, b in pairwise(line[node.ref] for node in item.nodes):
                if oneway != "-1":
                    steps[a, b].add(item.id)
                if oneway != "yes":
                    steps[b, a].add(item.id)
        elif item.is_relation() and "restriction" in tags:
            members = {(member.role, member.type): member.ref for member in item.members}
            if {("from", "w"), ("via", "n"), ("to", "w")} <= set(members):
                via = places.get(members["via", "n"])
                rules.append((tags["restriction"], members["from", "w"], via, members["to", "w"]))
    return steps, rules
