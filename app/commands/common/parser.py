"""argparse, with errors of one line that say what to do."""

import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NoReturn

from routelab.instances.errors import InputError

_PLAINER = {
    r"argument (\S+): invalid float value: (.*)": r"\1 takes a number such as 2 or 0.5, not \2",
    r"argument (\S+): invalid int value: (.*)": r"\1 takes a whole number, not \2",
    r"argument (\S+): invalid choice: (.*) \(choose from (.*)\)": r"\1 is one of \3, not \2",
    r"argument (\S+): expected one argument": r"\1 needs a value",
    r"the following arguments are required: (.*)": r"missing: \1",
}
_OTHER_WORDS = {"-o": "--out", "--time": "--seconds", "--time-limit": "--seconds"}
_OTHER_WORDS |= {"--method": "--search", "--algorithm": "--search"}


class Parser(ArgumentParser):
    """It takes no abbreviations, which a new flag would break."""

    def __init__(self, prog: str, description: str, usage: str) -> None:
        layout = RawDescriptionHelpFormatter
        super().__init__(prog, usage, description, formatter_class=layout, allow_abbrev=False)

    def example(self, arguments: str) -> None:
        """End the help with an example."""
        self.epilog = f"example:\n  {self.prog} {arguments}"

    @property
    def flags(self) -> set[str]:
        return {flag for action in self._actions for flag in action.option_strings}

    def read(self, arguments: Sequence[str], into: Namespace, *, mixed: bool = False) -> Namespace:
        """Return the options. With `mixed`, flags may stand between the operands."""
        parse = self.parse_known_intermixed_args if mixed else self.parse_known_args
        options, stray = parse(arguments, into)
        if flags := [word.partition("=")[0] for word in stray if word.startswith("-")]:
            close = get_close_matches(flags[0], sorted(self.flags), n=1, cutoff=0.75)
            meant = [flag for flag in (_OTHER_WORDS.get(flags[0]), *close) if flag in self.flags]
            hint = f"; did you mean {meant[0]}?" if meant else ""
            self.error(f"there is no flag {flags[0]}{hint}")
        if stray:
            self.error(f"{stray[0]!r} is one argument too many; a name with spaces needs quotes")
        return options

    def error(self, message: str) -> NoReturn:
        for pattern, plainer in _PLAINER.items():
            message = re.sub(pattern, plainer, message)
        raise InputError(f"{message} (see `{self.prog} --help`)")
