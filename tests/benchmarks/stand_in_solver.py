"""A solver for the benchmark's worker, whose seed says how it behaves."""

import os
import threading

from peers import Answer, plan_of

SOUND, HANGS, CRASHES, RAISES, EMPTY, PARTIAL, OVERLOADS = range(7)


def prepare(instance, seconds, seed):
    stops = range(len(instance.stops))

    def solve():
        if seed == HANGS:
            threading.Event().wait()
        if seed == CRASHES:
            os._exit(3)
        if seed == RAISES:
            raise RuntimeError("no licence")
        alone = [(0, [stop]) for stop in stops]
        routes = {SOUND: alone, PARTIAL: alone[1:], OVERLOADS: [(0, stops)]}
        return Answer(plan_of(routes[seed]) if seed in routes else None)

    return solve
