"""What a process with a window holds: memory, objects and threads."""

import ctypes
import gc
import sys
import threading
import weakref
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication, QGraphicsScene


class Census(NamedTuple):
    """Objects are counted by their class. `megabytes` are resident."""

    megabytes: float
    allocated: float | None
    python_objects: Counter[str]
    qt_objects: Counter[str]
    python_threads: int
    native_threads: int
    processes: int

    def since(self, earlier: "Census") -> tuple[float, int, int]:
        """Return the megabytes, the Python objects and the Qt objects that were gained."""
        return (
            self.megabytes - earlier.megabytes,
            self.python_objects.total() - earlier.python_objects.total(),
            self.qt_objects.total() - earlier.qt_objects.total(),
        )


def take() -> Census:
    """Count, once whatever is only waiting to be freed has gone."""
    gc.unfreeze()
    gc.collect()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    qt, process = qt_objects(), psutil.Process()
    python = python_objects()
    gc.freeze()  # as the window does, so that collections stay short
    # Python knows a QThread only as a dummy that never ends. The system's count has those.
    threads = [t for t in threading.enumerate() if not isinstance(t, threading._DummyThread)]
    megabytes = process.memory_info().rss / 1e6
    counts = len(threads), native_threads(), len(process.children())
    return Census(megabytes, allocated(), python, qt, *counts)


class _Heap(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    _names = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    _fields_ = [(name, ctypes.c_size_t) for name in _names.split()]


def allocated() -> float | None:
    """Return the megabytes that malloc has handed out and not got back, where it tells them.

    Resident memory also counts what is freed but kept for reuse, so it grows without any leak.
    """
    ask = getattr(ctypes.CDLL(None), "mallinfo2", None) if sys.platform == "linux" else None
    if ask is None:
        return None
    ask.restype = _Heap
    heap = ask()
    return (heap.uordblks + heap.hblkhd) / 1e6


def python_objects() -> Counter[str]:
    """Count what the collector tracks, less the caches of `abc`, which empty and fill by turns."""
    every = gc.get_objects()
    refs = [each for each in every if type(each) is weakref.ref and issubclass(type(each()), type)]
    cached = {id(part) for each in refs for part in (each, each.__callback__)}
    return Counter(type(each).__name__ for each in every if id(each) not in cached)


def native_threads() -> int:
    """Count the system's threads, less those of Qt's own pools where the system names them.

    Qt paints with up to one for each core, and ends them after half a minute without work.
    """
    if not (tasks := Path("/proc/self/task")).is_dir():
        return psutil.Process().num_threads()
    names = []
    for task in tasks.iterdir():
        with suppress(OSError):  # it has just ended
            names.append((task / "comm").read_text().strip())
    return sum(name != "Thread (pooled)" for name in names)


def qt_objects() -> Counter[str]:
    """Count every window, all that it owns, and the items of its plots."""
    tops = [top for top in QApplication.topLevelWidgets() if top.parent() is None]
    owned = [each for top in tops for each in (top, *top.findChildren(QObject))]
    items = [item for each in owned if isinstance(each, QGraphicsScene) for item in each.items()]
    return Counter(type(each).__name__ for each in (*owned, *items))
