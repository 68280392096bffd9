"""Which row of a matrix belongs to each depot and stop."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.matrices import words
from routelab.instances.matrices.matrix import Matrix
from routelab.instances.matrices.straight import straight_lines
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.tables import file_order
from routelab.instances.travel import Floats

Rows = NDArray[np.intp]
ABSENT = -1
"""The row of an excluded stop that the matrix leaves out."""
_DEPOT = {"0", "depot", "dépôt", "warehouse", "lager", "entrepôt", "depósito", "almacén", "armazém"}
_SAME_PLACE = 30.0  # metres
_ELSEWHERE = 1000.0


def known_labels(instance: Instance) -> set[str]:
    """Return every label that could stand for a node, as a `words.key`."""
    return {words.key(text) for node in nodes_of(instance) for text in (node.id, node.name) if text}


def rows_of(instance: Instance, matrix: Matrix, notes: list[str]) -> Rows:
    """Return the matrix's row for each node."""
    if matrix.labels:
        keys = list(map(words.key, matrix.labels))
        counting = any(keys == [str(k + first) for k in range(len(keys))] for first in (0, 1))
        if not (counting and known_labels(instance).isdisjoint(keys)):
            return _by_label(instance, matrix.labels, notes)
    rows = _by_position(instance, matrix.size)
    if matrix.places is not None and instance.geographic:
        return _by_place(instance, matrix.places, rows, notes)
    if list(file_order(instance)) == list(range(len(rows))):
        notes.append("Its rows are taken to be the depots and then the stops, in their order.")
    else:
        notes.append(
            "Its rows are taken to follow the stop list's, with the depot where it stands."
        )
    return rows


def nodes_of(instance: Instance) -> list[Depot | Stop]:
    """Return the depots and then the stops."""
    return [*instance.depots, *instance.stops]


def _is_excluded(node: Depot | Stop) -> bool:
    return isinstance(node, Stop) and bool(node.excluded)


def _title(node: Depot | Stop) -> str:
    name = f" ({quoted(node.name)})" if node.name not in ("", node.id) else ""
    return f"{'stop' if isinstance(node, Stop) else 'depot'} {quoted(node.id)}{name}"


def _by_position(instance: Instance, size: int) -> Rows:
    nodes, order = nodes_of(instance), list(file_order(instance))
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
        raise InputError(f"the matrix has no row for {listed(map(_title, missing))}{others}")
    owners: dict[int, Depot | Stop] = {}
    for node, row in zip(nodes, rows.tolist(), strict=True):
        if row != ABSENT and node.place and owners.setdefault(row, node).place != node.place:
            raise InputError(
                f"the label {quoted(labels[row])} fits both {_title(owners[row])} and "
                f"{_title(node)}, which are in different places"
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
    lines = straight_lines(
        np.vstack([places, np.array([nodes[k].place for k in placed])]), detour=1
    )
    own = len(places) + np.arange(len(placed))
    gaps = lines.distance(own, rows[placed])
    if gaps.max() > _SAME_PLACE:
        from scipy.optimize import linear_sum_assignment

        free = rows[placed]
        table = np.array([lines.distance(node, free) for node in own])
        best = linear_sum_assignment(table)[1]
        nearest = table[np.arange(len(own)), best]
        if nearest.sum() < gaps.sum() / 2:
            rows[placed], gaps = free[best], nearest
            notes.append("Its places are in another order, and were matched by their coordinates.")
    if far := [_title(nodes[k]) for k in placed[gaps > _ELSEWHERE]]:
        notes.append(f"It may be for other stops: its places are over 1 km from {listed(far)}.")
    return rows
