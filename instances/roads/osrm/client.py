"""Requests to an OSRM server: time-outs, retries, and errors in plain words."""

import re
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from importlib.metadata import version
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.documents import parse_json
from routelab.instances.io.web import request_options
from routelab.instances.roads.osrm.address import Address
from routelab.instances.travel import Floats
from routelab.instances.wording import quoted

TIMEOUTS = (5.0, 60.0)
"""Seconds to wait for a connection, and for an answer."""
PAUSES = (0.5, 2.0, 4.0)
"""Seconds before each further try."""
_POLL = 0.05  # seconds between two chances to cancel
_BUSY = {408, 429, 500, 502, 503, 504}
_LONGEST_PAUSE = 30
_MOST_BYTES = 16 * 2**20  # of a reply, unpacked; a table takes under 1 MB


class Refusal(InputError):
    """The server's own error, with its `code`, such as `TooBig`, and its `message`."""

    def __init__(self, host: str, code: str, message: str) -> None:
        super().__init__(
            f"the OSRM server at {host} refused: {ascii(code[:40])[1:-1]} {message[:200]!r}"
        )
        self.code, self.message = code, message


class _Transient(InputError):
    """A failure that is worth retrying. The server may ask for a `pause`."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


class Client:
    """Asks one server and no other: it follows no redirect. Any thread may use it.

    `anchor` is a place on the roads, such as a depot. `server.TableService` says why.
    """

    def __init__(self, address: Address, anchor: Sequence[float]) -> None:
        self._address, self.host, self.anchor = address, address.host, anchor

    def ask(
        self,
        service: str,
        places: Iterable[Sequence[float]],
        options: dict[str, str],
        check: Callable[[], None],
    ) -> dict[str, Any]:
        """Return the reply for some (longitude, latitude) places. `check` raises to cancel."""
        url = self._address.url(service, places, options)
        pauses = list(PAUSES)
        while True:
            try:
                return self._await(url, check)
            except _Transient as error:
                if not pauses:
                    raise InputError(f"{error} (tried {len(PAUSES) + 1} times)") from None
                until = time.monotonic() + max(pauses.pop(0), min(error.pause, _LONGEST_PAUSE))
                while (left := until - time.monotonic()) > 0:
                    check()
                    time.sleep(min(left, _POLL))

    def error(self, cause: str) -> InputError:
        return InputError(f"the OSRM server at {self.host} {cause}")

    def _await(self, url: str, check: Callable[[], None]) -> dict[str, Any]:
        """Fetch in a thread, so that cancelling need not wait for the socket."""
        answer: Future[dict[str, Any]] = Future()

        def fetch() -> None:
            try:
                answer.set_result(self._get(url))
            except Exception as error:
                answer.set_exception(error)

        check()
        threading.Thread(target=fetch, name="osrm", daemon=True).start()
        while not wait([answer], _POLL).done:
            check()
        return answer.result()

    def _get(self, url: str) -> dict[str, Any]:
        import requests  # type: ignore[import-untyped,unused-ignore]

        server = f"the OSRM server at {self.host}"
        try:
            options = request_options(url)
            options["auth"] = self._address.login or options["auth"]
            response = requests.get(
                url,
                headers={"User-Agent": f"Routelab/{version('routelab')}"},
                timeout=TIMEOUTS,
                allow_redirects=False,
                stream=True,
                **options,
            )
            with response:
                body = _body(response.iter_content(2**16))
        except requests.exceptions.SSLError:
            raise self.error("offers no secure connection that can be trusted") from None
        except requests.ReadTimeout:
            raise _Transient(f"{server} did not answer within {TIMEOUTS[1]:g} s") from None
        except ValueError:
            raise self.error("has no valid address") from None
        except requests.exceptions.ProxyError:
            cause = (
                "cannot be reached through the proxy; to go without it, add the host to no_proxy"
            )
            raise _Transient(f"{server} {cause}") from None
        except requests.ConnectionError:
            raise _Transient(f"{server} cannot be reached; check that it is running") from None
        except requests.RequestException:
            raise _Transient(f"{server} broke off its answer") from None
        status = response.status_code
        if status in _BUSY:
            pause = response.headers.get("Retry-After", "")
            raise _Transient(
                f"{server} answered HTTP {status}", float(pause) if pause.isdecimal() else 0
            )
        if status in (413, 414, 431):  # a proxy finds the request too long
            raise Refusal(self.host, "TooBig", f"HTTP {status}")
        if response.is_redirect:
            target = quoted(re.split(r"/(?:table|route)/v1", response.headers["Location"])[0])
            raise self.error(f"redirects to {target}; give that address if you trust it")
        if status in (401, 403):
            raise self.error(f"denies access (HTTP {status})")
        if len(body) > _MOST_BYTES:
            raise self.error(f"sent a reply that is over the limit of {_MOST_BYTES >> 20} MB")
        try:
            reply = parse_json(body.decode(errors="replace"))
        except InputError:
            reply = None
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


def _body(pieces: Iterable[bytes]) -> bytearray:
    body = bytearray()
    for piece in pieces:
        body += piece
        if len(body) > _MOST_BYTES:
            break
    return body
