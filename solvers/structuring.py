"""Make dataclasses from stored JSON with cattrs, and name the place of the first wrong value.

An unknown key is skipped, and a missing one takes its default. A key is its field's name without
a leading underscore.
"""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any, Literal, TypeVar, get_args, get_origin

from cattrs import AttributeValidationNote, BaseValidationError, Converter, cols, gen, override

from routelab.instances.errors import InputError
from routelab.instances.io.documents import MOST_BITS
from routelab.solvers.parameters import Value

T = TypeVar("T")
_NOUNS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class _WrongValue(InputError):
    """Its text follows the name of a place, as "must be a list" does."""


def strict_converter() -> Converter:
    """Return a converter that refuses what cattrs would coerce, such as "12" for a list."""
    converter = Converter()
    hook = converter.register_structure_hook
    for kind in _NOUNS:
        hook(kind, _simple)
    hook(date, _date)
    hook(Value, _value)
    hook(float | Literal["auto"], lambda given, _: given if given == "auto" else _simple(given))
    converter.register_structure_hook_func(partial(_is_one_of, [Literal]), _choice)
    converter.register_structure_hook_func(
        partial(_is_one_of, [tuple, list, frozenset, Mapping]), partial(_collection, converter)
    )
    converter.register_structure_hook_factory(
        lambda kind: dataclasses.is_dataclass(kind) or cols.is_namedtuple(kind),
        lambda kind: _object(converter, kind),
    )
    return converter


def structure(converter: Converter, given: Any, kind: type[T], place: str) -> T:
    """Return a value of a class, or raise an InputError whose text begins with the place."""
    try:
        return converter.structure(given, kind)
    except (BaseValidationError, InputError) as error:
        raise InputError(_first_fault(error, place)) from error


def stored_fields(kind: Any) -> dict[str, Any]:
    """Return the overrides with which cattrs stores every field of a dataclass."""
    names = (each.name for each in dataclasses.fields(kind))
    return {name: override(rename=name.lstrip("_"), omit=False) for name in names}


def checked(given: Any, holds: object, what: str) -> Any:
    """Return a value in a hook, or say `what` it must be."""
    if not holds:
        raise _WrongValue(f"must be {what}")
    return given


def _is_one_of(generics: list[Any], kind: Any) -> bool:
    return get_origin(kind) in generics


def _object(converter: Converter, kind: Any) -> Callable[[Any, Any], Any]:
    if cols.is_namedtuple(kind):
        make = cols.namedtuple_dict_structure_factory(kind, converter)
    else:  # cattrs cannot set a field of a frozen class that `__init__` does not take
        fields = stored_fields(kind)
        fields |= {f.name: override(omit=True) for f in dataclasses.fields(kind) if not f.init}
        make = gen.make_dict_structure_fn(kind, converter, **fields)
    return lambda given, _: make(checked(given, isinstance(given, dict), "an object"), kind)


def _collection(converter: Converter, given: Any, kind: Any) -> Any:
    """Stop at the first bad item. cattrs would keep an error for each of millions."""
    origin, kinds, made = get_origin(kind), get_args(kind), {}
    fixed = origin is tuple and kinds[-1] is not ...
    if origin is Mapping:
        items = checked(given, isinstance(given, dict), "an object").items()
    else:
        items = enumerate(checked(given, isinstance(given, list), "a list"))
        checked(given, not fixed or len(given) == len(kinds), f"a list of {len(kinds)}")
    for key, item in items:
        item_kind = kinds[1] if origin is Mapping else kinds[key if fixed else 0]
        try:
            made[key] = converter.structure(item, item_kind)
        except (BaseValidationError, InputError) as error:
            error.add_note(f".{key}" if origin is Mapping else f"[{key}]")
            raise
    return made if origin is Mapping else origin(made.values())


def _simple(given: Any, kind: Any = float) -> Any:
    if type(given) is int and given.bit_length() > MOST_BITS:
        raise _WrongValue("is too long a number")
    if type(given) is kind:
        return given
    if kind is float and (type(given) is int or given in ("inf", "-inf", "nan")):
        return float(given)
    is_whole = kind is int and type(given) is float and given.is_integer()
    return int(checked(given, is_whole, _NOUNS[kind]))


def _value(given: Any, _: Any) -> Any:
    checked(given, type(given) in _NOUNS, "a number, true, false or text")
    return _simple(given, type(given))


def _choice(given: Any, kind: Any) -> Any:
    return checked(given, given in get_args(kind), f"one of {', '.join(get_args(kind))}")


def _date(given: Any, _: Any) -> date:
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise _WrongValue("must be a date such as 2024-12-31") from None


def _first_fault(error: Exception, place: str) -> str:
    """Return the first of cattrs' nested errors as a sentence that begins with its place."""
    for note in reversed(getattr(error, "__notes__", [])):
        if not isinstance(note, AttributeValidationNote):
            place += note
        elif isinstance(error, KeyError):
            return f"{place} has no {error.args[0]}"
        else:
            place += f".{note.name.lstrip('_')}"
    if isinstance(error, BaseValidationError):
        return _first_fault(error.exceptions[0], place)
    if not isinstance(error, InputError):  # such as MemoryError, which cattrs collects too
        raise error
    return f"{place} {error}" if isinstance(error, _WrongValue) else f"{place}: {error.cause}"
