"""The user's own presets: a constructor, a search and their parameters under a name.

Each is a TOML file in the user's configuration. It holds every parameter, so that it means the same
when a later release changes a default.
"""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from routelab.instances.errors import InputError
from routelab.instances.files import decode, read_bytes, write_atomically
from routelab.solvers import registry
from routelab.solvers.method import PRESETS
from routelab.solvers.parameters import Value
from routelab.solvers.settings import Settings

FORMAT = 1
_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,39}")
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # Windows allows no such file


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The keys of `parameters` are `method.name`. A `constructor` of None suits the instance."""

    search: str
    constructor: str | None = None
    parameters: Mapping[str, Value] = field(default_factory=dict)
    about: str = ""


def folder() -> Path:
    """Return where the presets are kept."""
    root = os.environ.get("ROUTELAB_CONFIG") or platformdirs.user_config_dir("routelab", False)
    return Path(root) / "presets"


def names() -> list[str]:
    """Return the names of the saved presets."""
    found = (path.stem for path in folder().glob("*.toml"))
    return sorted(name for name in found if _NAME.fullmatch(name) and name not in PRESETS)


def check_name(name: str) -> None:
    """Raise InputError unless a preset can be saved under this name."""
    if name in PRESETS or _DEVICES.fullmatch(name):
        raise InputError(f"the name {name!r} is taken; choose another")
    if not _NAME.fullmatch(name):
        raise InputError(f"a preset's name has 1 to 40 of a-z, 0-9, - and _, unlike {name!r}")


def save(name: str, preset: Preset) -> Path:
    """Write a preset, in place of any of that name."""
    import tomli_w

    check_name(name)
    head = {"about": preset.about, "constructor": preset.constructor, "search": preset.search}
    table = {"format": FORMAT, **{k: v for k, v in head.items() if v}, "set": preset.parameters}
    path = folder() / f"{name}.toml"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {error.strerror}", path.parent) from None
    write_atomically(path, tomli_w.dumps(table).encode())
    return path


def load(name: str) -> Preset:
    """Return a saved preset, or raise InputError."""
    if name not in names():
        hint = registry.suggestion(name, [*PRESETS, *names()])
        raise InputError(f"there is no preset {name!r}; {hint}")
    path = folder() / f"{name}.toml"
    data = read_bytes(path)
    try:
        table = tomllib.loads(decode(data))
        newer = table["format"] > FORMAT
        preset = None if newer else _preset(table)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"this preset is damaged: {cause}", path) from None
    if preset is None:
        raise InputError("this preset is from a newer version of Routelab", path)
    return preset


def _preset(table: Mapping[str, Any]) -> Preset:
    return Preset(
        search=str(table["search"]),
        constructor=str(table["constructor"]) if "constructor" in table else None,
        parameters=dict(table.get("set", {})),
        about=str(table.get("about", "")),
    )


def settings(
    preset: str,
    *,
    constructor: str | None = None,
    search: str | None = None,
    parameters: Mapping[str, Value],
    **rest: Any,
) -> Settings:
    """Return the settings for a built-in or a saved preset. What is given here wins over it.

    A `search` of None is the preset's or else the default, and "none" is no search.
    """
    if preset not in PRESETS:
        saved = load(preset)
        if search not in (None, saved.search):
            raise InputError(f"the preset {preset!r} is for {saved.search}, not for {search}")
        search, constructor = saved.search, constructor or saved.constructor
        kept = {
            k: v for k, v in saved.parameters.items() if k.split(".")[0] in (constructor, search)
        }
        # Later keys win, so a given one must not take the place of the preset's.
        parameters = {**{k: v for k, v in kept.items() if k not in parameters}, **parameters}
        preset = "tuned"
    search = registry.DEFAULT_SEARCH if search is None else search
    return Settings(
        constructor=constructor,
        search=None if search == "none" else search,
        preset=preset,
        parameters=parameters,
        **rest,
    )
