"""Measure the matrices for 1,000 new stops on prepared maps of two sizes. It takes ten minutes.

It rewrites its section of docs/reference/performance.md. Each step runs in a fresh process.
"""

import argparse
import multiprocessing
import os
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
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
from routelab.instances.roads.routing.streets import MapStreets
from routelab.instances.travel import Floats, Travel

Options = argparse.Namespace


class Answer(NamedTuple):
    """A side's time, and the first rows of its matrices."""

    seconds: float
    distances: Floats
    durations: Floats


def generate(junctions: int, stops: int, path: Path) -> Instance:
    """Write the map, and return the stops."""
    city = City(junctions, stops, 1)
    city.write(path)
    return city.instance()


def prepare(path: Path, instance: Instance) -> dict[str, str]:
    """Use the map for the first time, with the depot alone."""
    os.environ["ROUTELAB_CACHE"] = str(cache := path.parent / "cache")
    alone = Travel(metric="sphere", points=np.array([instance.depots[0].place]))
    calls, ticks, done = [time.perf_counter()], [time.perf_counter()], threading.Event()

    def tick() -> None:  # as the window's thread would
        while not done.wait(0.02):
            ticks.append(time.perf_counter())

    threading.Thread(target=tick, daemon=True).start()
    instance = replace(instance, stops=(), travel=alone)
    with_roads(instance, path, watch=lambda *_: calls.append(time.perf_counter()))
    calls.append(time.perf_counter())
    done.set()
    stored = sum(file.stat().st_size for file in cache.rglob("*") if file.is_file())
    return {
        "Preparing the map, once": f"{calls[-1] - calls[0]:.1f} s",
        "Its peak memory": machine.gigabytes(machine.peak_bytes()),
        "Its longest wait for Cancel": f"{np.diff(calls).max():.1f} s",
        "Its longest stall of another thread": f"{np.diff(ticks).max(initial=0.02) - 0.02:.1f} s",
        "The cache": machine.gigabytes(stored),
    }


def ours(path: Path, instance: Instance, sample: int) -> tuple[Answer, dict[str, str]]:
    """Fill both matrices from the prepared map, and follow a route through all stops."""
    os.environ["ROUTELAB_CACHE"] = str(path.parent / "cache")
    began = time.perf_counter()
    travel = with_roads(instance, path).travel
    seconds, peak = time.perf_counter() - began, machine.peak_bytes()

    assert travel.streets and travel.distances is not None and travel.durations is not None
    route, left = [0], set(range(1, travel.size))
    while left:
        route.append(min(left, key=travel.durations[route[-1]].__getitem__))
        left.remove(route[-1])
    began = time.perf_counter()
    travel.streets.paths(list(pairwise(route)))
    rows = {
        "**Both matrices for new stops**": f"**{seconds:.1f} s**",
        "Their peak memory": machine.gigabytes(peak),
        "The streets of a route through all stops": f"{time.perf_counter() - began:.1f} s",
    }
    return Answer(seconds, travel.distances[:sample], travel.durations[:sample]), rows


def peer(path: Path, instance: Instance, sample: int) -> Answer:
    """Search from a sample of the stops with networkx. The time is scaled up to all of them."""
    import networkx

    os.environ["ROUTELAB_CACHE"] = str(path.parent / "cache")
    streets = with_roads(instance, path).travel.streets
    assert isinstance(streets, MapStreets)
    graph, count = _peer_graph(streets), len(streets.marks)
    distances, durations, searching = np.zeros((sample, count)), np.zeros((sample, count)), 0.0
    for origin in range(sample):
        began = time.perf_counter()
        before, seconds = networkx.dijkstra_predecessor_and_distance(graph, ("from", origin))
        searching += time.perf_counter() - began
        for target in set(range(count)) - {origin}:
            at = "to", target
            durations[origin, target] = seconds[at]
            while before[at]:
                distances[origin, target] += graph[before[at][0]][at]["metres"]
                at = before[at][0]
    return Answer(searching * count / sample, distances, durations)


def _peer_graph(streets: MapStreets) -> Any:
    """Return a graph of the same streets and prices of turns. Its nodes are the ends of arcs."""
    import networkx

    network, graph = streets.router.network, networkx.DiGraph()
    speeds = np.minimum(np.take(streets.router.speeds, network.kinds).repeat(2), network.limits)
    speeds, starts, arcs = (speeds / 3.6).tolist(), network.starts, np.flatnonzero(speeds)
    roads = networkx.MultiDiGraph()
    roads.add_edges_from((network.tails[a], network.heads[a], a, {}) for a in arcs.tolist())
    turns = {(one[2], other[2]) for one, other in networkx.line_graph(roads).edges()}
    turns = sorted(turns - {(a, b) for a, b, _ in network.bans.reshape(-1, 3).tolist()})
    stop_on = {edge: stop for stop, edge in enumerate(network.edges_at(streets.marks).tolist())}

    def link(tail: object, head: object, arc: int, start: float, end: float, lost: float) -> None:
        metres = abs(end - start)
        graph.add_edge(tail, head, weight=lost + metres / speeds[arc], metres=metres)

    for (before, arc), lost in zip(turns, network.turn_seconds(*np.array(turns).T), strict=True):
        link(before, arc, arc, starts[arc], starts[arc ^ 1], lost)
        if (stop := stop_on.get(arc >> 1)) is not None:
            link(before, ("to", stop), arc, starts[arc], streets.marks[stop], lost)
            link(("from", stop), arc, arc, streets.marks[stop], starts[arc ^ 1], 0.0)
    return graph


def measure(options: Options) -> str:
    """Return the section. The first map is also searched with networkx."""
    columns, compared = [], ""
    for junctions in options.junctions:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "city.osm.pbf"
            instance = _fresh(generate, junctions, options.stops, path)
            first_use = _fresh(prepare, path, instance)
            mine, rows = _fresh(ours, path, instance, options.sample)
            columns.append(rows | first_use)
            compared = compared or _compared(mine, _fresh(peer, path, instance, options.sample))
    heads = ["Junctions", *(f"{junctions:,}" for junctions in options.junctions)]
    lines = [[row, *(column[row] for column in columns)] for row in columns[0]]
    return (
        f"### Road matrices\n\n{options.stops:,} stops all over a generated `.osm.pbf`: a grid "
        "with avenues, one-way streets and a banned turn at one junction in a hundred.\n\n"
        f"{table(heads, lines)}\n\n{compared}\n\n"
        f"`python benchmarks/roads.py`, seed 1, {machine.description()}."
    )


def _compared(mine: Answer, theirs: Answer) -> str:
    late = np.abs(mine.durations - theirs.durations).max()
    apart = np.abs(mine.distances - theirs.distances)
    return (
        f"On the first map, the searches of networkx {version('networkx')} take "
        f"{theirs.seconds:.0f} s, scaled up from {len(apart)} stops. On the {apart.size:,} legs "
        f"that both found, times differ by at most {late:.3f} s, and {(apart <= 1).sum():,} "
        "lengths by at most 1 m."
    )


def _fresh(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    """Measure, and write the section unless the sizes are a trial's."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--junctions", type=int, nargs="+", default=[100_000, 2_000_000], help="of each map")
    add("--stops", type=int, default=1_000)
    add("--sample", type=int, default=10, help="the stops that networkx searches from")
    add(
        "--page",
        type=Path,
        metavar="FILE",
        help="default: docs/reference/performance.md, unless a trial",
    )
    options = parser.parse_args()
    least = min(options.junctions)
    if not 1 <= options.sample <= options.stops <= least or least < 100:
        parser.error(
            "the sizes must keep 1 <= sample <= stops <= junctions, with 100 junctions or more"
        )
    print(text := measure(options), flush=True)
    if page := pages.page_for(parser, options, "junctions", "stops"):
        pages.write_section(page, "roads", text)


if __name__ == "__main__":
    main()
