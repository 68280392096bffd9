"""What the scenarios need of a user's stop list, beyond the model."""

from collections.abc import Iterable

from routelab.instances.io.exports.records import Shape
from routelab.instances.io.exports.text import one_line
from routelab.instances.model import Instance, Stop
from routelab.instances.wording import counted


def extra_columns(instance: Instance) -> list[str]:
    """Return the names of the user's other columns, in the table's order."""
    return list(dict.fromkeys(name for stop in instance.stops for name in stop.extra))


def where(stop: Stop) -> str:
    """Return the row or the id by which a message points to a stop."""
    return f"row {stop._row}" if stop._row else f"stop {stop.id}"


# Stops that are excluded, as by the roads or for their address, in each form of a result.


def left_out_notes(stops: Iterable[Stop]) -> list[str]:
    """Return one note with the reason of each, or none."""
    reasons = [f"{stop.id}: {stop.excluded}" for stop in stops if stop.excluded]
    return [" ".join([f"{counted(len(reasons), 'stop')} left out.", *reasons])] if reasons else []


def left_out_lines(stops: Iterable[Stop]) -> list[str]:
    """Return a line of a summary for each."""
    return [one_line(f"Unserved: {stop.id}. {stop.excluded}") for stop in stops if stop.excluded]


def left_out_facts(stops: Iterable[Stop]) -> list[dict[str, str]]:
    """Return the `unserved` of `--json`."""
    return [{"stop": stop.id, "reason": stop.excluded} for stop in stops if stop.excluded]


def left_out_shapes(stops: Iterable[Stop]) -> list[Shape]:
    """Return a point for each."""
    return [
        Shape("stop", (), {"id": s.id, "name": s.name, "unserved_reason": s.excluded}, at=s.place)
        for s in stops
        if s.excluded
    ]
