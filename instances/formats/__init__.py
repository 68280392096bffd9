"""Every way in and out. Files are read by their content and written by their extension."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from routelab.instances import _catalogue, matrices, samples, tables
from routelab.instances._wording import quoted
from routelab.instances.diagnosis import explain
from routelab.instances.errors import InputError, blaming
from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.exports import WRITERS, check_format, table_plan
from routelab.instances.files import PathLike, check_writable, decode, read_bytes, write_atomically
from routelab.instances.formats import _keywords, _routes, _solomon, _vroom, _vrplib
from routelab.instances.formats._text import lines
from routelab.instances.model import Instance
from routelab.instances.plan import Plan
from routelab.instances.validation import MAX_LIST_BYTES

__all__ = ["PLAN_SUFFIXES", "check_target", "kind_of", "read_instance", "read_plan", "write_plan"]

_WRITERS: dict[str, Callable[[Instance, Plan, Evaluation], bytes]] = {
    **WRITERS,
    ".sol": lambda instance, plan, figures: _routes.render(instance, plan, figures).encode(),
}
PLAN_SUFFIXES = tuple(_WRITERS)
PROJECT_SUFFIX, PROJECT_INDEX = ".routelab", "project.json"
_SAMPLE = "sample:"
_NO_CHOICES = tables.Choices()
_HEAD = 65_536  # characters in which a format must show itself
_KNOWN = "a table, a matrix, a VROOM request, or a Solomon, VRPLIB or TSPLIB instance"
Kind = Literal["instance", "table", "matrix", "plan", "roads", "project"]


def kind_of(path: PathLike) -> Kind:
    """Tell what a file holds. Anything unknown is left to the reader of an `instance`."""
    if os.fspath(path).startswith(_SAMPLE):
        return "instance"
    return "project" if is_project(path) else _kind(path, read_bytes(path))


def names_project(path: PathLike) -> bool:
    """Whether a path has the extension of a project."""
    return Path(path).suffix.lower() == PROJECT_SUFFIX


def is_project(path: PathLike) -> bool:
    """Whether a file is a project, by its name or by the first member of its zip archive."""
    head = b""
    with suppress(OSError, ValueError):
        if Path(path).is_file():  # a pipe can be read only once
            with Path(path).open("rb") as file:
                head = file.read(30 + len(PROJECT_INDEX))
    return names_project(path) or (head[:2], head[30:]) == (b"PK", PROJECT_INDEX.encode())


def _head(data: bytes) -> str:
    try:
        return decode(data[:_HEAD])
    except InputError:
        return ""


def _kind(path: PathLike, data: bytes) -> Kind:
    head = _head(data)
    if _routes.is_plan(head):
        return "plan"
    if _solomon.recognises(head) or _keywords.recognises(head):
        return "instance"
    if _vroom.is_request(head, data) and not tables.is_table(path, data):
        return "instance"
    from routelab.instances.roads.offline import is_road_file  # a benchmark need not wait for it

    tests: dict[Kind, Callable[[PathLike, bytes], bool]] = {
        "roads": is_road_file,
        "plan": table_plan.is_plan,
        "matrix": matrices.is_matrix,
        "table": tables.is_table,
    }
    return next((kind for kind, test in tests.items() if test(path, data)), "instance")


def read_instance(path: PathLike, choices: tables.Choices = _NO_CHOICES) -> Instance:
    """Read an instance from a file, or the built-in sample `sample:NAME`."""
    if (given := os.fspath(path)).startswith(_SAMPLE):
        return samples.load(given.removeprefix(_SAMPLE))
    if is_project(path):
        raise InputError("this is a project, which the window, solve, check and replay open", path)
    data = read_bytes(path)
    match _kind(path, data):
        case "plan":
            raise InputError("this is a plan, not an instance", path)
        case "roads":
            raise InputError("this is a map without stops; give it to a stop list (--roads)", path)
        case "matrix":
            del data  # which the reader would otherwise hold twice
            return matrices.read_alone(path, choices)
        case "table":
            del data
            return tables.read_stops(path, choices)
    with blaming(path):
        _check_size(data)
        text, name = decode(data), Path(path).stem
        head = text[:_HEAD]
        if _solomon.recognises(head):
            instance = _solomon.read(text, name)
        elif _keywords.recognises(head):
            instance = _vrplib.read(text, name)
        elif _vroom.recognises(text):
            return _vroom.read(text, name)
        else:
            first = next(lines(head), None)
            begins = f"; it begins {quoted(first.text.strip())}" if first else ""
            raise InputError(f"this is not {_KNOWN}{begins}")
    return _catalogue.identified(instance, data, text)


def _check_size(data: bytes) -> None:
    """Refuse what is too large before it is decoded, which doubles the memory."""
    if len(data) <= _HEAD:
        return
    head = _head(data)
    if _keywords.recognises(head) and not _solomon.recognises(head):
        if _vrplib.announces_matrix(head):
            return
    elif head.lstrip().startswith("{"):
        return _vroom.check_size(data)
    _check_list_size(data, "an instance without a matrix")


def _check_list_size(data: bytes, what: str) -> None:
    if len(data) > MAX_LIST_BYTES:
        raise InputError(f"the file is over the limit of {MAX_LIST_BYTES >> 20} MB for {what}")


def read_plan(path: PathLike, instance: Instance) -> Plan:
    """Read a route file or an exported table. Whether the plan keeps the rules is not checked."""
    data = read_bytes(path)
    if table_plan.is_plan(path, data):
        return table_plan.read(path, instance)
    with blaming(path):
        _check_list_size(data, "a route file")
        return _routes.read(decode(data), instance)


def write_plan(path: PathLike, instance: Instance, plan: Plan) -> None:
    """Write a plan atomically, in the format that the path's extension names."""
    render = _WRITERS[_suffix(path)]
    evaluation = evaluate(instance, plan if plan.unserved else explain(instance, plan))
    write_atomically(path, render(instance, plan, evaluation))


def check_target(path: PathLike, instance: Instance | None = None) -> None:
    """Raise InputError now if `write_plan` could not write there later."""
    suffix = _suffix(path)
    if instance is not None:
        with blaming(path):
            check_format(suffix, instance)
    check_writable(path)


def _suffix(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        fault = f"the extension {suffix} is unknown" if suffix else "the name has no extension"
        raise InputError(f"{fault}; a plan is written as {', '.join(PLAN_SUFFIXES)}", path)
    return suffix
