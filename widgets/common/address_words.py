"""How exact a place is that was found by its address, in words."""

from collections.abc import Mapping

from routelab.instances.io.tables import looking_up
from routelab.instances.model import Depot, Stop

EXACTNESS: Mapping[str, str] = {**looking_up.EXACTNESS, "": "as given"}


def exactness(node: Stop | Depot) -> str:
    """Return what the place of a stop or a depot stands for."""
    return EXACTNESS[node.found_as] if node.place else "not placed"


def address_line(node: Stop | Depot) -> str:
    """Return an address for a tooltip, with how exact its place is unless that was given."""
    return node.address + f" ({exactness(node)})" * bool(node.address and node.found_as)
