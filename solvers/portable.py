"""Names that every system allows for a file, and tells apart."""

import re

_PORTABLE = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,39}")
RULE = "1 to 40 of a-z, 0-9, - and _, and is no device of Windows such as con or nul"


def is_portable(name: str) -> bool:
    """Whether a name keeps the `RULE`."""
    return bool(_PORTABLE.fullmatch(name))
