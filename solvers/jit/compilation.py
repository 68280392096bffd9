"""Compile the kernels once, in a child process, and load them from the cache afterwards."""

import contextlib
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from itertools import accumulate

from routelab.solvers import jit

MAIN = jit.MAIN
_loading = threading.Lock()


def is_compiled(group: str = MAIN) -> bool:
    """Return whether the cache holds the kernels, so that loading takes under a second."""
    return jit.DISABLED or jit.is_marked(_mark(group))


def trouble() -> str:
    """Return a sentence on why the kernels cannot be kept for the next start, or nothing."""
    return "" if jit.DISABLED else jit.cache_trouble()


def compile_in_child(
    progress: Callable[[float], None] = lambda share: None,
    cancelled: Callable[[], bool] = lambda: False,
    group: str = MAIN,
) -> bool:
    """Fill the cache unless it is full, and block until then. Return False if cancelled.

    `progress` gets the share that is done. Both callables are called on the caller's thread, about
    twenty times a second. If the child fails, `load` compiles in this process instead.
    """
    if is_compiled(group):
        return True
    share = 0.0

    def listen() -> None:
        nonlocal share
        for line in child.stdout or ():
            with contextlib.suppress(ValueError):  # a plug-in may print too
                share = float(line)

    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, group],
            env=jit.child_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return True
    with child:
        listener = threading.Thread(target=listen, name="compile-progress")
        listener.start()
        try:
            while listener.is_alive():
                if cancelled():
                    return False
                progress(share)
                listener.join(0.05)
        finally:
            child.kill()
            listener.join()
    return True


def load(group: str = MAIN) -> None:
    """Make a group's kernels callable in this process: from the cache, or else by compiling."""
    with _loading:
        _load_once(group)


@cache
def _load_once(group: str) -> None:
    _build(group, lambda share: None)


def _mark(group: str) -> str:
    return jit.READY if group == MAIN else f"{jit.READY}-{group}"


def _build(group: str, progress: Callable[[float], None]) -> None:
    if jit.DISABLED:
        return
    module = import_module(group)
    if group == MAIN:
        module.methods("search")
    kernels = [kernel for kernel in jit.KERNELS if kernel.group == group]
    efforts = list(accumulate(kernel.effort for kernel in kernels))
    cached = True
    for kernel, done in zip(kernels, efforts, strict=True):
        cached &= kernel.prepare()
        progress(done / efforts[-1])
    if cached:
        jit.mark(_mark(group))


if __name__ == "__main__":
    _build(sys.argv[1], lambda share: print(share, flush=True))
