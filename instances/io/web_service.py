"""Requests to a server that answers in JSON: time-outs, retries, and errors in plain words."""

import re
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from importlib.metadata import version
from typing import Any

from routelab.instances.errors import InputError
from routelab.instances.io.documents import parse_json
from routelab.instances.io.web import request_options
from routelab.instances.wording import quoted

TIMEOUTS = (5.0, 60.0)
"""Seconds to wait for a connection, and for an answer."""
PAUSES = (0.5, 2.0, 4.0)
"""Seconds before each further try."""
_POLL = 0.05  # seconds between two chances to cancel
_BUSY = {408, 429, 500, 502, 503, 504}
_LONGEST_PAUSE = 30
_MOST_BYTES = 16 * 2**20  # of a reply, unpacked
_OF_THE_REQUEST = re.compile(r"/(?:table|route)/v1.*|\?.*|(?<=//)[^/]*@")


class _Transient(InputError):
    """A failure that is worth retrying. The server may ask for a `pause`."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


class WebService:
    """Asks one server and no other: it follows no redirect. Any thread may use it.

    Messages call it "the `kind` server at `host`", and never show a login or a key.
    """

    def __init__(self, kind: str, host: str, login: tuple[str, str] | None = None) -> None:
        self.kind, self.host, self._login = kind, host, login

    def get(self, url: str, check: Callable[[], None]) -> tuple[int, Any]:
        """Return the HTTP status and the reply, or None for what is no JSON. `check` cancels."""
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
        return InputError(f"the {self.kind} server at {self.host} {cause}")

    def _await(self, url: str, check: Callable[[], None]) -> tuple[int, Any]:
        """Fetch in a thread, so that cancelling need not wait for the socket."""
        answer: Future[tuple[int, Any]] = Future()

        def fetch() -> None:
            try:
                answer.set_result(self._get(url))
            except Exception as error:
                answer.set_exception(error)

        check()
        threading.Thread(target=fetch, name=self.kind.lower(), daemon=True).start()
        while not wait([answer], _POLL).done:
            check()
        return answer.result()

    def _get(self, url: str) -> tuple[int, Any]:
        import requests  # type: ignore[import-untyped,unused-ignore]

        server = f"the {self.kind} server at {self.host}"
        try:
            options = request_options(url)
            options["auth"] = self._login or options["auth"]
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
        if response.is_redirect:
            target = quoted(_OF_THE_REQUEST.sub("", response.headers["Location"]))
            raise self.error(f"redirects to {target}; give that address if you trust it")
        if status in (401, 403):
            raise self.error(f"denies access (HTTP {status})")
        if len(body) > _MOST_BYTES:
            raise self.error(f"sent a reply that is over the limit of {_MOST_BYTES >> 20} MB")
        try:
            reply = parse_json(body.decode(errors="replace"))
        except InputError:
            reply = None
        return status, reply


def _body(pieces: Iterable[bytes]) -> bytearray:
    body = bytearray()
    for piece in pieces:
        body += piece
        if len(body) > _MOST_BYTES:
            break
    return body
