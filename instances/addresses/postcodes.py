"""A postcode and a house number with no street, which is a whole Dutch or British address."""

import re
from collections import defaultdict
from functools import cached_property

import numpy as np

from routelab.instances.addresses.directory import Directory
from routelab.instances.addresses.matches import Address
from routelab.instances.addresses.numbers import Number, read_number
from routelab.instances.addresses.sites import Ids

_FULL = re.compile(r"\b(?:NL-)?(\d{4} ?[A-Z]{2}|[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2})\b", re.IGNORECASE)
_NUMBER = re.compile(r"(?:(?:nr|no)\.? ?)?(\d\S*(?: [a-z\d]{1,3})?)", re.IGNORECASE)


class Postcodes:
    """The houses of a map by their full postcode."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def read(self, address: Address) -> tuple[Ids, Number] | None:
        """Return the houses of the postcode, and the number, if the address says no more."""
        text = f"{address.street} {address.number}, {address.postcode}"
        if not (code := _FULL.search(text)):
            return None
        rest = " ".join(f"{text[: code.start()]} {text[code.end() :]}".replace(",", " ").split())
        number = read_number(found[1]) if (found := _NUMBER.fullmatch(rest)) else None
        if not number or not (texts := self._texts.get(_tidy(code[1]))):
            return None
        order, codes = self._sorted
        spans = np.searchsorted(codes, np.array([(k, k + 1) for k in texts], codes.dtype))
        return np.concatenate([order[first:end] for first, end in spans]), number

    @cached_property
    def _sorted(self) -> tuple[Ids, Ids]:
        order = np.argsort(self._directory.postcode, kind="stable").astype(np.int32)
        return order, self._directory.postcode[order]

    @cached_property
    def _texts(self) -> dict[str, list[int]]:
        texts = defaultdict(list)
        for k in np.unique(self._directory.postcode).tolist():
            texts[_tidy(self._directory.texts[k])].append(k)
        return texts


def _tidy(postcode: str) -> str:
    return postcode.replace(" ", "").upper()
