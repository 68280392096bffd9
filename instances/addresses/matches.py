"""An address, and what its look-up yields."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from routelab.instances.model.parts import FoundAs, Place
from routelab.instances.streets import Watch, unwatched


class Address(NamedTuple):
    """As a list has it. `street` may hold the whole address, or all but the other parts."""

    street: str
    number: str = ""
    postcode: str = ""
    town: str = ""

    def __str__(self) -> str:
        lines = (f"{self.street} {self.number}".strip(), f"{self.postcode} {self.town}".strip())
        return ", ".join(filter(None, lines))


class Candidate(NamedTuple):
    """A place that an address may mean. `label` is its address as the map writes it."""

    label: str
    place: Place
    found_as: FoundAs


class Match(NamedTuple):
    """The candidates for an address, the likeliest first.

    `doubt` says why the user must choose, as in "fits 3 places". Without it, the first is right.
    """

    candidates: tuple[Candidate, ...] = ()
    doubt: str = ""

    @property
    def certain(self) -> Candidate | None:
        """The candidate that may be taken without asking."""
        return self.candidates[0] if self.candidates and not self.doubt else None


class Geocoder(Protocol):
    """Finds addresses. Any thread may use it."""

    def find(self, addresses: Sequence[Address], watch: Watch = unwatched) -> list[Match]:
        """Return a match for each address."""
