"""Where each customer is, and what the list said when that was settled.

A place holds for as long as the list says the same. So a correction by hand outlasts the list's
mistake, and a customer who moves is not left behind.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from routelab.instances.model.parts import FoundAs, Listing, Place, Stop

_SAME_DEGREES = 2e-5  # about 2 m, so that a program may round the coordinates otherwise


@dataclass(frozen=True, kw_only=True, slots=True)
class Customer:
    """One place of a customer. `address` is only there if the user has corrected the list's."""

    listing: Listing
    place: Place
    found_as: FoundAs = ""
    address: str = ""

    @property
    def is_corrected(self) -> bool:
        """Whether it is the user's work, which no list or map would give again."""
        return self.found_as == "by hand" or bool(self.address)


Customers = Mapping[str, tuple[Customer, ...]]
"""The places under each `key_of`. A customer with branches has several."""


def key_of(listing: Listing) -> str:
    """Return the customer's number, or without one the address."""
    return listing.customer or f"\n{_words(listing.address)}"


def recalled(customers: Customers, listing: Listing) -> Customer | None:
    """Return the known place for a row, unless the row says something new or fits several."""
    fitting = [its for its in customers.get(key_of(listing), ()) if _repeats(listing, its)]
    exact = [its for its in fitting if _says(its.listing) == _says(listing)]
    closest = exact or fitting
    return closest[0] if len(closest) == 1 else None


def with_stops(customers: Customers, stops: Iterable[Stop]) -> dict[str, tuple[Customer, ...]]:
    """Return the customers with the places of these stops. Those who have none stay as they are.

    A customer's other places are dropped, unless they are corrections.
    """
    today: dict[str, dict[Listing, Customer]] = {}
    for stop in stops:
        for listing in stop.listings:
            if (new := _customer_at(stop, listing)) is None:
                continue
            if old := recalled(customers, listing):
                new = _updated(old, new, stop)
            own = today.setdefault(key_of(listing), {})
            other = own.setdefault(new.listing, new)  # of two orders, only one may have been moved
            if (new.is_corrected, new is not old) > (other.is_corrected, other is not old):
                own[new.listing] = new
    known = dict(customers)
    for key, own in today.items():
        seen = (recalled(customers, listing) for listing in own)
        gone = {its.listing for its in seen if its} | own.keys()
        others = (its for its in known.get(key, ()) if its.is_corrected and its.listing not in gone)
        new_ones = (its for its in own.values() if its.listing.customer or _is_news(its))
        known[key] = (*new_ones, *others)
    return {key: places for key, places in known.items() if places}


def changed_stops(before: Sequence[Stop], after: Sequence[Stop]) -> list[Stop]:
    """Return all the stops of each customer who is new, or has another place or address."""
    old = {(stop.listings, stop.place, stop.address) for stop in before}
    new = (stop for stop in after if (stop.listings, stop.place, stop.address) not in old)
    keys = {key_of(listing) for stop in new for listing in stop.listings}
    return [stop for stop in after if not keys.isdisjoint(map(key_of, stop.listings))]


def _customer_at(stop: Stop, listing: Listing) -> Customer | None:
    if stop.place is None:
        return None
    moved = listing.place is not None and listing.place != stop.place
    # A merged visit has the addresses of all its orders.
    retyped = len(stop.listings) == 1 and stop.address != listing.address
    return Customer(
        listing=listing,
        place=stop.place,
        found_as=stop.found_as or ("by hand" if moved else ""),
        address=stop.address if retyped and listing.address else "",
    )


def _updated(old: Customer, new: Customer, stop: Stop) -> Customer:
    """Return what is known after a row that repeats `old`, though it may say less."""
    shown = old.address or new.listing.address or old.listing.address
    if near(old.place, new.place) and (stop.address == shown or len(stop.listings) > 1):
        return old
    listing = replace(
        new.listing,
        address=new.listing.address or old.listing.address,
        place=new.listing.place or old.listing.place,
    )
    return replace(new, listing=listing)


def _is_news(customer: Customer) -> bool:
    """Whether it says more than the list does."""
    return bool(customer.found_as or customer.address)


def _repeats(row: Listing, known: Customer) -> bool:
    """Whether all that a row says of its whereabouts was said before."""
    addresses = {_words(known.listing.address), _words(known.address)}
    places = filter(None, (known.listing.place, known.place))
    return (
        (not row.address or _words(row.address) in addresses)
        and row.hidden == known.listing.hidden
        and (row.place is None or any(near(row.place, place) for place in places))
    )


def _says(listing: Listing) -> tuple[bool, bool]:
    return bool(listing.address), listing.place is not None


def near(one: Place, other: Place) -> bool:
    """Whether two places are one, but for rounding."""
    return max(abs(one[0] - other[0]), abs(one[1] - other[1])) <= _SAME_DEGREES


def _words(address: str) -> str:
    return " ".join(re.findall(r"\w+", address.casefold()))
