"""A loopback server that answers like `osrm-routed`, for a town whose streets form a grid.

A way runs east or west first, and then north or south. Driving is 10 m/s, and 5 m/s going west.
A place outside the town is moved to its edge, and the reply is still `Ok`. The island has
roads of its own, which are used only if all the places of a request are on it.
"""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from math import hypot
from urllib.parse import parse_qsl, urlsplit

from routelab.instances.io.matrices.straight import straight_lines
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.model.units import Units

DEGREE = 111_195  # metres; the town is so near the equator that both axes count alike
TOWN = (7.0, 0.0, 7.1, 0.1)
ISLAND = (7.14, 0.08, 7.15, 0.09)
REFUSED = {
    "table": ("steps", "overview", "geometries", "alternatives"),
    "route": ("scale_factor", "fallback_speed", "fallback_coordinate", "sources"),
}


def town(home, *places):
    """Return an instance with the stops s1, s2... on straight lines."""
    return Instance(
        name="town",
        depots=(Depot(id="home", place=home),),
        stops=tuple(Stop(id=f"s{k}", place=place) for k, place in enumerate(places, 1)),
        fleet=(VehicleType(),),
        travel=straight_lines([home, *places]),
        geographic=True,
        units=Units(clock=True, metres=True),
    )


def snapped(place, roads=TOWN):
    return [min(max(place[0], roads[0]), roads[2]), min(max(place[1], roads[1]), roads[3])]


def metres(a, b):
    return round((abs(a[0] - b[0]) + abs(a[1] - b[1])) * DEGREE, 1)


def seconds(a, b):
    return round(metres(a, b) / (5 if b[0] < a[0] else 10), 1)


class StandIn(ThreadingHTTPServer):
    """`script` replaces the next answers, each by (status, body[, headers]) or "hang"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.max_table, self.max_route, self.radius = 100, 500, float("inf")
        self.closed = set()  # pairs of places with no way from the first to the second
        self.script, self.requests, self.logins = [], [], []
        self.released = threading.Event()

    def __enter__(self):
        self.thread = threading.Thread(target=self.serve_forever, args=(0.01,))
        self.thread.start()
        return self

    def __exit__(self, *error):
        self.released.set()
        self.shutdown()
        self.thread.join()
        self.server_close()

    def handle_error(self, request, address):
        """A client that has cancelled is gone before its answer."""

    def answer(self, path):
        parts = urlsplit(path)
        *_, service, version, _, points = ["", "", "", *parts.path.split("/")]
        if version != "v1":
            return {"code": "InvalidUrl", "message": "URL string malformed close to position 1"}
        places = [tuple(map(float, point.split(","))) for point in points.split(";")]
        if len(places) < 2:
            return {"code": "InvalidOptions", "message": "Number of coordinates needs to be two."}
        options = dict(parse_qsl(parts.query))
        names = [name for name, _ in parse_qsl(parts.query)]
        if len(names) > len(options) or not set(options).isdisjoint(REFUSED[service]):
            return {"code": "InvalidQuery", "message": "Query string malformed"}
        for name in {"approaches", "bearings", "radiuses"} & set(options):
            if len(options[name].split(";")) != len(places):
                return {"code": "InvalidOptions", "message": f"Number of {name} does not match"}
        on_island = all(snapped(place, ISLAND) == list(place) for place in places)
        waypoints = []
        for k, place in enumerate(places):
            x, y = snapped(place, ISLAND if on_island else TOWN)
            gap = hypot(x - place[0], y - place[1]) * DEGREE
            if gap > self.radius and "radiuses=unlimited" not in parts.query:
                message = f"Could not find a matching segment for coordinate {k}"
                return {"code": "NoSegment", "message": message}
            waypoints.append({"name": "", "location": [x, y], "distance": gap})
        return getattr(self, service)(places, waypoints, options)

    def table(self, places, waypoints, options):
        starts, ends = (
            [int(k) for k in options[key].split(";")] if key in options else range(len(places))
            for key in ("sources", "destinations")
        )
        if len(starts) * len(ends) > self.max_table**2:
            return {"code": "TooBig", "message": "Too many table coordinates"}
        reply = {
            "code": "Ok",
            "sources": [waypoints[k] for k in starts],
            "destinations": [waypoints[k] for k in ends],
        }

        def cell(measure, a, b):
            if (places[a], places[b]) in self.closed:
                return None
            factor = float(options.get("scale_factor", 1)) if measure is seconds else 1
            return factor * measure(waypoints[a]["location"], waypoints[b]["location"])

        for name in options.get("annotations", "duration").split(","):
            measure = {"duration": seconds, "distance": metres}[name]
            reply[f"{name}s"] = [[cell(measure, a, b) for b in ends] for a in starts]
        return reply

    def route(self, places, waypoints, options):
        if len(places) > self.max_route:
            return {"code": "TooBig", "message": "Number of entries is higher than the maximum"}
        if self.closed & set(pairwise(places)):
            return {"code": "NoRoute", "message": "Impossible route between points"}
        legs = []
        for a, b in pairwise(map(snapped, places)):
            corner = [b[0], a[1]]
            lines = [[a, corner], [corner, b], [b, b]] if options.get("steps") == "true" else []
            steps = [{"geometry": {"type": "LineString", "coordinates": line}} for line in lines]
            if options.get("geometries") != "geojson":
                steps = [{"geometry": "_ibE_seK"} for _ in lines]
            legs.append({"steps": steps, "distance": metres(a, b), "duration": seconds(a, b)})
        return {"code": "Ok", "routes": [{"legs": legs}], "waypoints": waypoints}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        server.logins.append(self.headers.get("Authorization"))
        scripted = server.script.pop(0) if server.script else None
        if scripted == "hang":
            server.released.wait()
            return
        reply = scripted[1] if scripted else server.answer(self.path)
        body = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        self.send_response(scripted[0] if scripted else 200 if reply["code"] == "Ok" else 400)
        for name, value in (scripted[2] if scripted and len(scripted) > 2 else {}).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
