"""Let a subclass of a bundle bring its own version of a kernel or a helper.

This is what overriding a method is to a class. Compiled code makes the choice while it is compiled,
so one loop serves several kinds of state, and none of them pays for the others.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar, cast, get_type_hints

from routelab.solvers.jit import linking
from routelab.solvers.jit.bundle import Bundle

F = TypeVar("F", bound=Callable[..., Any])
_VERSIONS: dict[Callable[..., Any], dict[type, Callable[..., Any]]] = {}


def replaceable(function: F) -> F:
    """Mark a kernel or helper whose argument `s` may choose another version of it."""
    versions: dict[type, Callable[..., Any]] = {}
    source = getattr(function, "py_func", function)
    at = source.__code__.co_varnames.index("s")

    def version_for(lineage: Iterable[type]) -> Callable[..., Any]:
        return next((versions[owner] for owner in lineage if owner in versions), function)

    @wraps(source)
    def call(*arguments: Any) -> Any:
        return version_for(type(arguments[at]).__mro__)(*arguments)

    linking.register_choice(call, lambda types: version_for(types[at].bundle.__mro__))
    _VERSIONS[call], versions[Bundle] = versions, function
    return cast(F, call)


def replaces(base: Callable[..., Any]) -> Callable[[F], F]:
    """Make a kernel or helper the version of `base` for the class that its `s` is annotated as."""

    def decorate(function: F) -> F:
        _VERSIONS[base][get_type_hints(getattr(function, "py_func", function))["s"]] = function
        return function

    return decorate


def original(base: F) -> F:
    """Return the version that was marked `replaceable`, for a replacement that builds on it."""
    return cast(F, _VERSIONS[base][Bundle])
