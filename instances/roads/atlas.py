"""The streets of a map file with their tags, before any vehicle is considered."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from routelab.instances.roads.network import Ints
from routelab.instances.roads.turns import Restriction
from routelab.instances.streets import Towns
from routelab.instances.travel import Floats

Tags = Mapping[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Atlas:
    """Edges and arcs as in a `Network`, for every way that some vehicle might use.

    A way is cut into edges at junctions, and at each node with tags that matter, such as a gate or
    lights. `ways` has the id of each edge's way, and `nodes` the id of each junction. Their tags
    are `tag_sets[way_tags[edge]]` and `tag_sets[node_tags[junction]]`; the first set is empty.
    Each of the `restrictions` comes with the tags of its relation. The names are as in `Lines`.
    """

    points: Floats
    bounds: Ints
    tails: Ints
    ways: Ints
    nodes: Ints
    way_tags: Ints
    node_tags: Ints
    tag_sets: tuple[Tags, ...]
    restrictions: tuple[tuple[Tags, Restriction], ...] = ()
    names: tuple[str, ...] = ()
    name_of: Ints | None = None
    towns: Towns = field(default_factory=Towns)
