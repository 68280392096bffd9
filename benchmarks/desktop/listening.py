"""What the events of a search cost, without a listener and with one. window.py reports it."""

import time
from contextlib import ExitStack
from dataclasses import replace
from statistics import median
from unittest.mock import patch

from routelab.instances import generator
from routelab.instances.model import Instance
from routelab.solvers.neighbourhood.explorer import Explorer
from routelab.solvers.running import run as runner
from routelab.solvers.running.settings import Settings
from routelab.solvers.searches.ruin_recreate import annealer_pool

STOPS = 100
_SECONDS, _TURNS = 0.25, 3  # of one run, and turns for each repeat
_TELLING = (
    (Explorer, "tell"),
    (Explorer, "_told"),
    (annealer_pool, "_events"),
    (runner, "carried"),
)


def speeds(search: str, repeats: int) -> tuple[float, float, float]:
    """Return iterations a CPU second: with the telling calls emptied, as it is, and listened to.

    The first two take turns at the very same iterations.
    """
    instance = generator.clustered(STOPS, seed=1)
    timed = Settings(search=search, seconds=_SECONDS, threads=1)
    _search(instance, timed)  # loads the kernels
    counted = replace(timed, seconds=None, iterations=_search(instance, timed)[0])
    bare, unheard = [], []
    for _ in range(_TURNS * repeats):
        with ExitStack() as stack:
            for owner, name in _TELLING:
                stack.enter_context(patch.object(owner, name, lambda *_: ()))
            bare.append(_search(instance, counted)[1])
        unheard.append(_search(instance, counted)[1])
    heard = [_search(instance, timed, listen=True)[1] for _ in range(repeats)]
    return median(bare), median(unheard), median(heard)


def _search(instance: Instance, settings: Settings, *, listen: bool = False) -> tuple[int, float]:
    run = runner.Run(instance, settings)
    while run.phase != "searching" and run.advance():
        pass
    began = time.process_time()
    while run.advance(listen=listen):
        pass
    return run.iterations, run.iterations / (time.process_time() - began)
