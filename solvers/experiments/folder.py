"""An experiment's folder. A run counts once its row of `runs.csv` is whole.

The row is written after the run's plan and trace, so a kill or a full disk leaves at worst a torn
last row, which is dropped, and files that the next try writes again. Nothing calls fsync, which
would take longer than many runs do.
"""

import csv
import hashlib
import io
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from routelab.instances.errors import InputError, blaming
from routelab.instances.io.exports.text import escape_formula
from routelab.instances.io.files import PathLike, decode, read_bytes, write_atomically
from routelab.instances.travel import Floats
from routelab.instances.wording import counted, quoted
from routelab.solvers.experiments.execution.work import Done, Figures, Point
from routelab.solvers.experiments.manifest import Key, Manifest
from routelab.solvers.portable import is_portable

MANIFEST, RUNS, REPORT = "experiment.json", "runs.csv", "report.html"
_NUMBERS = {"vehicles": int, "distance": float, "cost": float, "seconds": float}
_NUMBERS |= {"iterations": int, "unserved": int, "priority_left_out": int}
_COLUMNS = (*Key._fields, "vehicles", "distance", "cost", "feasible", "seconds", "iterations")
_HEADER_1 = (*_COLUMNS, "unserved", "error", "plan", "trace")
_HEADER_2 = (*_HEADER_1, "priority_left_out")
_LATER = {"served": int, "duration": float}  # an older folder goes on without these columns
_HEADER = (*_HEADER_2, *_LATER)
_MOST_BYTES = 2**30  # of runs.csv, which is a kilobyte for each of the most runs
_HUGE = 1e40  # beyond any cost of an instance, and still safe to square


def read(folder: PathLike) -> tuple[Manifest, dict[Key, Figures]]:
    """Return what a folder is meant to hold and the runs that it has, without changing it."""
    path = Path(folder) / MANIFEST
    if not path.is_file():
        raise InputError(f"this is not an experiment's folder: it has no {MANIFEST}", folder)
    data = read_bytes(path)
    with blaming(path):
        manifest = Manifest.parse(decode(data))
    with blaming(path := Path(folder) / RUNS):
        return manifest, _parse(_whole_rows(path), manifest)


def plan_file(key: Key) -> str:
    """Return where in the folder a run's plan is."""
    return f"runs/{_file_name(key.instance)}/{_file_name(key.method)}/{key.seed}.sol"


def trace_file(key: Key) -> str:
    """Return where in the folder a run's trace is."""
    return plan_file(key).removesuffix(".sol") + ".trace.csv"


def read_trace(folder: PathLike, key: Key) -> Floats | None:
    """Return a row for each `Point` of a run, or None if the file is lost or damaged."""
    try:
        with open(os.path.join(folder, trace_file(key)), "rb") as file:  # noqa: PTH118, PTH123
            header, cells = file.readline(), file.read().replace(b",", b" ").split()
        lacking = b"priority_left_out" not in header  # format 1
        points = np.array(cells, np.float64).reshape(-1, len(Point._fields) - lacking)
        points = np.column_stack([points, np.zeros(len(points))]) if lacking else points
    except (OSError, ValueError):
        return None
    return points if len(points) and (abs(points) < _HUGE).all() else None


@dataclass(frozen=True)
class Writer:
    """Writes runs into a folder that `opened` has locked. `runs` holds all that it has."""

    folder: Path
    manifest: Manifest
    runs: dict[Key, Figures]
    header: tuple[str, ...]

    def add(self, key: Key, done: Done) -> None:
        """Put a run on disk, or raise InputError."""
        figures, files = done.figures, ["", ""]
        if not figures.error:
            files = [plan_file(key), trace_file(key)]
            points = (f"{p.seconds:.6f},{','.join(map(str, p[1:]))}\n" for p in done.trace)
            trace = "".join([",".join(Point._fields) + "\n", *points])
            with _writing(place := (self.folder / files[0]).parent):
                place.mkdir(parents=True, exist_ok=True)
                for name, text in zip(files, (done.plan, trace), strict=True):
                    (self.folder / name).write_bytes(text.encode())
        cells = vars(figures) | {"seconds": round(figures.seconds, 6)}
        cells |= dict.fromkeys(_NUMBERS if figures.error else (), "")
        cells |= {"feasible": str(figures.feasible).lower(), "error": escape_formula(figures.error)}
        cells |= {"plan": files[0], "trace": files[1]}
        row = [_label(key.instance), _label(key.method), key.seed]
        _append(self.folder / RUNS, [*row, *(cells[name] for name in self.header[3:])])
        self.runs[key] = figures


@contextmanager
def opened(folder: PathLike, manifest: Manifest) -> Iterator[Writer]:
    """Lock a folder for an experiment. Its runs are kept, if all of them belong to that."""
    from filelock import FileLock, Timeout

    folder = Path(folder)
    lock = FileLock(folder / ".lock", blocking=False)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError("another experiment is writing to this folder", folder) from None
    try:
        manifest, runs = _continued(folder, manifest)
        whole = _whole_rows(path := folder / RUNS)
        is_format_1 = whole and b"priority_left_out" not in whole[: whole.find(b"\n")]
        if is_format_1 and len(runs) < manifest.size:
            write_atomically(path, whole := _with_priorities(whole, runs, folder))
        write_atomically(folder / MANIFEST, manifest.text().encode())
        with _writing(path), path.open("ab") as file:
            file.truncate(len(whole))
        if not whole:
            _append(path, list(_HEADER))
        is_older = whole and b"duration" not in whole[: whole.find(b"\n")]
        yield Writer(folder, manifest, runs, _HEADER_2 if is_older else _HEADER)
    finally:
        lock.release()


def _continued(folder: Path, manifest: Manifest) -> tuple[Manifest, dict[Key, Figures]]:
    if not (folder / MANIFEST).exists():
        if foreign := [name for name in (RUNS, REPORT) if (folder / name).exists()]:
            raise InputError(
                f"it has a {foreign[0]} but no {MANIFEST}; choose another folder", folder
            )
        return manifest, {}
    older, runs = read(folder)
    try:
        return manifest.continuing(older, set(runs)), runs
    except InputError as error:
        raise InputError(f"{error.cause}. Choose another folder", folder) from None


def _with_priorities(rows: bytes, runs: Mapping[Key, Figures], folder: Path) -> bytes:
    """Return the rows of format 1 with the last column, which is 0 if they serve every stop."""
    if any(run.unserved for run in runs.values()):
        cause = "its runs do not say what priority they left out, so new ones cannot be compared"
        raise InputError(f"{cause}. Choose another folder", folder)
    header, *others = filter(None, rows.splitlines())
    return b"".join([header, b",priority_left_out\n", *(row + b",0\n" for row in others)])


def _whole_rows(path: Path) -> bytes:
    data = read_bytes(path, _MOST_BYTES) if os.path.lexists(path) else b""
    return data[: data.rfind(b"\n") + 1]


def _parse(data: bytes, manifest: Manifest) -> dict[Key, Figures]:
    rows = csv.reader(io.StringIO(data.decode("utf-8-sig", "replace"), newline=""))
    instances = {_label(name): name for name in manifest.subjects}
    methods, seeds = {_label(name): name for name in manifest.variants}, set(manifest.seeds)
    runs = {}
    try:
        if (header := tuple(next(rows, _HEADER))) not in (_HEADER, _HEADER_2, _HEADER_1):
            raise ValueError("the header is not ours")
        for row in filter(None, rows):
            if len(row) != len(header):
                raise ValueError(f"it has {counted(len(row), 'cell')}, not {len(header)}")
            cells = {"priority_left_out": "0"} | dict(zip(header, row, strict=True))
            seed = _number(cells, "seed", int)
            for given, known in ((row[0], instances), (row[1], methods), (seed, seeds)):
                if given not in known:
                    raise ValueError(f"{given!r} is not in the experiment")
            runs[Key(instances[row[0]], methods[row[1]], seed)] = _figures(cells)
    except (ValueError, csv.Error) as error:
        cause = f"the row cannot be read ({error}); delete it, and its run is made again"
        raise InputError(cause, line=rows.line_num) from None
    return runs


def _figures(cells: Mapping[str, str]) -> Figures:
    if cells["error"]:
        return Figures(error=cells["error"])
    numbers = {name: _number(cells, name, kind) for name, kind in _NUMBERS.items()}
    numbers |= {n: _number(cells, n, kind) for n, kind in _LATER.items() if cells.get(n)}
    return Figures(feasible=cells["feasible"].lower() == "true", **numbers)


def _number(cells: Mapping[str, str], name: str, kind: type) -> Any:
    try:
        number = kind(cells[name])
    except ValueError:
        number = -1
    if not 0 <= number < _HUGE:
        raise ValueError(f"{name} is {quoted(cells[name])}")
    return number if number > 1 / _HUGE else kind(0)  # or dividing by it would overflow


def _append(path: Path, row: list[object]) -> None:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(row)
    with _writing(path), path.open("ab") as file:
        file.write(line.getvalue().encode(errors="replace"))


def _label(name: str) -> str:
    return escape_formula(name).replace("\n", " ")


@cache
def _file_name(name: str) -> str:
    """Return a file name that every system allows, and that no other name gets in any case."""
    if is_portable(name):
        return name
    mark = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9_=-]+', '_', name)[:40].strip('_')}~{mark}"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", path) from None
