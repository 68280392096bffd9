"""Compile helpers to LLVM code only, and leave optimising them to the kernels that call them.

numba optimises every function together with all that it calls and makes machine code for it, so a
helper five calls deep is compiled five times for each kernel. That was over half of the cold start.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, type_callable

T = TypeVar("T")
_COMPILERS: dict[Callable[..., Any], Callable[[tuple[Any, ...]], Any]] = {}


class _Unoptimised(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register(function: Callable[..., Any], *, inline: bool) -> None:
    """Let compiled code call a plain function, with positional arguments."""

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.nrt, flags.forceinline, flags.error_model = False, inline, "numpy"
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Unoptimised(target.codegen(), function.__qualname__)  # type: ignore[no-untyped-call]
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    _declare(function, compiled)


def register_choice(
    function: Callable[..., Any], choose: Callable[[tuple[Any, ...]], Callable[..., Any]]
) -> None:
    """Let a call of `function` stand for the registered one that its argument types choose."""
    _declare(function, lambda arguments: _COMPILERS[choose(arguments)](arguments))


def _declare(function: Callable[..., Any], compiled: Callable[[tuple[Any, ...]], Any]) -> None:
    _COMPILERS[function] = compiled

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            return compiled(tuple(map(types.unliteral, arguments))).signature

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(lower)


def choose(condition: bool, if_true: T, if_false: T) -> T:
    """Return one of two values of one type. Compiled, it has no branch to mispredict."""
    return if_true if condition else if_false


@type_callable(choose)
def _type_choose(_: Any) -> Any:
    return lambda condition, if_true, if_false: if_true(types.boolean, if_true, if_true)


def _lower_choose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    chosen = builder.select(*values)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


lower_builtin(choose, types.Boolean, types.Any, types.Any)(_lower_choose)
