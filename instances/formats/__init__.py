"""Every way in and out. Files are read by their content and written by their extension."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from routelab.instances import _catalogue, samples
from routelab.instances._wording import quoted
from routelab.instances.diagnosis import explain
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.exports import WRITERS
from routelab.instances.files import PathLike, check_writable, decode, read_bytes, write_atomically
from routelab.instances.formats import _keywords, _routes, _solomon, _vrplib
from routelab.instances.formats._text import lines
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

__all__ = ["PLAN_SUFFIXES", "check_target", "read_instance", "read_plan", "write_plan"]

_WRITERS = {
    **WRITERS,
    ".sol": lambda instance, plan, figures: _routes.render(instance, plan, figures).encode(),
}
PLAN_SUFFIXES = tuple(_WRITERS)
_SAMPLE = "sample:"
_HEAD = 65_536  # characters in which a format must show itself


def read_instance(path: PathLike) -> Instance:
    """Read an instance from a file, or the built-in sample `sample:NAME`."""
    if (given := os.fspath(path)).startswith(_SAMPLE):
        return samples.load(given.removeprefix(_SAMPLE))
    data = read_bytes(path)
    with _blaming(path):
        text = decode(data)
        head = text[:_HEAD]
        if _routes.is_plan(head):
            raise InputError("this is a plan, not an instance")
        if _solomon.recognises(head):
            instance = _solomon.read(text, Path(path).stem)
        elif _keywords.recognises(head):
            instance = _vrplib.read(text, Path(path).stem)
        else:
            first = next(lines(head), None)
            begins = f"; it begins {quoted(first.text.strip())}" if first else ""
            raise InputError(f"this is not a Solomon, VRPLIB or TSPLIB instance{begins}")
    return _catalogue.identified(instance, data, text)


def read_plan(path: PathLike, instance: Instance) -> Plan:
    """Read a route file for an instance. Whether the plan keeps the rules is not checked."""
    data = read_bytes(path)
    with _blaming(path):
        return _routes.read(decode(data), instance)


def write_plan(path: PathLike, instance: Instance, plan: Plan) -> None:
    """Write a plan atomically, in the format that the path's extension names."""
    render = _WRITERS[_suffix(path)]
    evaluation = evaluate(instance, plan if plan.unserved else explain(instance, plan))
    write_atomically(path, render(instance, plan, evaluation))


def check_target(path: PathLike) -> None:
    """Raise InputError now if `write_plan` could not write there later."""
    _suffix(path)
    check_writable(path)


def _suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        fault = f"the extension {suffix} is unknown" if suffix else "the name has no extension"
        raise InputError(f"{fault}; a plan is written as {', '.join(PLAN_SUFFIXES)}", path)
    return suffix


@contextmanager
def _blaming(path: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, path, error.line) from None
