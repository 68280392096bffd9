"""Checks exported plans against a wholesaler's own tables. It imports nothing of Routelab."""

import csv
import re
from collections import defaultdict
from itertools import pairwise
from math import cos, hypot, radians

SLACK = 1  # second, as times are rounded
FASTEST = 130 / 3.6  # metres a second


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def seconds(text):
    parts = [*map(int, text.split()[-1].split(":")), 0, 0]
    return 3600 * parts[0] + 60 * parts[1] + parts[2]


class Day:
    """An exported plan. `routes` has each vehicle's rows, and `visits` the row of each order."""

    def __init__(self, path):
        self.routes, self.visits, self.unserved = defaultdict(list), {}, {}
        for row in rows_of(path):
            if not row["route"]:
                self.unserved[row["stop"]] = row["unserved_reason"]
                continue
            self.routes[row["vehicle"]].append(row)
            if row["activity"] == "stop":
                assert row["stop"] not in self.visits, f"{row['stop']} is served twice"
                self.visits[row["stop"]] = row

    def trips(self, vehicle):
        """Return each trip as the time at which it is loaded, and its orders."""
        rows = self.routes[vehicle]
        trips = [(seconds(rows[0]["route_departure"]), [])] if rows else []
        for row in rows:
            if row["activity"] == "reload":
                trips.append((seconds(row["start"]), []))
            elif row["activity"] == "stop":
                trips[-1][1].append(row["stop"])
        return trips

    def loaded(self, order):
        trips = self.trips(self.visits[order]["vehicle"])
        return next(time for time, orders in trips if order in orders)

    def carries(self, vehicle, time):
        """Return the orders that a vehicle has loaded by some time, and not yet delivered."""
        loaded = (order for at, orders in self.trips(vehicle) if at < time for order in orders)
        return [order for order in loaded if seconds(self.visits[order]["start"]) >= time]

    def at_depot(self, vehicle, since):
        """Return when a vehicle is first at the depot after some time."""
        rows = self.routes[vehicle]
        times = [seconds(row["arrival"]) for row in rows if row["activity"] == "reload"]
        times += [seconds(row["route_finish"]) for row in rows[:1]]
        return min((time for time in times if time >= since), default=since)


def check_rules(day, order_files, fleet_file):
    """Every order is accounted for, and every vehicle keeps its limits."""
    orders = {row["Order no"]: row for path in order_files for row in rows_of(path)}
    fleet = {row["Vehicle"]: row for row in rows_of(fleet_file)}
    assert sorted([*day.visits, *day.unserved]) == sorted(orders)
    assert all(day.unserved.values())
    for name, visit in day.visits.items():
        order, start = orders[name], seconds(visit["start"])
        hours = re.findall(r"([\d:]+)-([\d:]+)", order["Opening hours"]) or [("0", "24")]
        assert any(seconds(a) - SLACK <= start <= seconds(b) + SLACK for a, b in hours), name
        assert seconds(visit["leave"]) - start >= 60 * float(order["Service (min)"]) - SLACK, name
        assert order["Chilled"] == "no" or fleet[visit["vehicle"]]["Chilled"] == "yes", name
    for name, rows in day.routes.items():
        if rows:
            _check_route(rows, fleet[name])
        assert len(day.trips(name)) <= int(fleet[name]["Max trips"]), name
        for _, own in day.trips(name):
            for load, room in (("Pallets", "Pallets"), ("Weight (kg)", "Payload (kg)")):
                assert sum(float(orders[k][load]) for k in own) <= float(fleet[name][room]), name


def _check_route(rows, vehicle):
    name, first = vehicle["Vehicle"], rows[0]
    departure, finish = seconds(first["route_departure"]), seconds(first["route_finish"])
    assert len({(row["route"], row["route_departure"]) for row in rows}) == 1, name
    assert departure >= seconds(vehicle["Shift start"]) - SLACK, name
    assert finish <= seconds(vehicle["Shift end"]) + SLACK, name
    times = [seconds(row[key]) for row in rows for key in ("arrival", "start", "leave")]
    assert all(a <= b + SLACK for a, b in pairwise([departure, *times, finish])), name
    longest, rested = 3600 * float(vehicle["Break after (h)"]) + SLACK, departure
    for row in rows:
        lasts = seconds(row["leave"]) - seconds(row["start"]) + SLACK
        if row["activity"] == "reload":
            assert lasts >= 60 * float(vehicle["Reload time (min)"]), name
        elif row["activity"] == "break" and lasts >= 60 * float(vehicle["Break (min)"]):
            assert seconds(row["start"]) - rested <= longest, name
            rested = seconds(row["leave"])
    assert finish - rested <= longest, name
    for a, b in pairwise(row for row in rows if row["activity"] != "break"):
        east = (float(b["lon"]) - float(a["lon"])) * cos(radians(float(a["lat"])))
        metres = 111_200 * hypot(east, float(b["lat"]) - float(a["lat"]))
        # Each place may lie some way from its street.
        assert seconds(b["arrival"]) - seconds(a["leave"]) >= (metres - 300) / FASTEST - SLACK, b[
            "stop"
        ]


def check_replanning(before, after, now, out_of_service):
    """The past is untouched, nothing is added to it, and all goods are where they are needed."""
    facts = ("route", "vehicle", "activity", "stop", "trip", "arrival", "start", "leave")

    def past(day):
        rows = (row for own in day.routes.values() for row in own)
        return sorted([row[key] for key in facts] for row in rows if seconds(row["start"]) < now)

    assert past(before) and past(after) == past(before)
    for vehicle, rows in list(after.routes.items()):
        if rows and before.routes[vehicle]:
            assert rows[0]["route"] == before.routes[vehicle][0]["route"], vehicle
        if rows and (departure := after.trips(vehicle)[0][0]) < now:
            assert departure == before.trips(vehicle)[0][0], vehicle
    for order, visit in after.visits.items():
        if seconds(visit["start"]) < now:
            continue
        assert visit["vehicle"] != out_of_service, order
        if order not in before.visits or before.loaded(order) >= now:
            assert after.loaded(order) >= now, f"{order} is not fetched from the depot"
        elif (carrier := before.visits[order]["vehicle"]) != visit["vehicle"]:
            back = after.at_depot(carrier, now)
            assert after.loaded(order) >= back - SLACK, f"{order} is still on {carrier}"
