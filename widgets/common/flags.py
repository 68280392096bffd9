"""Notes and reasons without the options of the command line that they name in brackets."""

import re

_OPTION = re.compile(r" \(--[a-z][^()]*\)")


def without_flags(note: str) -> str:
    """Return "No capacity limits 'kg' (--capacity)." without its option.

    Projects store notes as plain text, so they cannot carry a `hint` as an `InputError` does.
    """
    return _OPTION.sub("", note)
