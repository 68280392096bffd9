"""Stops that are far from the places for which a saved reply has its legs."""

import numpy as np

from routelab.instances.io.matrices.asking import Asker
from routelab.instances.io.matrices.matrix import Matrix
from routelab.instances.io.matrices.order import Rows, live_nodes, nodes_of, title
from routelab.instances.io.matrices.straight import left_out
from routelab.instances.model import Instance
from routelab.instances.roads import snapping
from routelab.instances.travel import Floats, great_circle
from routelab.instances.wording import listed


def exclude_far(
    instance: Instance, matrix: Matrix, rows: Rows, far: float, asker: Asker
) -> Instance:
    """Exclude the stops that the service moved over `far` metres to a road, as a live one's are."""
    if matrix.places is None and matrix.snaps is None:
        return instance
    snaps = np.full(len(rows), np.nan) if matrix.snaps is None else matrix.snaps[rows]
    offsets = _offsets(instance, matrix, rows)
    # Some replies do not say how far they moved a place, but only where to.
    gaps = np.where(np.isnan(snaps), offsets, snaps)
    elsewhere = np.flatnonzero(live_nodes(instance) & (offsets > gaps + snapping.FAR)).tolist()
    if elsewhere:
        names = listed(title(nodes_of(instance)[k]) for k in elsewhere)
        text = f"It may have been made for other stops: its places are over 1 km from {names}."
        choices = {"keep": "Use its legs all the same"}
        if elsewhere[0] >= len(instance.depots):
            choices = {"skip": "Leave out each such stop", **choices}
        if asker.choose("other-places", text, choices) == "skip":
            instance = left_out(instance, elsewhere, "the reply is for another place.")
    nodes = np.flatnonzero(live_nodes(instance))
    if not (gaps[nodes] > snapping.FAR).any():
        return instance
    return snapping.without_far(instance, nodes.tolist(), gaps[nodes], far)


def _offsets(instance: Instance, matrix: Matrix, rows: Rows) -> Floats:
    """Return the metres from each node to the reply's place for it, or 0 if that is not known."""
    if matrix.places is None or not instance.geographic:
        return np.zeros(len(rows))
    theirs = matrix.places[rows].tolist()
    ours = [node.place or place for node, place in zip(nodes_of(instance), theirs, strict=True)]
    return great_circle(ours, theirs)
