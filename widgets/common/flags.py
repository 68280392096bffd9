"""Messages that name flags of the command line, as the window words them."""

import re

_FLAGS = (
    (r" \(--[a-z][^()]*\)", ""),
    (r" with(?: --(?:column|unit)(?: [a-z._]+=\w+)?)+", " in the lists over the columns"),
    (r"as its --(fleet|depot)", r"as its \1"),
)


def without_flags(message: str) -> str:
    """Return a message without its hints for the command line."""
    for flag, words in _FLAGS if "--" in message else ():
        message = re.sub(flag, words, message)
    return message
