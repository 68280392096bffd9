"""A scenario's result, as it goes into a project and comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from routelab.solvers.parameters import Params, Value


@dataclass(frozen=True)
class Kept:
    """An `outcome` of the scenario of that `name`. It has its case, which was made with `params`.

    `studies` are other runs of the case. `shown` is the number of the plan on the map, from 0, or
    the time; looking at another one makes no other result.
    """

    name: str
    params: Any
    outcome: Any
    studies: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    shown: float | None = field(default=None, compare=False)


def values_of(params: Params) -> dict[str, Value]:
    """Return every parameter by name."""
    return {each.name: getattr(params, each.name) for each in params.describe()}


def changes_of(name: str, params: Params) -> dict[str, Value]:
    """Return the parameters that differ from their defaults, by key."""
    values = ((each, getattr(params, each.name)) for each in params.describe())
    return {f"{name}.{each.name}": value for each, value in values if value != each.default}


def params_of(cls: Any, values: Mapping[str, Value]) -> Any:
    """Return parameters of a class, less those that this version does not know."""
    return cls(**{each.name: values[each.name] for each in cls.describe() if each.name in values})
