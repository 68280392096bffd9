"""The pool of worker processes, under the limits of other systems."""

import multiprocessing

from routelab.solvers.experiments.execution import pool


def test_more_workers_than_windows_can_wait_for_are_all_heard(monkeypatch):
    def wait_as_on_windows(pipes, seconds, wait=pool.wait):
        assert len(pipes) <= 63
        return wait(pipes, seconds)

    monkeypatch.setattr(pool, "wait", wait_as_on_windows)
    crew, pipes = pool.Pool(70), [multiprocessing.Pipe() for _ in range(70)]
    crew._workers = [pool._Worker(None, ours) for ours, _ in pipes]
    for _, theirs in pipes:
        theirs.send(None)

    assert crew.collect(1) == []
    assert all(worker.ready for worker in crew._workers)
