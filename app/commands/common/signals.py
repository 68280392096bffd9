"""Ctrl-C, and what means the same: SIGTERM from `kill`, and SIGHUP from a closed terminal."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_REQUESTS_TO_END = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]


@contextmanager
def on_ctrl_c(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Give Ctrl-C, SIGTERM and SIGHUP to a handler. What `nohup` ignores stays ignored."""
    heeded = [each for each in _REQUESTS_TO_END if signal.getsignal(each) != signal.SIG_IGN]
    before = {each: signal.signal(each, handler) for each in (signal.SIGINT, *heeded)}
    try:
        yield
    finally:
        for each, earlier in before.items():
            signal.signal(each, earlier)
