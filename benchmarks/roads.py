"""Measure the matrices for 1,000 stops on 100,000 junctions, beside networkx. It takes a minute.

It rewrites its section of docs/reference/performance.md. Each side runs in a fresh process.
"""

import argparse
import multiprocessing
import os
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from cases.road_grid import City
from common import machine, pages
from common.pages import table

from routelab.instances.model import Instance
from routelab.instances.roads.offline import with_roads
from routelab.instances.travel import Floats, Travel

Options = argparse.Namespace
_LEGS = 300


class Answer(NamedTuple):
    """A side's time, its memory, and the first rows of its matrices."""

    seconds: float
    peak: int | None
    distances: Floats
    durations: Floats


def generate(options: Options, path: Path) -> tuple[Instance, str]:
    """Write the map, and return the stops and what the map holds."""
    city = City(options.junctions, options.stops, 1)
    city.write(path)
    return city.instance(), f"{city.junctions:,} junctions with {len(city.bans):,} banned turns"


def ours(options: Options, path: Path, instance: Instance) -> tuple[Answer, list[list[str]]]:
    """Read the map and fill both matrices with an empty cache; then again, and follow some legs."""
    os.environ["ROUTELAB_CACHE"] = str(path.parent / "cache")
    calls, ticks, done = [time.perf_counter()], [time.perf_counter()], threading.Event()

    def tick() -> None:  # as the window's thread would
        while not done.wait(0.02):
            ticks.append(time.perf_counter())

    threading.Thread(target=tick, daemon=True).start()
    travel = with_roads(instance, path, watch=lambda *_: calls.append(time.perf_counter())).travel
    calls.append(time.perf_counter())
    done.set()
    peak = machine.peak_bytes()
    began = time.perf_counter()
    with_roads(instance, path)
    again = time.perf_counter() - began

    assert travel.streets and travel.distances is not None and travel.durations is not None
    route, left = [0], set(range(1, travel.size))
    while left and len(route) <= _LEGS:
        route.append(min(left, key=travel.durations[route[-1]].__getitem__))
        left.remove(route[-1])
    began = time.perf_counter()
    travel.streets.paths(list(pairwise(route)))
    following = time.perf_counter() - began
    rows = [
        ["The same again, from the cache", f"{again:.1f} s"],
        [f"The streets of a route of {len(route) - 1} legs", f"{following:.2f} s"],
        ["Longest wait for Cancel", f"{1000 * np.diff(calls).max():.0f} ms"],
        [
            "Longest stall of another thread",
            f"{1000 * (np.diff(ticks).max(initial=0.02) - 0.02):.0f} ms",
        ],
    ]
    first = slice(options.sample)
    return Answer(
        calls[-1] - calls[0], peak, travel.distances[first], travel.durations[first]
    ), rows


def peer(options: Options) -> Answer:
    """Search from a sample of the stops with networkx. The time is scaled up to all of them."""
    import networkx

    city = City(options.junctions, options.stops, 1)
    graph = _peer_graph(city)
    shape = options.sample, len(city.stops)
    distances, durations, searching = np.zeros(shape), np.zeros(shape), 0.0
    for row, origin in enumerate(city.stops[: options.sample]):
        began = time.perf_counter()
        before, seconds = networkx.dijkstra_predecessor_and_distance(graph, ("from", origin))
        searching += time.perf_counter() - began
        for column, target in enumerate(city.stops):
            if target != origin:
                at = "to", target
                durations[row, column] = seconds[at]
                while before[at]:
                    distances[row, column] += graph[before[at][0]][at]["metres"]
                    at = before[at][0]
    scaled = searching * len(city.stops) / options.sample
    return Answer(scaled, machine.peak_bytes(), distances, durations)


def _peer_graph(city: City) -> Any:
    """Build the graph from the generator's lists. A way with a ban ends in a vertex of its own."""
    import networkx

    banned = {(origin, via): target for origin, via, target in city.bans}
    copies = defaultdict(list)
    for (origin, via), target in banned.items():
        copies[via].append(((origin, via), target))
    blocks, stops, graph = list(city.blocks()), set(city.stops), networkx.DiGraph()
    nodes = np.array([block[1] for block in blocks])
    halves = Travel(metric="sphere", points=city.places).distance(nodes[:, :2], nodes[:, 1:])
    for (way, (start, bend, end), speed), (near, far) in zip(blocks, halves.tolist(), strict=True):
        tails = [start, *(copy for copy, target in copies.get(start, ()) if target != way)]
        head = (way, end) if (way, end) in banned else end
        links = [(tail, head, near + far) for tail in tails]
        if bend in stops:
            links += [(("from", bend), head, far), *((tail, ("to", bend), near) for tail in tails)]
        for tail, target, metres in links:
            graph.add_edge(tail, target, weight=metres / speed, metres=metres)
    return graph


def measure(options: Options) -> str:
    """Return the section."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "city.osm.pbf"
        instance, city = _fresh(generate, options, path)
        mine, more = _fresh(ours, options, path, instance)
    theirs = _fresh(peer, options)
    late = np.abs(mine.durations - theirs.durations).max()
    apart = np.abs(mine.distances - theirs.distances)
    rows = [
        ["Routelab, from the file", f"{mine.seconds:.1f} s", machine.gigabytes(mine.peak)],
        [
            f"networkx {version('networkx')}, its searches alone, scaled up from {options.sample}",
            f"{theirs.seconds:.0f} s",
            machine.gigabytes(theirs.peak),
        ],
    ]
    return (
        f"### Road matrices\n\n{options.stops:,} stops on a generated `.osm.pbf` of {city}.\n\n"
        f"{table(['Both matrices', 'Time', 'Peak memory'], rows)}\n\n"
        f"On the {apart.size:,} legs "
        f"that both found, times differ by at most {late:.3f} s, and {(apart <= 1).sum():,} "
        "lengths by at most 1 m.\n\n"
        f"{table(['Routelab', 'Time'], more)}\n\n"
        f"`python benchmarks/roads.py`, seed 1, {machine.description()}."
    )


def _fresh(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    """Measure, and write the section unless the sizes are a trial's."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--junctions", type=int, default=100_000, help="at least this many, in a square")
    add("--stops", type=int, default=1_000)
    add("--sample", type=int, default=10, help="the stops that networkx searches from")
    add(
        "--page",
        type=Path,
        metavar="FILE",
        help="default: docs/reference/performance.md, unless a trial",
    )
    options = parser.parse_args()
    if not 1 <= options.sample <= options.stops <= options.junctions or options.junctions < 100:
        parser.error(
            "the sizes must keep 1 <= sample <= stops <= junctions, with 100 junctions or more"
        )
    whole = all(
        getattr(options, size) == parser.get_default(size) for size in ("junctions", "stops")
    )
    print(text := measure(options), flush=True)
    if page := options.page or (pages.PAGE if whole else None):
        pages.write_section(page, "roads", text)


if __name__ == "__main__":
    main()
