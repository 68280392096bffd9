"""From a file to a `Matrix`."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from routelab.instances._wording import listed, quoted
from routelab.instances.errors import InputError, blaming
from routelab.instances.files import PathLike, decode, read_bytes
from routelab.instances.matrices import layouts, replies, words
from routelab.instances.matrices.block import Block, cut
from routelab.instances.matrices.matrix import Matrix, Measure
from routelab.instances.tables import delimited, grid, workbooks

_HEAD = 1 << 20  # bytes: some thirty rows of the largest matrix


def is_matrix(path: PathLike, data: bytes) -> bool:
    """Whether a file holds a matrix, and no stop list."""
    try:
        if workbooks.recognises(path, data):
            sheets = grid.read_grids(path)
        elif replies.is_json(head := decode(data[:_HEAD])):
            return replies.recognises(decode(data))
        elif not delimited.recognises(head, by_name=True):
            return False
        else:
            sheets = [grid.from_text(head.rpartition("\n")[0] if len(data) > _HEAD else head, "")]
        return all(layouts.looks_like_matrix(block) for _, block in _blocks(sheets))
    except InputError:
        return False


def read_matrix(path: PathLike, known: Collection[str] = (), encoding: str = "") -> Matrix:
    """Read a matrix file. `known` has the `words.key` of each label that is expected."""
    data = read_bytes(path)
    with blaming(path):
        if not workbooks.recognises(path, data) and replies.is_json(text := decode(data)):
            return replies.read(text)
        return _from_sheets(_blocks(grid.read_grids(path, encoding)), known)


def _blocks(sheets: list[grid.Grid]) -> list[tuple[str, Block]]:
    blocks = []
    for sheet in sheets[:-1]:
        with suppress(InputError):
            blocks.append((sheet.name, cut(sheet)))
    try:
        return [*blocks, (sheets[-1].name, cut(sheets[-1]))]
    except InputError:
        if not blocks:
            raise
        return blocks


def _from_sheets(blocks: list[tuple[str, Block]], known: Collection[str]) -> Matrix:
    """Read the first sheet that has a matrix, or a sheet of distances and one of times."""
    likely = [each for each in blocks if layouts.looks_like_matrix(each[1])] or blocks[:1]
    kinds = {words.kind_in(f"{name} {block.title}"): (name, block) for name, block in likely[::-1]}
    chosen = (
        [kinds["distance"], kinds["time"]] if {"distance", "time"} <= set(kinds) else likely[:1]
    )
    parts = []
    for name, block in chosen:
        try:
            part = layouts.read(block, known)
        except InputError as error:
            sheet = f"sheet {quoted(name)}: " if len(blocks) > 1 else ""
            raise InputError(sheet + error.cause) from None
        notes = [*block.notes, *part.notes]
        parts.append(replace(part, caption=f"{name} {part.caption}", notes=notes))
    matrix = _joined(*parts) if len(parts) == 2 else parts[0]
    if unread := [quoted(name) for name, _ in blocks if name not in dict(chosen)]:
        matrix.notes.append(f"These sheets are not read: {listed(unread)}.")
    return matrix


def _joined(distances: Matrix, times: Matrix) -> Matrix:
    ours, theirs = ([words.key(label) for label in part.labels] for part in (distances, times))
    if distances.size != times.size or sorted(ours) != sorted(theirs):
        raise InputError("the sheets of distances and of times are not for the same places")
    row_of = {label: k for k, label in enumerate(theirs)}
    order = [row_of[label] for label in ours] or list(range(times.size))
    measures = {}
    for kind, part in (("distance", distances), ("time", times)):
        values, unit = part.measures.get(kind) or next(iter(part.measures.values()))
        values = values[np.ix_(order, order)] if kind == "time" else values
        measures[kind] = Measure(values, unit or words.unit_in(part.caption, kind))
    return Matrix(measures=measures, labels=distances.labels, notes=distances.notes + times.notes)
