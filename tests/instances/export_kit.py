"""A planner's instance on a grid of streets, for the tests of the exports."""

from dataclasses import replace

import numpy as np
from instance_kit import plan_of

from routelab.instances.io.formats import write_plan
from routelab.instances.model import Break, Depot, Instance, Stop, VehicleType, open_during
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.streets import Lines, unwatched
from routelab.instances.travel import Travel

HOUR = 3600
CREDIT = "© The Mappers"
SOURCE = "Roads of grid.osm"
ODD_TEXTS = [
    "=1+1",
    "+49 30",
    "@SUM(A1)",
    "{=A1}",
    '="7"',
    "</script><script>x()</script>",
    '<b>a & "b"</b>',
    "<r>x</r>",
    "]]> &amp; (a) \\",
    "mailto:a@b.invalid",
    "a;b,c",
]


class Corners:
    """Each leg runs east or west and then north or south, 0.0001 degrees north of the places."""

    credit = CREDIT

    def __init__(self, points, closed=()):
        self.points, self.closed = points + np.array([0, 0.0001]), closed
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        ends = [[(x, low[1]), (x, high[1])] for x in self.points[:, 0]]
        ends += [[(low[0], y), (high[0], y)] for y in self.points[:, 1]]
        count = len(ends)
        rank = (np.arange(count) % 3).astype(np.int8)
        self.lines = Lines(np.array(ends).reshape(-1, 2), 2 * np.arange(count + 1), rank)

    def paths(self, legs, watch=unwatched):
        return [np.zeros((0, 2)) if leg in self.closed else self._path(*leg) for leg in legs]

    def _path(self, a, b):
        return np.array([self.points[a], (self.points[b, 0], self.points[a, 1]), self.points[b]])


def town(*stops, fleet=None, closed=(), **more):
    """Return stops a, b, c... to the north-east of a depot. Each leg is 1,500 m and 10 minutes."""
    stops = [
        Stop(**{"id": chr(97 + k), "place": (7.001 + k / 1000, 43.001 + k / 1000), **stop})
        for k, stop in enumerate(stops)
    ]
    points = np.array([(7, 43), *(stop.place or (7, 43) for stop in stops)], float)
    legs = np.ones((len(points), len(points)))
    for leg in closed:
        legs[leg] = np.inf
    streets = Corners(points, closed)
    travel = Travel(distances=1500 * legs, durations=600 * legs, source=SOURCE, streets=streets)
    instance = Instance(
        name="Monday",
        depots=(Depot(id="yard", name="The yard", place=(7, 43), opens=8 * HOUR),),
        stops=tuple(stops),
        fleet=tuple(VehicleType(**vehicle) for vehicle in fleet or [{}]),
        travel=travel,
        loads=("crates",),
        geographic=True,
        units=Units(clock=True, metres=True),
    )
    return replace(instance, **more)


def monday(**more):
    """A van serves a at 8:10 and b at 9:00, a lorry c at 1:30 the next day. d has no place."""
    instance = town(
        {"name": "Bakery", "delivery": (4,), "service": 300, "closes": 8 * HOUR + 600},
        {"name": "Café", "delivery": (3,), "opens": 9 * HOUR, "extra": {"Postcode": "01234"}},
        {"name": "Club", "pickup": (2,), "opens": 25.5 * HOUR, "extra": {"Value": "12.5"}},
        {"name": "Kiosk", "place": None, "excluded": "It has no coordinates."},
        fleet=[{"name": "van", "capacity": (10,)}, {"name": "lorry"}],
        **more,
    )
    return instance, plan_of([0, 1], [2], types=[0, 1])


def working_day():
    """Ada serves a and, 5 minutes late, b. She reloads, has lunch, and serves c.

    She is back at 9:45, after 45 minutes of overtime. d has no place, and e is optional.
    """
    hours = open_during([(8 * HOUR, 8.5 * HOUR), (9 * HOUR, 12 * HOUR)])
    lunch = Break(duration=1800, windows=((8 * HOUR + 3300, 8 * HOUR + 3300),), name="Lunch")
    van = {"name": "Van 1", "driver": "Ada", "capacity": (7,), "trips": 2, "reload_time": 1200}
    van |= {"breaks": (lunch,), "overtime_after": HOUR, "overtime_cost": 0.1}
    soft = {"closes": 8 * HOUR + 1200, "late_cost": 0.2}
    instance = town(
        {"name": "Bakery", "delivery": (4,), "service": 300},
        {"name": "Café", "delivery": (3,), "pickup": (2,), **soft},
        {"name": "Club", "delivery": (6,), **hours},
        {"name": "Kiosk", "place": None, "excluded": "It has no coordinates."},
        {"name": "Hotel", "prize": 40},
        fleet=[van],
    )
    return instance, Plan((Route((Visit(0), Visit(1), Visit(2, reload=0))),))


def everywhere(text):
    """Return an instance and a plan with a text in every place where a user can put one."""
    stop = {"id": text, "name": text, "delivery": (1,), "extra": {text: text}}
    instance = town(stop, {"excluded": text}, fleet=[{}, {"name": text}])
    instance.travel.streets.credit = text
    depot = replace(instance.depots[0], id=text, name=text)
    travel = replace(instance.travel, source=text)
    more = {
        "name": text,
        "loads": (text,),
        "notes": (text,),
        "note_columns": (text,),
        "depots": (depot,),
        "travel": travel,
    }
    return replace(instance, **more), plan_of([0], types=[1])


def exported(folder, suffix, instance, plan):
    path = folder / f"plan{suffix}"
    write_plan(path, instance, plan)
    return path
