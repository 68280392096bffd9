"""What every command that computes does first: load the kernels, and take over Ctrl-C."""

import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from routelab.app.commands.common.progress import on_terminal, progress_bar
from routelab.app.commands.common.signals import on_ctrl_c
from routelab.solvers.jit import compilation

_PATIENCE = 5.0  # seconds


def load_kernels(groups: Iterable[str]) -> None:
    """Compile what is not in the cache, behind a progress bar, and load it."""
    if trouble := compilation.trouble():
        print(f"Note: {trouble}", file=sys.stderr)
    for group in groups:
        if not compilation.is_compiled(group):
            title = "Compiling the solvers" + ("" if trouble else " (first run only)")
            if not on_terminal():
                print(title, file=sys.stderr, flush=True)
            with progress_bar(title) as show:
                compilation.compile_in_child(show, group=group)
        compilation.load(group)


@contextmanager
def catching_ctrl_c() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag, so that it never lands inside a method or a file being written.

    SIGTERM and SIGHUP count as Ctrl-C.
    If the command has not ended a few seconds later, another Ctrl-C ends it at once.
    """
    pressed, deadline = threading.Event(), inf

    def take(*_: object) -> None:
        nonlocal deadline
        if monotonic() > deadline:
            raise KeyboardInterrupt
        deadline = min(deadline, monotonic() + _PATIENCE)
        pressed.set()

    with on_ctrl_c(take):
        yield pressed
