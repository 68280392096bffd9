"""Copy between a scenario's own classes and those that are stored, by the names of the fields."""

from dataclasses import fields
from typing import Any, TypeVar

T = TypeVar("T")


def copied(kind: type[T], source: object, **given: Any) -> T:
    """Make a dataclass whose fields, unless they are `given`, are the source's attributes."""
    names = (each.name for each in fields(kind) if each.init)  # type: ignore[arg-type]
    return kind(**{name: getattr(source, name) for name in names if name not in given}, **given)
