"""Places and amounts as a sheet writes them."""

from collections.abc import Iterable

from routelab.instances.io.exports.text import one_line
from routelab.instances.model import Depot, Stop
from routelab.instances.wording import figure


def name_of(place: Depot | Stop) -> str:
    """Return a place's name, or else its id, which as a bare number becomes "Stop 7"."""
    if name := one_line(place.name):
        return name
    name = one_line(place.id)
    return f"{'Depot' if isinstance(place, Depot) else 'Stop'} {name}" if name.isdigit() else name


def has_own_name(stop: Stop) -> bool:
    """Return whether `name_of` hides a stop's id."""
    return bool(one_line(stop.name)) and stop.name != stop.id


def amounts_in_words(amounts: Iterable[float]) -> str:
    """Return an amount of each load, such as "2 / 350"."""
    return " / ".join(figure(amount, 3) for amount in amounts)
