"""The address of an OSRM server as users give it, which may be a whole pasted request."""

import re
from collections.abc import Iterable, Mapping, Sequence
from urllib.parse import quote, unquote, urlencode

from routelab.instances.io.web import login_of, split_url

_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
_SERVICE = re.compile(r"/(?:table|route|nearest|trip|match)/v1(?:/([^/]+))?.*")
_OF_ONE_REQUEST = re.compile(
    "sources?|destinations?|annotations|radiuses|bearings|hints|generate_hints|skip_waypoints"
    "|waypoints|steps|geometries|overview|alternatives|continue_straight|number|roundtrip"
    "|timestamps|gaps|tidy"
)
"""Options about a pasted request's own places, or about the shape of its reply."""
_FOR_TABLES = ("scale_factor", "fallback_speed", "fallback_coordinate")
"""The route service refuses these."""
_FOR_LEGS = ("exclude", "snapping", "approaches", *_FOR_TABLES)


def is_url(text: str) -> bool:
    """Whether this names a server, not a file."""
    return bool(_ADDRESS.match(text.strip()))


def without_secrets(url: str) -> str:
    """Return an address without its login or key, but with the options that change the legs."""
    server, _, query = url.partition("?")
    kept = "&".join(option for option in query.split("&") if _name(option) in _FOR_LEGS)
    return re.sub(r"[^/]*@", "", server) + (f"?{kept}" if kept else "")


class Address:
    """It may end in `/table/v1/PROFILE`. `host` has no password, and is what users see.

    `public` is all of it but the secrets.
    """

    def __init__(self, url: str) -> None:
        parts = split_url(
            url, "give the address of your OSRM server, such as http://localhost:5000"
        )
        self.host = parts.netloc.rpartition("@")[2]
        service = _SERVICE.search(parts.path)
        folder = parts.path[: service.start()] if service else parts.path.rstrip("/")
        self._root = f"{parts.scheme}://{self.host}{folder}"
        self.profile = (service and service[1]) or "driving"
        self._options = [
            option
            for option in parts.query.split("&")
            if option and not _OF_ONE_REQUEST.fullmatch(_name(option))
        ]
        self.login = login_of(parts)
        table = f"/table/v1/{self.profile}" * (self.profile != "driving")
        self.public = without_secrets(f"{self._root}{table}?{'&'.join(self._options)}")

    def url(
        self, service: str, places: Iterable[Sequence[float]], options: Mapping[str, str]
    ) -> str:
        """Return a request for (longitude, latitude) places, with the user's options added."""
        points = [f"{x:.6f},{y:.6f}" for x, y in places]
        query = [urlencode(options, safe=";,", quote_via=quote)]
        for option in self._options:
            if _name(option) == "approaches":
                # It has a value for each place. One that all places share holds for ours too.
                sides = set(unquote(option.partition("=")[2]).split(";"))
                if len(sides) == 1:
                    query.append("approaches=" + ";".join([quote(sides.pop())] * len(points)))
            elif service == "table" or _name(option) not in _FOR_TABLES:
                query.append(option)
        return f"{self._root}/{service}/v1/{self.profile}/{';'.join(points)}?{'&'.join(query)}"


def _name(option: str) -> str:
    return option.partition("=")[0]
