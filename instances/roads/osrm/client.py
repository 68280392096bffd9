"""Requests to an OSRM server, and the reading of its replies."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.web_service import WebService
from routelab.instances.roads.osrm.address import Address
from routelab.instances.travel import Floats


class Refusal(InputError):
    """The server's own error, with its `code`, such as `TooBig`, and its `message`."""

    def __init__(self, host: str, code: str, message: str) -> None:
        super().__init__(
            f"the OSRM server at {host} refused: {ascii(code[:40])[1:-1]} {message[:200]!r}"
        )
        self.code, self.message = code, message


class Client(WebService):
    """Asks one OSRM server.

    `anchor` is a place on the roads, such as a depot. `server.TableService` says why.
    """

    def __init__(self, address: Address, anchor: Sequence[float]) -> None:
        super().__init__("OSRM", address.host, address.login)
        self.address, self.anchor = address, anchor

    def ask(
        self,
        service: str,
        places: Iterable[Sequence[float]],
        options: dict[str, str],
        check: Callable[[], None],
    ) -> dict[str, Any]:
        """Return the reply for some (longitude, latitude) places. `check` raises to cancel."""
        status, reply = self.get(self.address.url(service, places, options), check)
        if status in (413, 414, 431):  # a proxy finds the request too long
            raise Refusal(self.host, "TooBig", f"HTTP {status}")
        if not (isinstance(reply, dict) and "code" in reply):
            raise InputError(f"{self.host} does not answer like an OSRM server (HTTP {status})")
        if reply["code"] != "Ok":
            raise Refusal(self.host, str(reply["code"]), str(reply.get("message", "")))
        return reply


def as_places(pairs: list[Any]) -> Floats | None:
    """Return a reply's pairs of longitude and latitude, or None if any is something else."""
    for pair in pairs:
        match pair:
            case [int(x) | float(x), int(y) | float(y)] if abs(x) <= 180 and abs(y) <= 90:
                continue
        return None
    return np.array(pairs, np.float64).reshape(-1, 2)


def member(value: object, *keys: str) -> list[Any]:
    """Return the list under some keys of a reply, or an empty one."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, list) else []
