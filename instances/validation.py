"""The rules that every instance keeps, whichever way it was made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from routelab.instances.errors import InputError

if TYPE_CHECKING:
    from routelab.instances.model import Instance

MAX_STOPS = 50_000
MAX_MATRIX_NODES = 6_000
"""The most nodes of an instance whose legs are given as a matrix."""


def validate(instance: Instance, objectives: Sequence[str]) -> None:
    """Raise InputError at the first value that makes no sense."""
    if instance.objective not in objectives:
        raise InputError(f"unknown objective {instance.objective!r}; use {', '.join(objectives)}")
    if len(instance.stops) > MAX_STOPS:
        raise InputError(f"{len(instance.stops):,} stops are over the limit of {MAX_STOPS:,}")
    nodes = len(instance.depots) + len(instance.stops)
    if instance.travel.size != nodes:
        raise InputError(f"there are {nodes} depots and stops but legs for {instance.travel.size}")
