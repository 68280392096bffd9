"""The three ways to compile a function, and the folder that caches the machine code."""

import atexit
import contextlib
import hashlib
import os
import platform
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

import numba
import platformdirs

from routelab.solvers.core import linking
from routelab.solvers.core.bundle import numba_type

F = TypeVar("F", bound=Callable[..., Any])
DISABLED = bool(getattr(numba.config, "DISABLE_JIT", False))
MAIN = "routelab.solvers.registry"
"""The group of the kernels that the methods share."""
_FOLDER_VARIABLE = "ROUTELAB_KERNEL_FOLDER"
_UNUSED_FOR = 30 * 86_400  # seconds after which another version's folder is deleted

# Compiled code allocates nothing, so reference counting can go. `_nrt` is private to numba.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@dataclass(frozen=True)
class Kernel:
    """An entry point into compiled code. `effort` is its rough share of the compile time."""

    dispatcher: Any
    effort: float
    group: str

    def prepare(self) -> None:
        """Load or compile the one signature that its annotations give."""
        hints = get_type_hints(self.dispatcher.py_func)
        signature = tuple(numba_type(hint) for name, hint in hints.items() if name != "return")
        try:
            self.dispatcher.compile(signature)
        except Exception:  # a damaged cache can raise anything; a true fault will raise again
            try:
                self.dispatcher._cache.flush()
                self.dispatcher.compile(signature)
            except OSError:
                self.dispatcher._cache.disable()
                self.dispatcher.compile(signature)


KERNELS: list[Kernel] = []


def kernel(effort: float, group: str = MAIN) -> Callable[[F], F]:
    """Compile a function that Python calls. It is cached and releases the GIL.

    A `group` is compiled together, on its first use. It is named after a module whose import
    declares all of its kernels.
    """

    def decorate(function: F) -> F:
        if DISABLED:
            return function
        config: Any = numba.config
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
        try:  # numba reads the folder here only, so a host program keeps its own
            dispatcher = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
        finally:
            config.CACHE_DIR = theirs
        KERNELS.append(Kernel(dispatcher, effort, group))
        return cast(F, dispatcher)

    return decorate


def helper(function: F) -> F:
    """Compile a function into the kernels that call it. From Python it stays plain Python."""
    linking.register(function, inline=False)
    return function


def inlined(function: F) -> F:
    """Like `helper`, for a function on a hot path that must cost no call."""
    linking.register(function, inline=True)
    return function


@cache
def cache_folder() -> Path:
    """Return a writable folder that is named after the kernel sources.

    numba does not notice when a callee in another file changes; a new name does.
    """
    if given := os.environ.get(_FOLDER_VARIABLE):
        return Path(given)
    root = os.environ.get("ROUTELAB_CACHE") or platformdirs.user_cache_dir("routelab", False)
    folder = Path(root).absolute() / "kernels" / _fingerprint()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="routelab-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def child_environment() -> dict[str, str]:
    """Return the environment in which a child process compiles into this process's folder."""
    return {**os.environ, _FOLDER_VARIABLE: str(cache_folder())}


def mark(name: str) -> None:
    """Leave an empty file in the cache folder, and delete the folders of long unused versions."""
    folder = cache_folder()
    with contextlib.suppress(OSError):
        (folder / name).touch()
        for other in folder.parent.iterdir() if folder.parent.name == "kernels" else ():
            if (other / name).exists() and other.stat().st_mtime < time.time() - _UNUSED_FOR:
                shutil.rmtree(other)


def _fingerprint() -> str:
    # numba also ties its files to each source's path and time, so those are part of the name.
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {platform.machine()}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"core.jit import" in source or b"core.bundle import" in source or b"numba" in source:
            digest.update(f"{path} {path.stat().st_mtime}".encode(errors="replace") + source)
    return digest.hexdigest()[:16]
