"""What a sheet shows beyond its stored values. Rows and columns count from 0."""

from collections import defaultdict
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse

Merge = tuple[int, int, int, int]
"""The top row, the left column, the bottom row and the right column of a merged cell."""
ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""By their codes in xls and xlsb."""
BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 45, 46, 47), "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
}
"""The formats that Excel stores by number alone, as far as they change a cell's meaning."""


class Layout:
    """`formats` and `failures` are by row and then by column.

    A format is a code in Excel's notation. A failure is the text for a cell without a value: an
    error such as #REF!, or a formula that was never calculated, with its "=".
    """

    def __init__(self) -> None:
        self.formats: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self.failures: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self.merges: list[Merge] = []
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []


def elements(file: IO[bytes], *tags: str) -> Iterator[Element]:
    """Yield some elements as they end, with plain names, and then let go of what they hold."""
    with file:
        for _, element in iterparse(file):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()


def attributes(element: Element) -> dict[str, str]:
    """Return the attributes by their names without a namespace."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}
