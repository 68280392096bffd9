"""The turns that a vehicle may make, as a graph whose paths hold no banned run of arcs."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routelab.instances.roads.network import Ints, Network, spread
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_AT_ONCE = 200_000  # states
_DOING = "Listing the turns"


class Moves(NamedTuple):
    """Move k leads from state `tails[k]` to `heads[k]`, and loses `seconds[k]` at the junction.

    A state is a vehicle at the end of one of the `arcs`. It has just driven `begun` arcs of a
    banned run. Each open arc has one state with `begun` below 2, and perhaps further ones.
    """

    arcs: Ints
    begun: Ints
    tails: Ints
    heads: Ints
    seconds: Floats


def moves(network: Network, watch: Watch) -> Moves:
    """Return the moves. The states are those of Aho and Corasick's automaton (1975)."""
    flat, ends = network.bans.tolist(), np.flatnonzero(network.bans < 0).tolist()
    is_open = network.limits > 0
    runs = (flat[before + 1 : end] for before, end in pairwise([-1, *ends]))
    banned = {tuple(run) for run in runs if is_open[run].all()}
    beginnings = sorted({run[:length] for run in banned for length in range(1, len(run))})
    longer = [run for run in beginnings if len(run) > 1]
    opened, plain = np.flatnonzero(is_open), np.cumsum(is_open) - 1
    states = {run: int(plain[run[0]]) for run in beginnings}
    states |= {run: len(opened) + number for number, run in enumerate(longer)}
    run_of = {state: run for run, state in states.items()}
    arcs = np.concatenate([opened, np.array([run[-1] for run in longer], np.int64)])
    begun = np.zeros(len(arcs), np.int64)
    begun[list(run_of)] = [len(run) for run in run_of.values()]

    leaving = opened[np.argsort(network.tails[opened], kind="stable")]
    counts = np.bincount(network.tails[opened], minlength=network.tails.max(initial=0) + 1)
    firsts = np.cumsum(counts) - counts
    parts = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
    for first in range(0, len(arcs), _AT_ONCE):
        watch(_DOING, first / len(arcs))
        junctions = network.heads[arcs[first : first + _AT_ONCE]]
        owner, step = spread(counts[junctions])
        tails, onto = first + owner, leaving[firsts[junctions][owner] + step]
        heads, seconds = plain[onto], np.array(network.turn_seconds(arcs[tails], onto))
        for k in np.flatnonzero(begun[tails]).tolist():
            run = (*run_of[tails[k]], int(onto[k]))
            endings = [run[start:] for start in range(len(run) - 1)]
            if not banned.isdisjoint(endings):
                seconds[k] = np.inf
            heads[k] = next((states[ending] for ending in endings if ending in states), heads[k])
        kept = seconds < np.inf
        parts.append((tails[kept].astype(np.int32), heads[kept].astype(np.int32), seconds[kept]))
    tails, heads, seconds = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Moves(arcs, begun, tails, heads, seconds)
