"""The workers of a Dask cluster. Instances and results travel through the scheduler."""

import logging
import time
from collections.abc import Hashable
from contextlib import suppress
from importlib.metadata import version
from queue import Empty, SimpleQueue
from typing import Any

from routelab.instances.errors import InputError
from routelab.solvers.experiments.design import possible_methods
from routelab.solvers.experiments.execution.work import Done, failure, perform, unpack
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running import revisions
from routelab.solvers.running.settings import Settings

_CONNECTING_SECONDS = 10
_SILENT_SECONDS = 60  # after which a scheduler counts as lost; Dask itself would wait for ever
_COUNTING_SECONDS = 1.0
_FETCHING_SECONDS = 5
_AHEAD = 3  # runs handed over for each thread, so that none waits for the network


class Cluster:
    """Dask gives the runs of a lost worker to another. Workers may come and go at any time."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            cause = 'a cluster needs Dask: in the clone, run pip install ".[cluster]"'
            raise InputError(cause) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report what matters
        try:
            self._client: Any = Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._address, self._version = address, version("routelab")
        self._instances: dict[str, Any] = {}
        self._tags: dict[Any, Hashable] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self.size, self._counted = 0, 0.0
        self._count()

    @property
    def room(self) -> int:
        return _AHEAD * self.size - len(self._tags)

    def submit(self, tag: Hashable, loaded: Loaded, settings: Settings) -> None:
        digest = loaded.subject.digest
        try:
            # A task and not scattered data, so that the scheduler can give it to a new worker.
            if digest not in self._instances:
                self._instances[digest] = self._client.submit(bytes, loaded.pickled, pure=False)
            instance = self._instances[digest]
            arguments = self._version, _revisions(settings), digest, instance, settings
            future = self._client.submit(_remote, *arguments, pure=False)
        except Exception as error:
            raise self._lost() from error
        self._tags[future] = tag
        future.add_done_callback(self._ended.put)

    def collect(self, seconds: float) -> list[tuple[Hashable, Done]]:
        self._count()
        try:
            future = self._ended.get(timeout=seconds)
        except Empty:
            return []
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        try:
            done = future.result(timeout=_FETCHING_SECONDS)
        except TimeoutError:  # its worker has left, so Dask makes the run again when it can
            self._ended.put(future)
            return []
        except KilledWorker:
            done = failure("every worker that tried it died")
        except Exception as error:  # `perform` raises nothing, so the fault is not the run's
            raise InputError(f"the cluster at {self._address} cannot make a run: {error}") from None
        return [(self._tags.pop(future), done)]

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)

    def _count(self) -> None:
        if time.monotonic() > self._counted + _COUNTING_SECONDS:
            try:
                if self._client.status != "running":
                    raise OSError(self._client.status)
                threads = self._client.nthreads(callback_timeout=_SILENT_SECONDS)
                self.size = sum(threads.values())
            except Exception as error:
                raise self._lost() from error
            self._counted = time.monotonic()

    def _lost(self) -> InputError:
        return InputError(f"the Dask scheduler at {self._address} no longer answers")


def _revisions(settings: Settings) -> str:
    return revisions.in_words(revisions.installed(possible_methods(settings)))


def _remote(wanted: str, methods: str, digest: str, pickled: bytes, settings: Settings) -> Done:
    if (found := version("routelab")) != wanted:
        raise InputError(f"a worker has Routelab {found}, not {wanted}")
    if (found := _revisions(settings)) != methods:
        raise InputError(f"a worker has {found}, not {methods}")
    return perform(unpack(digest, pickled), settings)
