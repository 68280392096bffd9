"""How reading grows with a file's size, and what it takes to refuse a file that is past a limit."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cases import reading_files as files
from common import machine, pages

# The file's name, what writes it, the larger size, and what that counts.
FORMATS: dict[str, tuple[str, Callable[[Path, int], None], int, str]] = {
    "Solomon": ("solomon.txt", files.solomon, 50_000, "stops"),
    "VRPLIB": ("a.vrp", files.vrplib, 50_000, "nodes"),
    "VRPLIB matrix": ("a.vrp", files.vrplib_matrix, 2_250_000, "cells"),
    "VROOM": ("a.json", files.vroom, 10_000, "jobs"),
    "Route file": ("a.sol", files.routes, 50_000, "stops"),
    "Project": ("a.routelab", files.project, 10_000, "stops"),
    "CSV stop list": ("a.csv", files.stop_list, 10_000, "stops"),
    "Workbook": ("a.xlsx", files.workbook, 10_000, "stops"),
    "GeoJSON": ("a.geojson", files.geojson, 10_000, "stops"),
    "CSV matrix": ("a.csv", files.matrix, 1_000_000, "cells"),
    "OSRM reply": ("a.json", files.reply, 1_000_000, "cells"),
}


def reader(path: Path) -> Callable[[], object]:
    """Return what reads a file as the command line does, with its modules imported."""
    from routelab.instances import generator
    from routelab.instances.io import formats, loading

    if path.suffix == ".routelab":
        from routelab.solvers.project import archive

        return partial(archive.read, path)
    if path.suffix == ".toml":
        from routelab.solvers.experiments import design

        return partial(design.read, path)
    if path.suffix == ".sol":
        return partial(formats.read_plan, path, generator.uniform(FORMATS["Route file"][2], 1))
    return partial(loading.load, path, loading.Additions())


def peer(path: Path) -> Callable[[], object] | None:
    """Return the same by the package vrplib, which checks nothing and returns bare arrays."""
    import vrplib

    if path.suffix == ".sol":
        return partial(vrplib.read_solution, path)
    style = {".txt": "solomon", ".vrp": "vrplib"}.get(path.suffix)
    return partial(vrplib.read_instance, path, style, False) if style else None


def least_seconds(read: Callable[[], object], repeats: int) -> float:
    """Return the least of some times."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        read()
        times.append(time.perf_counter() - began)
    return min(times)


def growth(folder: Path, share: float, repeats: int) -> str:
    """Return the table of each format at two sizes."""
    rows = []
    for name, (file, write, size, unit) in FORMATS.items():
        size, seconds = round(size * share), []
        for count in (size // 10, size):
            write(path := folder / file, count)
            seconds.append(least_seconds(reader(path), repeats))
        other = peer(path)
        theirs = f"{least_seconds(other, repeats):.3f} s" if other else ""
        measured = f"{seconds[1]:.3f} s", f"{seconds[1] / seconds[0]:.1f}"
        rows.append((name, f"{size:,} {unit}", _size(path), *measured, theirs))
    header = ("Format", "Content", "File", "Time", "Ratio")
    return (
        f"{pages.table((*header, 'vrplib ' + version('vrplib')), rows)}\n\n"
        f"Each time is the least of {repeats}, and the ratio is to a tenth of the content. vrplib "
        "checks no value and builds no stops."
    )


def refuse(path: Path) -> None:
    """Read a file in this fresh process, and print what that took."""
    from routelab.instances.errors import InputError

    read, began, cause = reader(path), time.perf_counter(), ""
    try:
        read()
    except InputError as error:
        cause = error.cause
    print(json.dumps([cause, time.perf_counter() - began, _peak_bytes()]))


def _peak_bytes() -> int | None:
    """A workbook is read by a child process, whose memory is added."""
    if sys.platform == "win32":
        return None
    import resource

    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return (machine.peak_bytes() or 0) + child * (1 if sys.platform == "darwin" else 1024)


def refusals(folder: Path) -> str:
    """Return what refusals take. It is called first, because a child inherits our peak memory."""
    times, peaks = [], []
    for name, (file, write) in files.past_the_limits().items():
        write(path := folder / file)
        command: list[Any] = [sys.executable, __file__, "--refuse", path]
        child = subprocess.run(command, stdout=subprocess.PIPE, check=True)
        cause, seconds, peak = json.loads(child.stdout)
        if "limit" not in cause:
            raise SystemExit(f"{name}: not refused for a limit: {cause or 'it was read'}")
        times.append(seconds)
        peaks.append(peak or 0)
        path.unlink()
    return (
        f"Refusing any of {len(times)} files past a limit takes at most {max(times):.2f} s, "
        f"without imports, and {machine.gigabytes(max(peaks) or None)} for the whole process."
    )


def _size(path: Path) -> str:
    size = path.stat().st_size
    return f"{size:,} bytes" if size < 10**5 else f"{size / 2**20:.1f} MB"


def main() -> None:
    """Measure, and write the section unless the sizes are a trial's."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--share", type=float, default=1.0, help="of the sizes that are read, for a trial")
    add("--repeats", type=int, default=6)
    add(
        "--page",
        type=Path,
        metavar="FILE",
        help="default: docs/reference/performance.md, unless a trial",
    )
    add("--refuse", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.refuse:
        return refuse(options.refuse)
    if not (0.01 <= options.share <= 1 and options.repeats > 0):
        parser.error("the share must be from 0.01 to 1, with one repeat or more")
    with tempfile.TemporaryDirectory() as folder:
        refused = refusals(Path(folder))
        read = growth(Path(folder), options.share, options.repeats)
    text = (
        f"### Reading files\n\nThe files are generated.\n\n"
        f"{read}\n\n{refused}\n\n`python benchmarks/reading.py`, {machine.description()}."
    )
    print(text, flush=True)
    if page := options.page or (pages.PAGE if options.share == 1 else None):
        pages.write_section(page, "reading", text)


if __name__ == "__main__":
    main()
