"""A recipe as the registry holds it."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from routelab.instances.model import Instance
from routelab.solvers.method import Method


@dataclass(frozen=True, kw_only=True)
class Recipe(Method):
    """A search from a user's file. Its `steps` also take the instance, which `on` supplies."""

    text: str
    """Its docstring, which is plain text."""
    file: Path
    line: int
    constructor: str | None
    """What builds its first plan unless the user chooses otherwise."""
    own_thread: bool = True

    def on(self, instance: Instance) -> Method:
        """Return the method that runs it on an instance."""
        return replace(self, steps=partial(self.steps, instance=instance))  # type: ignore[call-arg]
