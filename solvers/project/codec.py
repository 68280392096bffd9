"""The model as JSON and arrays, field by field.

A file names no class. The reader follows the annotations from `Project` down, and makes only what
is in `CLASSES`. A key that it does not know is skipped, and a missing one takes its default.
"""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache
from math import isfinite
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from routelab.instances.errors import InputError
from routelab.instances.io.documents import MOST_BITS
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import Depot, Instance, Lock, Stop, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Route, Tours, Unserved, Visit
from routelab.instances.roads.kept import KeptStreets, KnownLegs, Network, RoadMap, keep
from routelab.instances.streets import Streets
from routelab.instances.travel import Travel
from routelab.solvers.project.contents import Project, SavedRun, SavedScenario
from routelab.solvers.project.results import SavedResult
from routelab.solvers.project.saved_courier import SavedComparison, SavedStaff
from routelab.solvers.project.saved_periods import SavedFronts, SavedJudged
from routelab.solvers.project.saved_relief import SavedSimulation, SavedStage, SavedVehicle
from routelab.solvers.proof import Proof
from routelab.solvers.running.run import Batch, Change, Record
from routelab.solvers.running.settings import Settings
from routelab.solvers.scenarios.courier.case import Mode
from routelab.solvers.scenarios.courier.plan import Day, Trip
from routelab.solvers.scenarios.kept import Kept
from routelab.solvers.scenarios.relief.fleet import Call
from routelab.solvers.scenarios.relief.model import Case, Event, Incident, News, Request
from routelab.solvers.scenarios.relief.planning.parts import Part

CLASSES: frozenset[type] = frozenset(
    {
        *(Project, SavedRun, SavedScenario),
        *(Instance, Depot, Stop, VehicleType, Lock, Travel, Units),
        *(KeptStreets, KnownLegs, RoadMap, Network),
        *(Plan, Route, Visit, Unserved, Tours),
        *(Settings, Record, Batch, Change, Proof),
        *(News, Request, Incident),
        *(SavedResult, SavedFronts, SavedJudged),
        *(SavedSimulation, SavedStage, SavedVehicle, Case, Event, Call, Part),
        *(SavedComparison, SavedStaff, Mode, Day, Trip),
    }
)
_NOT_FINITE = ("inf", "-inf", "nan")
_NOUNS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class Field(NamedTuple):
    """A field of one of the `CLASSES`. Its `key` is its name without a leading underscore."""

    name: str
    key: str
    kind: Any
    required: bool
    init: bool


@cache
def fields_of(kind: Any) -> tuple[Field, ...]:
    """Return the fields of a dataclass or a named tuple."""
    hints, none = get_type_hints(kind), dataclasses.MISSING
    if dataclasses.is_dataclass(kind):
        found = [
            (each.name, each.default is none and each.default_factory is none, each.init)
            for each in dataclasses.fields(kind)
        ]
    else:
        found = [(name, name not in kind._field_defaults, True) for name in kind._fields]
    return tuple(Field(name, name.lstrip("_"), hints[name], *rest) for name, *rest in found)


class Writer:
    """Arrays and instances become `members` of their own, each once however often it is used."""

    def __init__(self) -> None:
        self.members: dict[str, Any] = {}
        self._names: dict[int, tuple[str, object]] = {}  # holds the object, so its id stays its own
        self._kept: dict[int, KeptStreets] = {}

    def plain(self, value: Any) -> Any:
        """Return a value as JSON can hold it."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float):
            return value if isfinite(value) else str(value)
        if value is None or isinstance(value, int | str):
            return value
        if isinstance(value, np.ndarray):
            return self._member("arrays/{}.npy", value, lambda array: array)
        if isinstance(value, Instance):
            return self._member("instances/{}.json", value, self._object)
        if type(value) in CLASSES:
            return self._object(value)
        if isinstance(value, Kept):
            return self._object(SavedResult.of(value))
        if isinstance(value, Mapping):
            return {str(key): self.plain(item) for key, item in value.items()}
        if isinstance(value, tuple | list | frozenset):
            return [*map(self.plain, sorted(value) if isinstance(value, frozenset) else value)]
        if isinstance(value, date):
            return value.isoformat()
        if hasattr(value, "paths"):
            if id(value) not in self._kept:
                self._kept[id(value)] = keep(value)
            return self._object(self._kept[id(value)])
        raise TypeError(f"a project cannot hold a {type(value).__name__}")

    def _object(self, value: Any) -> dict[str, Any]:
        kind: Any = type(value)
        return {each.key: self.plain(getattr(value, each.name)) for each in fields_of(kind)}

    def _member(self, pattern: str, value: Any, content: Callable[[Any], Any]) -> str:
        if id(value) not in self._names:
            name = pattern.format(len(self._names))
            self._names[id(value)] = name, value
            self.members[name] = content(value)
        return self._names[id(value)][0]


class Reader:
    """`member` returns the JSON or the array of a name."""

    def __init__(self, member: Callable[[str], Any]) -> None:
        self._member = cache(member)
        self._instances: dict[str, Instance] = {}
        self._array = cache(self._cast)

    def make(self, kind: Any, given: Any, place: str) -> Any:
        """Return a value of a kind, or raise an InputError that names the place."""
        if kind in _NOUNS:
            return _simple(kind, given, place)
        if kind is Instance:
            if (name := _simple(str, given, place)) not in self._instances:
                self._instances[name] = self._instance(name)
            return self._instances[name]
        if kind is Streets or kind in CLASSES:
            return self._object(KeptStreets if kind is Streets else kind, given, place)
        if kind is Kept:
            return self._object(SavedResult, given, place).kept(place)
        if kind is date:
            return _date(_simple(str, given, place), place)
        origin, parts = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType):
            return self._either(parts, given, place)
        if origin is Literal:
            _need(given in parts, place, f"one of {', '.join(map(str, parts))}")
            return given
        if origin in (np.ndarray, NDArray):
            array = self._array(_simple(str, given, place), wanted := _element(parts[-1]))
            _need(array is not None, place, f"an array of {wanted.__name__}")
            return array
        if origin in (Mapping, dict):
            _need(isinstance(given, dict), place, "an object")
            return {parts[0](k): self.make(parts[1], v, f"{place}.{k}") for k, v in given.items()}
        if origin in (tuple, list, frozenset):
            _need(isinstance(given, list), place, "a list")
            if origin is not tuple or parts[-1] is ...:
                parts = parts[:1] * len(given)
            _need(len(parts) == len(given), place, f"a list of {len(parts)}")
            return origin(self.make(parts[k], v, f"{place}[{k}]") for k, v in enumerate(given))
        raise TypeError(f"a project cannot hold a {kind}")

    def _instance(self, name: str) -> Any:
        given = self._member(name)
        stops = given.get("stops") if isinstance(given, dict) else None
        if isinstance(stops, list) and len(stops) > MAX_STOPS:
            raise InputError(f"{name} is over the limit of {MAX_STOPS:,} stops")
        return self._object(Instance, given, name)

    def _cast(self, name: str, wanted: Any) -> NDArray[Any] | None:
        array = self._member(name)
        fits = isinstance(array, np.ndarray) and array.ndim and np.can_cast(array.dtype, wanted)
        return np.ascontiguousarray(array, wanted) if fits else None

    def _either(self, kinds: tuple[Any, ...], given: Any, place: str) -> Any:
        if given is None and NoneType in kinds:
            return None
        if type(given) in kinds and type(given) in _NOUNS:
            return _simple(type(given), given, place)
        *first, last = (kind for kind in kinds if kind is not NoneType)
        for kind in first:
            try:
                return self.make(kind, given, place)
            except InputError:
                continue
        return self.make(last, given, place)

    def _object(self, kind: Any, given: Any, place: str) -> Any:
        _need(isinstance(given, dict), place, "an object")
        values: dict[str, Any] = {}
        later: dict[str, Any] = {}
        for name, key, field_kind, required, init in fields_of(kind):
            if key in given:
                value = self.make(field_kind, given[key], f"{place}.{key}")
                (values if init else later)[name] = value
            elif required:
                raise InputError(f"{place} has no {key}")
        made = kind(**values)
        for name, value in later.items():
            object.__setattr__(made, name, value)
        return made


def _simple(kind: type, given: Any, place: str) -> Any:
    if type(given) is int and given.bit_length() > MOST_BITS:
        raise InputError(f"{place} is too long a number")
    if type(given) is kind:
        return given
    if kind is float and (type(given) is int or given in _NOT_FINITE):
        return float(given)
    _need(kind is int and type(given) is float and given.is_integer(), place, _NOUNS[kind])
    return int(given)


def _date(text: str, place: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{place} must be a date such as 2024-12-31") from None


def _element(kind: Any) -> Any:
    """Return `np.int64` for itself and for `np.dtype[np.int64]`: numpy's versions differ."""
    return (get_args(kind) or (kind,))[0]


def _need(holds: object, place: str, what: str) -> None:
    if not holds:
        raise InputError(f"{place} must be {what}")
