"""Which row of a matrix belongs to each depot and stop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from routelab.instances.errors import InputError
from routelab.instances.io.matrices import words
from routelab.instances.io.matrices.asking import Asker
from routelab.instances.io.matrices.matrix import Matrix
from routelab.instances.io.sense import legs
from routelab.instances.io.tables import file_order
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.travel import Floats, great_circle
from routelab.instances.wording import counted, listed, quoted

Rows = NDArray[np.intp]
ABSENT = -1
"""The row of an excluded stop that the matrix leaves out."""
_DEPOT = {
    "0",
    "source",
    "start",
    "depot",
    "dépôt",
    "warehouse",
    "lager",
    "entrepôt",
    "depósito",
    "almacén",
    "armazém",
}
_ORDERS = {
    "list": "the depots and the stops in the stop list's order",
    "depots-first": "the depots and then the stops, in their order",
    "depots-last": "the stops in their order, and then the depots",
}
_SAME_PLACE = 30.0  # metres


def known_labels(instance: Instance) -> set[str]:
    """Return every label that could stand for a node, as a `words.key`."""
    return {words.key(text) for node in nodes_of(instance) for text in (node.id, node.name) if text}


def rows_of(instance: Instance, matrix: Matrix, notes: list[str], asker: Asker) -> Rows:
    """Return the matrix's row for each node."""
    if is_labelled(instance, matrix):
        return _by_label(instance, matrix.labels, notes)
    listed_order = file_order(instance)
    rows = _by_position(instance, matrix.size, listed_order)
    if matrix.places is not None and instance.geographic:
        return _by_place(instance, matrix.places, rows, notes)
    nodes, depots = list(range(len(rows))), len(instance.depots)
    orders = {"list": rows}
    for name, other in (("depots-first", nodes), ("depots-last", nodes[depots:] + nodes[:depots])):
        if other != listed_order:
            orders[name] = _by_position(instance, matrix.size, other)
    chosen = _fitting_order(instance, matrix, orders, asker)
    described = "depots-first" if chosen == "list" and listed_order == nodes else chosen
    notes.append(f"Its rows are taken to be {_ORDERS[described]}.")
    return orders[chosen]


def with_depot_first(matrix: Matrix) -> Matrix:
    """Return a matrix that begins with the place whose label calls it the depot, if one does."""
    homes = [k for k, label in enumerate(matrix.labels) if words.key(label) in _DEPOT]
    if len(homes) != 1 or homes == [0]:
        return matrix
    rows = homes + [k for k in range(matrix.size) if k not in homes]
    measures = {kind: measure.taken(rows, rows) for kind, measure in matrix.measures.items()}
    return replace(matrix, measures=measures, labels=tuple(matrix.labels[k] for k in rows))


def is_labelled(instance: Instance, matrix: Matrix) -> bool:
    """Whether a matrix's labels name places, and do not merely count its rows."""
    keys = list(map(words.key, matrix.labels))
    counting = any(keys == [str(k + first) for k in range(len(keys))] for first in (0, 1))
    return bool(keys) and not (counting and known_labels(instance).isdisjoint(keys))


def straight_metres(instance: Instance) -> Floats:
    """Return the metres between the first nodes, and 0 where they are not known."""
    places = [node.place for node in nodes_of(instance)][: legs.SAMPLE]
    placed = np.flatnonzero([instance.geographic and place is not None for place in places])
    metres = np.zeros((len(places), len(places)))
    points = np.array([places[k] for k in placed]).reshape(-1, 2)
    metres[np.ix_(placed, placed)] = great_circle(points[:, None], points)
    return metres


def _fitting_order(
    instance: Instance, matrix: Matrix, orders: dict[str, Rows], asker: Asker
) -> str:
    """Return the stop list's own order. Ask if the legs then do not fit the coordinates."""
    values, metres = next(iter(matrix.measures.values())).values, straight_metres(instance)
    misfits = {
        name: legs.misfit(values[np.ix_(rows[: len(metres)], rows[: len(metres)])], metres)
        for name, rows in orders.items()
    }
    best = sorted(orders, key=misfits.__getitem__)
    doubted = legs.is_out_of_order(misfits["list"], misfits[best[0]], len(metres))
    if not (doubted or asker.is_answered("matrix-order")):
        return "list"
    text = (
        "In the stop list's order, its legs do not fit the stops' coordinates. If its rows are in "
        "none of these orders, give them labels."
    )
    return asker.choose("matrix-order", text, {k: f"They hold {_ORDERS[k]}" for k in best})


def nodes_of(instance: Instance) -> list[Depot | Stop]:
    """Return the depots and then the stops."""
    return [*instance.depots, *instance.stops]


def live_nodes(instance: Instance) -> legs.Mask:
    """Return for each node whether a route may visit it."""
    return np.array([not _is_excluded(node) for node in nodes_of(instance)])


def _is_excluded(node: Depot | Stop) -> bool:
    return isinstance(node, Stop) and bool(node.excluded)


def title(node: Depot | Stop) -> str:
    """Return what a message calls a node."""
    name = f" ({quoted(node.name)})" if node.name not in ("", node.id) else ""
    return f"{'stop' if isinstance(node, Stop) else 'depot'} {quoted(node.id)}{name}"


def _by_position(instance: Instance, size: int, order: list[int]) -> Rows:
    nodes = nodes_of(instance)
    placed = [k for k in order if nodes[k].place or not _is_excluded(nodes[k])]
    rows = np.full(len(nodes), ABSENT)
    for present in (order, placed):
        if len(present) == size:
            rows[present] = np.arange(size)
            return rows
    raise InputError(
        f"the matrix is {size:,} by {size:,}, but {counted(len(instance.depots), 'depot')} and "
        f"{counted(len(instance.stops), 'stop')} need {len(nodes):,} by {len(nodes):,}"
    )


def _by_label(instance: Instance, labels: Sequence[str], notes: list[str]) -> Rows:
    nodes, row_of = nodes_of(instance), {words.key(label): k for k, label in enumerate(labels)}
    ids = [row_of.get(words.key(node.id), ABSENT) for node in nodes]
    names = [row_of.get(words.key(node.name), ABSENT) for node in nodes]
    first, second = (names, ids) if len({*names, ABSENT}) > len({*ids, ABSENT}) else (ids, names)
    rows = np.where(np.array(first) == ABSENT, second, first)
    # Several orders under one id, which were numbered apart, or at one address need only one row.
    by_id = {node.id: row for node, row in zip(nodes, rows, strict=True)}
    by_place = {
        n.place: row for n, row in zip(nodes, rows, strict=True) if row != ABSENT and n.place
    }
    for k in np.flatnonzero(rows == ABSENT):
        place, (stem, _, number) = nodes[k].place, nodes[k].id.rpartition("-")
        if place:
            rows[k] = by_place.get(place, ABSENT)
        elif number.isdecimal():
            rows[k] = by_id.get(stem, ABSENT)
    taken = set(rows.tolist())
    spare = [label for k, label in enumerate(labels) if k not in taken]
    homes = [label for label in spare if words.key(label) in _DEPOT]
    if len(instance.depots) == 1 and len(homes) == 1 and rows[0] in (ABSENT, *rows[1:]):
        rows[0] = labels.index(homes[0])
        spare.remove(homes[0])
        notes.append(f"The label {quoted(homes[0])} is taken to be the depot.")
    missing = [
        n for n, row in zip(nodes, rows, strict=True) if row == ABSENT and not _is_excluded(n)
    ]
    unknown = listed(map(quoted, spare))
    if missing:
        others = f"; these labels are no id or name of a depot or stop: {unknown}" if spare else ""
        raise InputError(f"the matrix has no row for {listed(map(title, missing))}{others}")
    owners: dict[int, Depot | Stop] = {}
    for node, row in zip(nodes, rows.tolist(), strict=True):
        if row != ABSENT and node.place and owners.setdefault(row, node).place != node.place:
            raise InputError(
                f"the label {quoted(labels[row])} fits both {title(owners[row])} and "
                f"{title(node)}, which are in different places"
            )
    if spare:
        notes.append(f"These labels are no depot or stop, and are not used: {unknown}.")
    return rows


def _by_place(instance: Instance, places: Floats, rows: Rows, notes: list[str]) -> Rows:
    """Check a reply's order against its own places, and mend it where another order fits."""
    nodes = nodes_of(instance)
    placed = np.array([k for k, node in enumerate(nodes) if node.place and rows[k] != ABSENT], int)
    if not len(placed):
        return rows
    own = np.array([nodes[k].place for k in placed])
    gaps = great_circle(own, places[rows[placed]])
    if gaps.max() > _SAME_PLACE:
        from scipy.optimize import linear_sum_assignment

        free = rows[placed]
        table = np.array([great_circle(place, places[free]) for place in own])
        best = linear_sum_assignment(table)[1]
        if table[np.arange(len(own)), best].sum() < gaps.sum() / 2:
            rows[placed] = free[best]
            notes.append("Its places are in another order, and were matched by their coordinates.")
    return rows
