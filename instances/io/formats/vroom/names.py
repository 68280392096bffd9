"""What VROOM's JSON calls an instance's stops and vehicles."""

from collections.abc import Iterator
from itertools import chain, count

from routelab.instances.model import Echo, Instance, Stop


def task_of(stop: Stop) -> tuple[str, str]:
    """Return the `type` and the `id` of a stop's steps."""
    return stop.job_end or "job", stop.echo.id if stop.echo else stop.id


def as_json(name: str) -> int | str:
    """Return an id as the number that VROOM would have, unless it is none."""
    is_number = name.isascii() and name.isdecimal() and len(name) <= 20 and str(int(name)) == name
    return int(name) if is_number else name


class Vehicles:
    """A request's vehicles keep their ids. All others take the next numbers, a type at a time.

    So with three types, the first has the vehicles 1, 4, 7 and so on, however large the fleet is.
    """

    def __init__(self, instance: Instance) -> None:
        self._fleet = instance.fleet
        self._types = {e.id: k for k, vehicle in enumerate(self._fleet) for e in vehicle.echoes}
        numbers = (number for number in map(as_json, self._types) if isinstance(number, int))
        self._first = max(numbers, default=0) + 1

    def of_type(self, kind: int) -> Iterator[Echo]:
        """Yield the vehicles of a type, without end."""
        numbers = count(self._first + kind, len(self._fleet))
        return chain(self._fleet[kind].echoes, (Echo(id=str(number)) for number in numbers))

    def type_of(self, name: str) -> int | None:
        """Return the type of the vehicle with an id, or None if there is no such vehicle."""
        if name in self._types or isinstance(number := as_json(name), str):
            return self._types.get(name)
        rank, kind = divmod(number - self._first, len(self._fleet))
        vehicle = self._fleet[kind]
        is_spare = (
            vehicle.count is None or not vehicle.echoes or len(vehicle.echoes) < vehicle.count
        )
        return kind if rank >= 0 and is_spare else None
