"""A last row and column that stand for the end of the routes, as many models of routing have."""

import re
from dataclasses import replace

from routelab.instances.io.matrices import order, words
from routelab.instances.io.matrices.matrix import Matrix
from routelab.instances.io.sense import legs
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.model import Instance
from routelab.instances.wording import quoted

_END = re.compile(r"\b(sink|end|ende|return|finish|fin|fim|ziel|retour|depot|dummy|copy)\b")


def folded_in(matrix: Matrix, instance: Instance | None) -> Matrix:
    """Merge a last place that is a sink, or a copy of the first, into the first place.

    A place that the instance has a stop for stays. Without an instance, the matrix opens alone.
    """
    values = next(iter(matrix.measures.values())).values
    sink = legs.ends_in_sink(values)
    if not (sink or legs.ends_in_copy(values)) or not _is_spare(matrix, instance, sink=sink):
        return matrix
    last = matrix.size - 1
    rows, columns = range(last), [last, *range(1, last)]
    measures = {kind: measure.taken(rows, columns) for kind, measure in matrix.measures.items()}
    for measure in measures.values():
        measure.values[0, 0] = 0.0
    name = f", {quoted(matrix.labels[-1])}," if matrix.labels else ""
    return replace(
        matrix,
        measures=measures,
        labels=matrix.labels[:last],
        places=None if matrix.places is None else matrix.places[:last],
        snaps=None if matrix.snaps is None else matrix.snaps[:last],
        notes=[*matrix.notes, f"Its last place{name} is where the routes end, and no stop."],
    )


def _is_spare(matrix: Matrix, instance: Instance | None, *, sink: bool) -> bool:
    if instance is None:
        if sink or not matrix.labels:
            return True
        # A customer next door to the depot has the same legs, but a name of its own.
        first, last = folded(matrix.labels[0]), folded(matrix.labels[-1])
        return last.isdecimal() or last.startswith(first + " ") or bool(_END.search(last))
    if order.is_labelled(instance, matrix):
        return words.key(matrix.labels[-1]) not in order.known_labels(instance)
    return matrix.size == len(order.nodes_of(instance)) + 1
