"""The pool of worker processes, when a run is under way or a process dies."""

import multiprocessing
import time

from routelab import read
from routelab.solvers.experiments.execution import workers
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running.settings import Settings

LONG = Settings(seconds=600)


def town():
    return Loaded.of(read("sample:town-5"), "town")


def test_closing_ends_a_run_that_is_under_way():
    pool, began = workers.start(1), time.monotonic()
    pool.submit("long", town(), LONG)
    assert (pool.collect(0.5), pool.room) == ([], 0)
    pool.close()
    assert not multiprocessing.active_children() and time.monotonic() - began < 60


def test_a_run_whose_process_dies_twice_fails():
    pool = workers.start(1)
    pool.submit("long", town(), LONG)
    multiprocessing.active_children()[0].kill()
    while not any(job.started and job.started.done() for job in pool._jobs.values()):
        assert pool.collect(0.05) == []
    multiprocessing.active_children()[0].kill()
    [(tag, done)] = pool.collect(60)
    pool.close()
    assert tag == "long" and "died twice" in done.figures.error
