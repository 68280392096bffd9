"""Texts and tags that a map repeats many times, each kept once."""

from routelab.instances.roads.atlas import Tags
from routelab.instances.roads.profiles.keys import is_kept


class Texts(dict[str, int]):
    """Gives each text the next number when it is first looked up. The empty text has 0."""

    def __init__(self) -> None:
        super().__init__({"": 0})

    def __missing__(self, text: str) -> int:
        return self.setdefault(text, len(self))


class TagSets:
    """Numbers the tags that may matter to a vehicle. The empty set has 0."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[tuple[str, str], ...], int] = {(): 0}

    def number(self, tags: Tags) -> int:
        """Return the number of what is kept of some tags."""
        kept = tuple(sorted([pair for pair in tags.items() if is_kept(pair[0])]))
        return self._numbers.setdefault(kept, len(self._numbers))

    def all(self) -> tuple[Tags, ...]:
        """Return the sets in the order of their numbers."""
        return tuple(map(dict, self._numbers))
