"""Matrix files as the legs of an instance, or as an instance of their own."""

import os
import re
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from routelab.instances._wording import counted, listed
from routelab.instances.errors import InputError, blaming
from routelab.instances.files import PathLike
from routelab.instances.matrices import order, scales, words
from routelab.instances.matrices.matrix import Matrix, Measure
from routelab.instances.matrices.reading import read_matrix
from routelab.instances.matrices.straight import NOTE, has_places, without_travel_notes
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.roads.snapping import FAR
from routelab.instances.tables import Choices
from routelab.instances.travel import Travel
from routelab.instances.units import Units

_NO_CHOICES = Choices()


def with_matrices(
    instance: Instance,
    distances: PathLike | None,
    durations: PathLike | None,
    choices: Choices = _NO_CHOICES,
) -> Instance:
    """Return the instance with its legs from one or two files. One file may hold both measures.

    Of the choices, `encoding`, `answers` and the `units` of `distances` and `durations` count.
    """
    given = {"distance": distances, "time": durations}
    paths = {kind: os.fspath(path) for kind, path in given.items() if path}
    if not paths:
        raise InputError("choose a file of distances, a file of times, or both")
    asked = _asked(choices)
    instance = without_travel_notes(instance)
    known = order.known_labels(instance)
    files = {
        path: read_matrix(path, known, choices.encoding) for path in dict.fromkeys(paths.values())
    }
    return _applied(instance, files, paths, asked)


def read_alone(path: PathLike, choices: Choices = _NO_CHOICES) -> Instance:
    """Return a matrix as an instance: its first place is the depot, and there are no loads."""
    matrix, name = read_matrix(path, (), choices.encoding), os.fspath(path)
    ids = matrix.labels or [str(k) for k in range(matrix.size)]
    places = (
        [None] * len(ids) if matrix.places is None else [(x, y) for x, y in matrix.places.tolist()]
    )
    with blaming(path):
        bare = Instance(
            name=Path(path).stem,
            depots=(Depot(id=ids[0], place=places[0]),),
            stops=tuple(Stop(id=i, place=p) for i, p in zip(ids[1:], places[1:], strict=True)),
            fleet=(VehicleType(),),
            travel=Travel(distances=np.zeros((matrix.size, matrix.size))),
            geographic=matrix.places is not None,
            notes=(
                "This file has only legs. Its first place is the depot, and there are no loads. "
                "To plan a stop list with these legs, open the list and give it this matrix.",
            ),
        )
    asked = _asked(choices)
    hints = (*filter(asked.get, asked), *map(words.kind_in, (matrix.caption, Path(path).stem)))
    hint = next(filter(None, hints), "distance")
    kind = hint if "" in matrix.measures else next(iter(matrix.measures))
    return _applied(bare, {name: matrix}, {kind: name}, asked, alone=True)


def _asked(choices: Choices) -> dict[str, str]:
    keys = {"distance": "distances", "time": "durations"}
    return {kind: words.unit_named(choices.units.get(key, ""), kind) for kind, key in keys.items()}


def _applied(
    instance: Instance,
    files: dict[str, Matrix],
    paths: dict[str, str],
    asked: dict[str, str],
    *,
    alone: bool = False,
) -> Instance:
    # Places that are derived from the legs are no degrees.
    instance = replace(instance, geographic=instance.geographic and has_places(instance))
    legs: dict[str, scales.Legs] = {}
    notes: list[str] = []
    for path, matrix in files.items():
        name, remarks = Path(path).name, list(matrix.notes)
        with blaming(path):
            rows = np.arange(matrix.size) if alone else order.rows_of(instance, matrix, remarks)
            for kind, (values, stated) in _wanted(matrix, path, paths, remarks).items():
                unit = _unit(kind, stated, asked.get(kind, ""), matrix, path, remarks)
                values = values[np.ix_(rows, rows)]
                values[rows == order.ABSENT] = values[:, rows == order.ABSENT] = inf
                np.fill_diagonal(values, 0.0)
                legs[kind] = scales.Legs(values, unit, name)
        remarks += _far_snaps(instance, matrix, rows)
        notes += [f"{name}: {remark}" for remark in dict.fromkeys(remarks)]
    travel, units = scales.travel_of(instance, legs, notes)
    if closed := _forbidden(instance, travel):
        notes.append(f"Blank, null or huge cells forbid {counted(closed, 'leg')}.")
    return replace(
        instance, travel=travel, units=units, notes=instance.notes + tuple(NOTE + n for n in notes)
    )


def _wanted(
    matrix: Matrix, path: str, paths: dict[str, str], remarks: list[str]
) -> dict[str, Measure]:
    """Return what a file is used for: what it was given as, and whatever no other file gives."""
    roles = [kind for kind, given in paths.items() if given == path]
    if "" in matrix.measures:
        if len(roles) > 1:
            raise InputError("it holds one matrix, so it cannot give both distances and times")
        return {roles[0]: matrix.measures[""]}
    for kind in roles:
        if kind not in matrix.measures:
            other = next(iter(matrix.measures))
            if paths.get(other, path) != path:
                raise InputError(f"it was chosen for the {kind}s, but holds only {other}s")
            remarks.append(f"It holds {other}s and no {kind}s.")
    return {kind: m for kind, m in matrix.measures.items() if paths.get(kind, path) == path}


def _unit(kind: str, stated: str, asked: str, matrix: Matrix, path: str, remarks: list[str]) -> str:
    if stated := words.unit_named(stated, kind):
        if asked not in ("", stated):
            remarks.append(f"It gives its {kind}s in {words.NAMES[stated]}, so that unit is used.")
        return stated
    if asked:
        return asked
    # A single letter in a file's name is too little to go by.
    name = re.sub(r"(?i)(?<![a-z])[a-z](?![a-z])", "", Path(path).stem)
    if hinted := words.unit_in(matrix.caption, kind) or words.unit_in(name, kind):
        remarks.append(f"By its heading or its name, its {kind}s are in {words.NAMES[hinted]}.")
    return hinted


def _far_snaps(instance: Instance, matrix: Matrix, rows: order.Rows) -> list[str]:
    if matrix.snaps is None:
        return []
    far = [
        f"{node.id} ({Units(metres=True).length(matrix.snaps[row])})"
        for node, row in zip(order.nodes_of(instance), rows, strict=True)
        if row != order.ABSENT and matrix.snaps[row] > FAR
    ]
    return [f"{matrix.service or 'It'} moved these far, to a road: {listed(far)}."] if far else []


def _forbidden(instance: Instance, travel: Travel) -> int:
    home = len(instance.depots)
    nodes = np.flatnonzero([True] * home + [not stop.excluded for stop in instance.stops])
    return sum(int(np.isinf(travel.distance(node, nodes)).sum()) for node in nodes)
