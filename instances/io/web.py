"""What a web request may take from the environment: a proxy for other computers, and no login."""

import re
import socket
from contextlib import suppress
from ipaddress import IPv6Address, ip_address
from typing import TYPE_CHECKING, Any
from urllib.parse import SplitResult, unquote, urlsplit

from routelab.instances.errors import InputError

if TYPE_CHECKING:
    from requests import PreparedRequest


def request_options(url: str) -> dict[str, Any]:
    """Return the `proxies`, `verify` and `auth` of a call to requests.

    Left to itself, requests sends even a request to localhost through `http_proxy`, and adds a
    password from `.netrc` that the user never gave to Routelab.
    """
    import requests

    host = urlsplit(url).hostname or ""
    direct = {"no_proxy": host} if is_this_computer(host) else {}
    with requests.Session() as session:
        found = session.merge_environment_settings(url, direct, None, None, None)
    return {"proxies": found["proxies"], "verify": found["verify"], "auth": _login_of_address}


def split_url(url: str, advice: str) -> SplitResult:
    """Return the parts of a server's address. The error for anything else gives the `advice`."""
    url = url.strip()
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        known = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        known = False
    if not known or re.search(r"\s", url):
        raise InputError(f"this is not a web address; {advice}" if url else advice)
    return parts


def login_of(parts: SplitResult) -> tuple[str, str] | None:
    """Return the user and the password in an address, as requests needs them."""
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    # requests sends a login as Latin-1, and servers expect UTF-8.
    user, password = (text.encode().decode("latin-1") for text in (user, password))
    return (user, password) if user else None


def is_this_computer(host: str) -> bool:
    """Whether a host is a loopback name or address, in any spelling. No name is looked up."""
    with suppress(OSError, ValueError):
        host = socket.inet_ntoa(socket.inet_aton(host))  # which spells out 127.1
    try:
        address = ip_address(host)
    except ValueError:
        name = host.lower().rstrip(".")
        return name == "localhost.localdomain" or name.rpartition(".")[2] == "localhost"
    if isinstance(address, IPv6Address):
        address = address.ipv4_mapped or address
    return address.is_loopback or address.is_unspecified  # servers announce themselves at 0.0.0.0


def _login_of_address(request: "PreparedRequest") -> "PreparedRequest":
    """Use `user:password@` if the address has it. Having any `auth` keeps `.netrc` unread."""
    request.prepare_auth(None)
    return request
