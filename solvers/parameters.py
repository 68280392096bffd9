"""Parameters are declared once, and feed validation, forms, `--set` and the reference page."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, Protocol

from routelab.instances.errors import InputError

Value = bool | int | float | str
Kind = Literal["bool", "int", "float", "choice", "text"]
_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One setting of a method. Numbers lie between `low` and `high`, both included."""

    name: str
    label: str
    help: str
    default: Value
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()
    group: str = ""
    """A heading for parameters that several methods share. They follow a method's own."""

    @property
    def kind(self) -> Kind:
        """Which sort of value it takes."""
        if isinstance(self.default, bool):
            return "bool"
        if isinstance(self.default, str):
            return "choice" if self.choices else "text"
        return "int" if isinstance(self.default, int) else "float"

    def parse(self, given: object) -> Value:
        """Return a valid value from a value or its text, or raise InputError."""
        if self.kind == "text":
            return str(given).strip()
        text = str(given).strip().lower()
        if self.kind == "bool":
            if text in _TRUTH:
                return _TRUTH[text]
            raise InputError(f"{self.name} must be true or false, not {given!r}")
        if self.kind == "choice":
            for choice in self.choices:
                if choice.lower() == text:
                    return choice
            raise InputError(f"{self.name} must be one of {', '.join(self.choices)}, not {given!r}")
        try:
            number = float(text)
        except ValueError:
            number = float("nan")
        if self.low <= number <= self.high and (self.kind == "float" or number.is_integer()):
            return number if self.kind == "float" else int(number)
        noun = "a number" if self.kind == "float" else "a whole number"
        raise InputError(
            f"{self.name} must be {noun} from {self.low:g} to {self.high:g}, not {given!r}"
        )


def param(
    default: Value,
    *,
    label: str,
    help: str,
    low: float = 0,
    high: float = 0,
    choices: tuple[str, ...] = (),
    group: str = "",
) -> Any:
    """Declare a field of a `Params` dataclass."""
    facts = {"label": label, "help": help, "low": low, "high": high, "choices": choices}
    return field(default=default, metadata=facts | {"default": default, "group": group})


def default_to(base: "type[Params]", name: str, default: Value) -> Any:
    """Declare a field of `base` again in a subclass, with another default."""
    facts = next(item.metadata for item in fields(base) if item.name == name)
    return field(default=default, metadata={**facts, "default": default})


@dataclass(frozen=True, kw_only=True)
class Params:
    """Base of every method's parameters. The defaults are its `tuned` preset."""

    def __post_init__(self) -> None:
        for parameter in self.describe():
            value = parameter.parse(getattr(self, parameter.name))
            object.__setattr__(self, parameter.name, value)

    @classmethod
    def describe(cls) -> tuple[Parameter, ...]:
        """Return the declared parameters in order."""
        found = (Parameter(name=item.name, **item.metadata) for item in fields(cls))
        return tuple(sorted(found, key=lambda parameter: parameter.group))


class Tunable(Protocol):
    """A method or a scenario, as a form or a help page sees it."""

    @property
    def name(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def summary(self) -> str: ...
    @property
    def paper(self) -> str: ...
    @property
    def parameters(self) -> tuple[Parameter, ...]: ...
    def preset(self, name: str) -> dict[str, Value]: ...
