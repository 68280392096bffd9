"""Where each layout has its splitters."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QSplitter, QWidget


class Splitters(QObject):
    """Remembers the sizes that the user drags, also between launches, under a layout's name."""

    def __init__(self, settings: QSettings, splitters: Mapping[str, QSplitter]) -> None:
        super().__init__(next(iter(splitters.values())))
        self._settings, self._splitters, self._layout = settings, splitters, ""
        for name, splitter in splitters.items():
            splitter.splitterMoved.connect(partial(self._remember, name))

    def arrange(self, layout: str, usual: Mapping[str, Sequence[int]]) -> None:
        """Give some splitters their sizes in a layout: the user's, or else the `usual` ones."""
        self._layout = layout
        for name, sizes in usual.items():
            words = str(self._settings.value(f"splitters/{layout}/{name}", "")).split()
            if len(words) == len(sizes) and all(word.isdecimal() for word in words):
                sizes = [int(word[:5]) or size for word, size in zip(words, sizes, strict=True)]
            splitter, sizes = self._splitters[name], list(sizes)
            if len(sizes) == 3:  # the sides keep their widths, whatever the window's
                sides = (sizes[at] for at in (0, 2) if _is_shown(splitter.widget(at)))
                sizes[1] = max(1, splitter.width() - sum(sides) - 2)
            splitter.setSizes(sizes)

    def _remember(self, name: str, position: int, handle: int) -> None:
        sizes = " ".join(map(str, self._splitters[name].sizes()))
        self._settings.setValue(f"splitters/{self._layout}/{name}", sizes)


def _is_shown(pane: QWidget | None) -> bool:
    return pane is not None and not pane.isHidden()
