"""Worker processes on this machine, by loky, which can end a run that is under way.

A dead process breaks its whole executor, so each process has an executor of its own.
"""

import multiprocessing
import os
import signal
from collections.abc import Hashable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from threading import Thread
from typing import Any, NamedTuple

from loky import ProcessPoolExecutor

from routelab.instances.errors import InputError
from routelab.solvers.experiments.execution.work import Done, failure, perform, unpack
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running.settings import Settings


class _Job(NamedTuple):
    tag: Hashable
    arguments: tuple[str, bytes, Settings]
    executor: Any
    started: Future[int] | None
    """For a second try: it succeeds if the new process could start."""


class Pool:
    """Processes start as they are needed. A run whose process dies is tried once more."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._idle: list[Any] = []
        self._jobs: dict[Future[Done], _Job] = {}

    @property
    def room(self) -> int:
        return self.size - len(self._jobs)

    def submit(self, tag: Hashable, loaded: Loaded, settings: Settings) -> None:
        executor = self._idle.pop() if self._idle else _new_executor()
        self._send(_Job(tag, (loaded.subject.digest, loaded.pickled, settings), executor, None))

    def collect(self, seconds: float) -> list[tuple[Hashable, Done]]:
        ended: list[tuple[Hashable, Done]] = []
        for future in wait(self._jobs, seconds, FIRST_COMPLETED).done:
            job = self._jobs.pop(future)
            if not future.exception():
                self._idle.append(job.executor)
                ended.append((job.tag, future.result()))
            elif job.started is None:
                self._retry(job)
            else:
                job.executor.shutdown(kill_workers=True)
                if job.started.exception():
                    raise InputError("a worker process cannot start")
                ended.append((job.tag, failure("its process died twice")))
        return ended

    def close(self) -> None:
        for executor in (*self._idle, *(job.executor for job in self._jobs.values())):
            executor.shutdown(kill_workers=True)
        self._idle, self._jobs = [], {}

    def _send(self, job: _Job) -> None:
        try:
            future = job.executor.submit(_perform, *job.arguments)
        except BrokenExecutor as error:  # its process died while it was idle
            (future := Future()).set_exception(error)
        self._jobs[future] = job

    def _retry(self, job: _Job) -> None:
        job.executor.shutdown(kill_workers=True)
        executor = _new_executor()
        self._send(job._replace(executor=executor, started=executor.submit(os.getpid)))


def _new_executor() -> Any:
    return ProcessPoolExecutor(1, context=multiprocessing.get_context("spawn"), initializer=_set_up)


def _set_up() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends Ctrl-C to the whole group
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _perform(digest: str, pickled: bytes, settings: Settings) -> Done:
    return perform(unpack(digest, pickled), settings)
