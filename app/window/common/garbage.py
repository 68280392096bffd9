"""Keep Python's garbage collector away from objects that last as long as the process."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def lasting_objects() -> Iterator[None]:
    """Exempt from collection whatever exists at the end of the block.

    Qt's bindings and numba make a few hundred thousand objects. A collection that goes through them
    holds up every thread for a tenth of a second.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
