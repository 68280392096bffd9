"""An experiment as its TOML file states it, and the check that comes before any run."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from routelab import resources
from routelab.instances._documents import NUMBER, SIMPLE, read_toml, value_of, values_of, within
from routelab.instances.errors import InputError, blaming
from routelab.instances.files import PathLike, write_atomically
from routelab.instances.model import OBJECTIVES
from routelab.instances.travel import ROUNDINGS
from routelab.solvers import presets, registry
from routelab.solvers.parameters import Value
from routelab.solvers.settings import Settings, resolve

EXAMPLE = "example:"
EXAMPLES = Path(resources.__file__).parent / "experiments"
MOST_RUNS = 1_000_000
_MOST_VARIANTS = 10_000
_LIMITS: dict[str, tuple[type, ...]] = {"seconds": NUMBER, "iterations": (int,)}
_METHOD_KEYS = {"constructor": (str,), "search": (str,), "preset": (str,), **_LIMITS}
_TOP_KEYS = ("title", "instances", "seeds", *_LIMITS, "objective", "rounding", "split")
_TOP_KEYS += ("read", "method")
READ_KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("depot", "fleet", "roads", "distances", "durations"), (str,)),
    **{"capacity": NUMBER, "vehicles": (int,), "speed": NUMBER, "detour": NUMBER},
}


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
    table = read_toml(file)
    with blaming(file):
        return checked(table, file.absolute().parent, file.stem)


def write(path: PathLike, table: Mapping[str, Any]) -> None:
    """Save an experiment's table."""
    import tomli_w

    write_atomically(path, tomli_w.dumps(table).encode())


def checked(table: Mapping[str, Any], base: Path, title: str = "Experiment") -> Design:
    """Return the experiment of a table, with its grids laid out. It opens no instance."""
    _known(table, _TOP_KEYS)
    instances = values_of(table, "instances", (str,))
    if not instances:
        raise InputError('instances is missing; list files or patterns, such as ["R1*.txt"]')
    rules, reading = checked_rules(table), value_of(table, "read", (dict,)) or {}
    check_reading(reading)
    seeds = _seeds(table)
    return Design(
        table=table,
        base=base,
        title=value_of(table, "title", (str,)) or title,
        instances=tuple(instances),
        seeds=seeds,
        variants=_all_variants(table, len(seeds)),
        rules=rules,
        reading=reading,
    )


def checked_rules(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the rules that a table states for every instance."""
    rules: dict[str, Any] = {"split": True} if value_of(table, "split", (bool,)) else {}
    for key, choices in (("objective", OBJECTIVES), ("rounding", ROUNDINGS)):
        if (rule := value_of(table, key, (str,))) is not None:
            if rule not in choices:
                raise InputError(
                    f"{key} cannot be {rule!r}; {registry.suggestion(rule, [*choices])}"
                )
            rules[key] = rule
    return rules


def check_reading(reading: Mapping[str, Any]) -> None:
    """Raise InputError unless this is a sound table `read`."""
    with within("read"):
        _known(reading, READ_KEYS)
        for key, kinds in READ_KEYS.items():
            (values_of if key in ("capacity", "vehicles") else value_of)(reading, key, kinds)


def _seeds(table: Mapping[str, Any]) -> tuple[int, ...]:
    seeds = values_of(table, "seeds", (int,)) or [1]
    if not isinstance(table.get("seeds"), list):
        if not 1 <= seeds[0] <= MOST_RUNS:
            raise InputError(f"seeds must be a count from 1 to {MOST_RUNS:,}, not {seeds[0]}")
        return tuple(range(1, seeds[0] + 1))
    if min(seeds) < 0 or max(seeds) >= 2**63 or len(set(seeds)) < len(seeds):
        raise InputError("a list of seeds must have different whole numbers from 0")
    return tuple(seeds)


def _all_variants(table: Mapping[str, Any], seeds: int) -> tuple[Variant, ...]:
    limits = {key: values_of(table, key, kinds) for key, kinds in _LIMITS.items()}
    for key, values in limits.items():
        for value in values:
            Settings(**{key: value})
    methods = values_of(table, "method", (dict,))
    if not methods:
        raise InputError("there is no [[method]]; add one for each method to compare")
    grids = {}
    for number, method in enumerate(methods, 1):
        called = f" ({method['name']!r})" if "name" in method else ""
        with within(label := f"method {number}{called}"):
            grids[label] = method, _axes(method, limits)
    runs = seeds * sum(prod(map(len, axes.values())) for _, axes in grids.values())
    if runs > MOST_RUNS:
        raise InputError(f"the experiment has at least {runs:,} runs; the limit is {MOST_RUNS:,}")
    variants: dict[str, Variant] = {}
    for label, (method, axes) in grids.items():
        with within(label):
            for variant in _variants(method, axes):
                if variants.setdefault(variant.name, variant) is not variant:
                    raise InputError(f"the name {variant.name!r} is used twice; give it another")
    return tuple(variants.values())


def _axes(method: Mapping[str, Any], limits: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    _known(method, ("name", *_METHOD_KEYS, "set"))
    axes = {key: values_of(method, key, kinds) for key, kinds in _METHOD_KEYS.items()}
    if not any(axes[key] for key in _LIMITS):  # a limit of its own replaces both of the file's
        axes |= limits
    axes = {key: values for key, values in axes.items() if values}
    chosen = presets.flat(value_of(method, "set", (dict,)) or {})
    axes |= {f"set.{key}": values_of(chosen, key, SIMPLE) for key in chosen}
    if (size := prod(map(len, axes.values()))) > _MOST_VARIANTS:
        points = f"{size:,}" if size < 10**15 else "countless"
        raise InputError(f"its grid has {points} points; the limit is {_MOST_VARIANTS:,}")
    return axes


def _variants(method: Mapping[str, Any], axes: Mapping[str, list[Any]]) -> Iterator[Variant]:
    name = " ".join((value_of(method, "name", (str,)) or "").split())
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


def _known(table: Mapping[str, Any], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            above = "; it belongs above the first [[method]]" if key in _TOP_KEYS else ""
            hint = above or f"; {registry.suggestion(key, [*keys])}"
            raise InputError(f"there is no key {key!r}{hint}")
