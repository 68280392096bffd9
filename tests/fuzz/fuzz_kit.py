"""What a fuzzing target is, and what it may do with any bytes.

Each module `*_targets.py` of this folder has a list `TARGETS`. `test_fuzzed_readers.py` tries each
a few times, and `long_fuzz.py` for as long as it is asked to.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from routelab.instances.errors import InputError

# An InputError that was made of one of these tells of our code, and not of the user's file.
_BUGS = (TypeError, AttributeError, LookupError, ArithmeticError, AssertionError, MemoryError)
_LONGEST_LINE = 2000


@dataclass(frozen=True)
class Target:
    """`read` gets the path of a file with the bytes, named `file`, in a folder of its own.

    `seeds` returns inputs that `read` accepts. `words` are worth splicing into them. `foreign` are
    those of the usual bugs' exceptions with which a library reports bad input. `examples` is the
    number of tries in the test suite.
    """

    name: str
    seeds: Callable[[], Sequence[bytes | str]]
    read: Callable[[Path], object]
    file: str = "input.txt"
    words: Sequence[str] = ()
    foreign: tuple[type[BaseException], ...] = ()
    names_file: bool = True
    examples: int = 40

    def inputs(self) -> list[bytes]:
        """Return the seeds as bytes."""
        return [seed.encode() if isinstance(seed, str) else seed for seed in self.seeds()]

    def run(self, data: bytes, folder: Path) -> object:
        """Read some bytes. A warning is an error, since the user would see it."""
        (path := folder / self.file).write_bytes(data)
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("error", SyntaxWarning)
            return self.read(path)

    def check(self, data: bytes, folder: Path) -> None:
        """Raise unless the bytes give a result, or our own error with its cause."""
        try:
            self.run(data, folder)
        except InputError as error:
            assert error.cause.strip(), "the error has no cause"
            longest = max(map(len, error.cause.split("\n")))
            assert longest <= _LONGEST_LINE, "a line of the message is too long to read"
            assert not self.names_file or str(folder) in str(error), "the file is not named"
            inner = error.__context__
            while isinstance(inner, InputError):
                inner = inner.__context__
            hidden = isinstance(inner, _BUGS) and not isinstance(inner, self.foreign)
            assert not hidden, f"the error hides a {type(inner).__name__}"


def all_targets() -> dict[str, Target]:
    """Return the targets of every module here, by name."""
    modules = sorted(path.stem for path in Path(__file__).parent.glob("*_targets.py"))
    return {each.name: each for module in modules for each in import_module(module).TARGETS}
