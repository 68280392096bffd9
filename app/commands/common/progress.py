"""Progress bars. They go to standard error, and only if that is a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from tqdm import tqdm

_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"


class Show(Protocol):
    """Draws the share that is done, with a remark behind it."""

    def __call__(self, share: float, remark: str = "", /) -> None: ...


def on_terminal() -> bool:
    """Return whether anyone sees a progress bar."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress_bar(title: str) -> Iterator[Show]:
    """Show a bar, and erase it at the end."""
    hidden = not on_terminal()
    with tqdm(
        desc=title,
        total=1.0,
        bar_format=_LAYOUT,
        miniters=0,
        leave=False,
        dynamic_ncols=True,
        disable=hidden,
    ) as bar:

        def show(share: float, remark: str = "", /) -> None:
            bar.n = min(share, 1.0)
            bar.set_postfix_str(remark, refresh=False)
            bar.update(0)

        yield show
