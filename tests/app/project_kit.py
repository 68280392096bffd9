"""Saving a project, opening it again, and comparing the two."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from routelab.instances.roads.kept import keep
from routelab.solvers.project import archive


def is_model(kind):
    return dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")


def names_of(kind):
    return getattr(kind, "_fields", None) or [each.name for each in dataclasses.fields(kind)]


def spelt_out(value):
    """Return every field below a value as lists and dicts, to compare two of them."""
    if is_model(type(value)):
        return {name: spelt_out(getattr(value, name)) for name in names_of(type(value))}
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return {key: spelt_out(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return isinstance(value, list), [*map(spelt_out, value)]
    return spelt_out(keep(value)) if hasattr(value, "paths") else value


def reopened(folder, project):
    archive.write(folder / "p.routelab", project)
    return archive.read(folder / "p.routelab")
