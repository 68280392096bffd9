"""Worker processes on this machine.

`concurrent.futures` cannot end a run that is under way, and one dead process breaks its whole pool.
"""

import multiprocessing
import signal
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from typing import Any

from routelab.instances.errors import InputError
from routelab.solvers.experiments.execution.work import Done, failure, perform, unpack
from routelab.solvers.experiments.execution.workers import MOST_WORKERS
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running.settings import Settings

_MOST_PIPES = 60  # Windows waits for at most 63 things at a time


@dataclass(frozen=True)
class _Order:
    tag: Hashable
    loaded: Loaded
    settings: Settings
    second_try: bool = False


@dataclass(eq=False)
class _Worker:
    """It gets its order once it has said that it is `ready`, so that sending never waits."""

    process: Any
    pipe: Any  # Windows has a class of its own for it
    ready: bool = False
    order: _Order | None = field(default=None, repr=False)


class Pool:
    """Processes start as they are needed. A run whose process dies is tried once more."""

    def __init__(self, size: int) -> None:
        if not 1 <= size <= MOST_WORKERS:
            raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {size}")
        self.size = size
        self._workers: list[_Worker] = []

    @property
    def room(self) -> int:
        return self.size - sum(worker.order is not None for worker in self._workers)

    def submit(self, tag: Hashable, loaded: Loaded, settings: Settings) -> None:
        self._assign(_Order(tag, loaded, settings))

    def collect(self, seconds: float) -> list[tuple[Hashable, Done]]:
        ended: list[tuple[Hashable, Done]] = []
        pipes = [worker.pipe for worker in self._workers]
        groups = [pipes[k : k + _MOST_PIPES] for k in range(0, len(pipes), _MOST_PIPES)] or [[]]
        heard = [pipe for group in groups for pipe in wait(group, seconds / len(groups))]
        for worker in [each for each in self._workers if each.pipe in heard]:
            try:
                done = worker.pipe.recv()
            except (EOFError, OSError):
                ended += self._replace(worker)
                continue
            if not worker.ready:
                worker.ready = True
                _send(worker)
            elif worker.order:
                ended.append((worker.order.tag, done))
                worker.order = None
        return ended

    def close(self) -> None:
        while self._workers:
            _end(self._workers.pop())

    def _assign(self, order: _Order) -> None:
        worker = next((each for each in self._workers if each.order is None), None)
        if worker is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            theirs.close()
            self._workers.append(worker := _Worker(process, ours))
        worker.order = order
        if worker.ready:
            _send(worker)

    def _replace(self, worker: _Worker) -> list[tuple[Hashable, Done]]:
        self._workers.remove(worker)
        status, order = _end(worker), worker.order
        if order and not order.second_try:
            self._assign(_Order(order.tag, order.loaded, order.settings, second_try=True))
        elif order and not worker.ready:
            raise InputError(f"a worker process cannot start; it ends with status {status}")
        elif order:
            return [(order.tag, failure(f"its process died twice, with status {status}"))]
        return []


def _send(worker: _Worker) -> None:
    if order := worker.order:
        with suppress(OSError):  # `collect` finds it dead
            worker.pipe.send((order.loaded.subject.digest, order.settings))
            worker.pipe.send_bytes(order.loaded.pickled)


def _end(worker: _Worker) -> int:
    worker.process.kill()
    worker.process.join()
    worker.pipe.close()
    status: int = worker.process.exitcode
    worker.process.close()
    return status


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends Ctrl-C to the whole group
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            digest, settings = pipe.recv()
            instance = unpack(digest, pipe.recv_bytes())
            # During a run the pipe stirs only if the parent has died.
            pipe.send(perform(instance, settings, lambda: not pipe.poll()))
