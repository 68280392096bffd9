"""An experiment as its TOML file states it, and the check that comes before any run."""

import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from routelab import resources
from routelab.instances.errors import InputError, blaming
from routelab.instances.files import PathLike, decode, read_bytes, write_atomically
from routelab.instances.model import OBJECTIVES
from routelab.instances.travel import ROUNDINGS
from routelab.solvers import presets, registry
from routelab.solvers.parameters import Value
from routelab.solvers.settings import Settings, resolve

EXAMPLE = "example:"
EXAMPLES = Path(resources.__file__).parent / "experiments"
MOST_RUNS = 1_000_000
_MOST_VARIANTS = 10_000
_NUMBER = (int, float)
_LIMITS: dict[str, tuple[type, ...]] = {"seconds": _NUMBER, "iterations": (int,)}
_METHOD_KEYS = {"constructor": (str,), "search": (str,), "preset": (str,), **_LIMITS}
_TOP_KEYS = ("title", "instances", "seeds", *_LIMITS, "objective", "rounding", "split")
_TOP_KEYS += ("read", "method")
READ_KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("depot", "fleet", "roads", "distances", "durations"), (str,)),
    **{"capacity": _NUMBER, "vehicles": (int,), "speed": _NUMBER, "detour": _NUMBER},
}
_NOUNS = {(str,): "text in quotes", (int,): "a whole number", _NUMBER: "a number"}
_NOUNS |= {(bool,): "true or false"}
_NOUNS |= {(dict,): "a table", (bool, int, float, str): "a number, true, false or text"}


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One point of a `[[method]]`'s grid. `family` is that method's name."""

    name: str
    family: str
    grid: Mapping[str, Value]
    settings: Settings


@dataclass(frozen=True, kw_only=True)
class Design:
    """A checked experiment. `table` is its file's content, and paths count from `base`."""

    base: Path
    table: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    instances: tuple[str, ...] = ()
    seeds: tuple[int, ...] = ()
    variants: tuple[Variant, ...] = ()
    rules: Mapping[str, Any] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)


def locate(path: PathLike) -> Path:
    """Return the file that a path or `example:NAME` means."""
    if not str(path).startswith(EXAMPLE):
        return Path(path)
    name, known = str(path).removeprefix(EXAMPLE), sorted(f.stem for f in EXAMPLES.glob("*.toml"))
    if name not in known:
        raise InputError(f"there is no example {name!r}; {registry.suggestion(name, known)}")
    return EXAMPLES / f"{name}.toml"


def read(path: PathLike) -> Design:
    """Read an experiment file, or raise InputError for its first mistake."""
    file = locate(path)
    data = read_bytes(file)
    with blaming(file):
        try:
            table = tomllib.loads(decode(data))
        except (ValueError, RecursionError) as error:
            cause = error.cause if isinstance(error, InputError) else f"this is not TOML: {error}"
            raise InputError(cause) from None
        return checked(table, file.absolute().parent, file.stem)


def write(path: PathLike, table: Mapping[str, Any]) -> None:
    """Save an experiment's table."""
    import tomli_w

    write_atomically(path, tomli_w.dumps(table).encode())


def checked(table: Mapping[str, Any], base: Path, title: str = "Experiment") -> Design:
    """Return the experiment of a table, with its grids laid out. It opens no instance."""
    _known(table, _TOP_KEYS)
    instances = _values(table, "instances", (str,))
    if not instances:
        raise InputError('instances is missing; list files or patterns, such as ["R1*.txt"]')
    rules: dict[str, Any] = {"split": True} if _value(table, "split", (bool,)) else {}
    for key, choices in (("objective", OBJECTIVES), ("rounding", ROUNDINGS)):
        if (rule := _value(table, key, (str,))) is not None:
            if rule not in choices:
                raise InputError(
                    f"{key} cannot be {rule!r}; {registry.suggestion(rule, [*choices])}"
                )
            rules[key] = rule
    reading = _value(table, "read", (dict,)) or {}
    with _within("read"):
        _known(reading, READ_KEYS)
        for key, kinds in READ_KEYS.items():
            (_values if key in ("capacity", "vehicles") else _value)(reading, key, kinds)
    return Design(
        table=table,
        base=base,
        title=_value(table, "title", (str,)) or title,
        instances=tuple(instances),
        seeds=_seeds(table),
        variants=_all_variants(table),
        rules=rules,
        reading=reading,
    )


def _seeds(table: Mapping[str, Any]) -> tuple[int, ...]:
    seeds = _values(table, "seeds", (int,)) or [1]
    if not isinstance(table.get("seeds"), list):
        if not 1 <= seeds[0] <= MOST_RUNS:
            raise InputError(f"seeds must be a count from 1 to {MOST_RUNS:,}, not {seeds[0]}")
        return tuple(range(1, seeds[0] + 1))
    if min(seeds) < 0 or max(seeds) >= 2**63 or len(set(seeds)) < len(seeds):
        raise InputError("a list of seeds must have different whole numbers from 0")
    return tuple(seeds)


def _all_variants(table: Mapping[str, Any]) -> tuple[Variant, ...]:
    limits = {key: _values(table, key, kinds) for key, kinds in _LIMITS.items()}
    for key, values in limits.items():
        for value in values:
            Settings(**{key: value})
    methods = _values(table, "method", (dict,))
    if not methods:
        raise InputError("there is no [[method]]; add one for each method to compare")
    variants: dict[str, Variant] = {}
    for number, method in enumerate(methods, 1):
        called = f" ({method['name']!r})" if "name" in method else ""
        with _within(f"method {number}{called}"):
            for variant in _variants(method, limits):
                if variants.setdefault(variant.name, variant) is not variant:
                    raise InputError(f"the name {variant.name!r} is used twice; give it another")
    return tuple(variants.values())


def _variants(method: Mapping[str, Any], limits: Mapping[str, list[Any]]) -> Iterator[Variant]:
    _known(method, ("name", *_METHOD_KEYS, "set"))
    axes = {key: _values(method, key, kinds) for key, kinds in _METHOD_KEYS.items()}
    if not any(axes[key] for key in _LIMITS):  # a limit of its own replaces both of the file's
        axes |= limits
    axes = {key: values for key, values in axes.items() if values}
    chosen = flat(_value(method, "set", (dict,)) or {})
    axes |= {f"set.{key}": _values(chosen, key, (bool, int, float, str)) for key in chosen}
    if (size := prod(map(len, axes.values()))) > _MOST_VARIANTS:
        raise InputError(f"its grid has {size:,} points; the limit is {_MOST_VARIANTS:,}")
    name = " ".join((_value(method, "name", (str,)) or "").split())
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        settings = _settings(point)
        grid = {k.removeprefix("set."): v for k, v in point.items() if len(axes[k]) > 1}
        family = name or settings.search or settings.constructor or "constructor"
        words = ", ".join(
            f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in grid.items()
        )
        label = f"{family} ({words})" if grid else family
        yield Variant(name=label, family=family, grid=grid, settings=settings)


def _settings(point: Mapping[str, Any]) -> Settings:
    settings = presets.settings(
        point.get("preset", "tuned"),
        constructor=point.get("constructor"),
        search=point.get("search"),
        parameters={k.removeprefix("set."): v for k, v in point.items() if k.startswith("set.")},
        seconds=point.get("seconds"),
        iterations=point.get("iterations"),
    )
    if settings.search and settings.seconds is None and settings.iterations is None:
        raise InputError("it has no limit; give seconds or iterations")
    # Without a constructor, each instance gets whichever of the two defaults suits it.
    builders = [settings.constructor] if settings.constructor else ["savings", "insertion"]
    methods = [registry.find("constructor", name) for name in builders]
    methods += [registry.find("search", settings.search)] if settings.search else []
    for key, value in settings.parameters.items():
        resolve(methods, key, value)
    return settings


def flat(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return `set` by its dotted keys. TOML reads the key `savings.shape` as a table."""
    plain = {key: value for key, value in table.items() if not isinstance(value, dict)}
    owners = {key: value for key, value in table.items() if isinstance(value, dict)}
    return plain | {f"{owner}.{k}": v for owner, its in owners.items() for k, v in its.items()}


def _known(table: Mapping[str, Any], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            above = "; it belongs above the first [[method]]" if key in _TOP_KEYS else ""
            hint = above or f"; {registry.suggestion(key, [*keys])}"
            raise InputError(f"there is no key {key!r}{hint}")


def _value(table: Mapping[str, Any], key: str, kinds: tuple[type, ...]) -> Any:
    if key in table and type(table[key]) not in kinds:
        raise InputError(f"{key} must be {_NOUNS[kinds]}, not {str(table[key])[:40]!r}")
    return table.get(key)


def _values(table: Mapping[str, Any], key: str, kinds: tuple[type, ...]) -> list[Any]:
    given = table.get(key, [])
    if given == [] and key in table:
        raise InputError(f"{key} is an empty list")
    return [_value({key: v}, key, kinds) for v in (given if isinstance(given, list) else [given])]


@contextmanager
def _within(part: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{part}: {error}") from None
