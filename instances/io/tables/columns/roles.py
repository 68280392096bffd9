"""What a column can mean, in each of the three kinds of table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

Kind = Literal["stops", "depots", "fleet"]

PLACE_ROLES = ("lat", "lon", "place", "x", "y")
ADDRESS_ROLES = ("address", "street", "house_number", "postcode", "town", "address_line")
HourRoles = tuple[str, str, str]
"""The roles of a window's start, of its end, and of both in one cell."""
HOURS: HourRoles = ("opens", "closes", "window")
LATER_HOURS: HourRoles = ("opens_again", "closes_again", "window_again")
BREAK_HOURS: HourRoles = ("break_opens", "break_closes", "break_window")
PICKUP_HOURS: HourRoles = ("pickup_opens", "pickup_closes", "pickup_window")
AT_PICKUP = {
    role: f"pickup_{role}" for role in (*PLACE_ROLES, *ADDRESS_ROLES, "name", *HOURS, "service")
}
"""Where one row has a whole job, the role that says of its pickup what the key says of a stop."""
ANY_ADDRESS = (*ADDRESS_ROLES, *(AT_PICKUP[role] for role in ADDRESS_ROLES))
SHORT_DURATIONS = (
    *("service", "pickup_service", "setup", "service_by_type", "setup_by_type"),
    *("reload", "break"),
)
LONG_DURATIONS = (
    *("max_duration", "max_driving", "max_ride"),
    *("break_after", "break_after_driving", "overtime_after"),
)
DURATIONS = (*SHORT_DURATIONS, *LONG_DURATIONS)
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "days": 86_400.0}
METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344}
KILOGRAMS = {"kg": 1.0, "t": 1000.0, "g": 0.001, "lb": 0.45359237, "oz": 0.028349523125}
LITRES = {"l": 1.0, "m3": 1000.0, "ml": 0.001, "hl": 100.0, "ft3": 28.316846592}
SIZE_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
SIZE_ROLES = ("weight", "height", "width", "length")
"""What a vehicle itself weighs and measures."""
LOAD_ROLES = ("delivery", "pickup", "capacity")
LOAD_UNITS = {
    "kg": "kilograms",
    "t": "tonnes",
    "g": "grams",
    "lb": "pounds",
    "oz": "ounces",
    "l": "litres",
    "m3": "cubic metres",
    "ml": "millilitres",
    "hl": "hectolitres",
    "ft3": "cubic feet",
}
FORMATS = {
    "decimal": {"point": "a decimal point", "comma": "a decimal comma"},
    "dates": {"dmy": "the day first", "mdy": "the month first"},
}
"""Choices that hold for a whole table. They are set like units."""

_DURATION = {"min": "minutes", "s": "seconds", "h": "hours", "days": "fractions of a day"}
_TIME = {
    "h": "hours after midnight",
    "min": "minutes after midnight",
    "s": "seconds after midnight",
    "days": "fractions of a day",
    "hhmm": "830 for 8:30",
    "h.mm": "8.30 for 8:30",
    "unix": "seconds since 1970, in UTC",
}
_LENGTH = {"km": "kilometres", "m": "metres", "mi": "miles"}
_WEIGHT = {unit: LOAD_UNITS[unit] for unit in ("kg", "t", "lb")}
_SIZE = {"m": "metres", "cm": "centimetres", "mm": "millimetres", "ft": "feet", "in": "inches"}
_AXES = {
    "plane": "points in the plane",
    "degrees": "longitude and latitude",
    "km": "kilometres in the plane",
    "m": "metres in the plane",
}
_ORDER = {"lat,lon": "latitude, longitude", "lon,lat": "longitude, latitude"}


@dataclass(frozen=True)
class Role:
    """`units` maps each unit that bare numbers can have to its label.

    Only a role that is `repeatable` can be given to several columns.
    """

    label: str
    units: Mapping[str, str] = field(default_factory=dict)
    repeatable: bool = False


_WHO_AND_WHERE = {
    "id": Role("Id"),
    "name": Role("Name"),
    "lat": Role("Latitude"),
    "lon": Role("Longitude"),
    "place": Role("Latitude and longitude", _ORDER),
    "x": Role("X", _AXES),
    "y": Role("Y"),
}
_ADDRESS = {
    "address": Role("Address"),
    "street": Role("Street"),
    "house_number": Role("House number"),
    "postcode": Role("Postcode"),
    "town": Role("Town"),
    "address_line": Role("Further line of the address", repeatable=True),
}
_HOURS = {
    "opens": Role("Opens", _TIME),
    "closes": Role("Closes", _TIME),
    "window": Role("Time window", _TIME),
    "opens_again": Role("Opens again", _TIME, repeatable=True),
    "closes_again": Role("Closes again", _TIME, repeatable=True),
    "window_again": Role("Further time window", _TIME, repeatable=True),
    "closed": Role("Closed between", _TIME),
    "kind": Role("Kind (marks the depot)"),
}
_NOTE = {
    "note": Role("Note for the driver", repeatable=True),
    "remark": Role("Remark for the office", repeatable=True),
}
ROLES: Mapping[Kind, Mapping[str, Role]] = {
    "stops": {
        **_WHO_AND_WHERE,
        "customer": Role("Customer number"),
        **_ADDRESS,
        "delivery": Role("Delivery", LOAD_UNITS, repeatable=True),
        "pickup": Role("Pickup", LOAD_UNITS, repeatable=True),
        **_HOURS,
        "service": Role("Service time", _DURATION),
        "skills": Role("Skills needed", repeatable=True),
        "priority": Role("Priority", {"high": "higher is more urgent", "low": "1 is most urgent"}),
        "date": Role("Date"),
        "vehicles": Role("Allowed vehicles"),
        "route": Role("Today's route", repeatable=True),
        "sequence": Role("Sequence in today's route"),
        "status": Role("Status (open, done, cancelled)", repeatable=True),
        "release": Role("Release time", _TIME),
        "late_cost": Role("Cost per hour late"),
        "prize": Role("Prize (optional stop)"),
        "required": Role("Must be served"),
        "group": Role("Group of alternatives"),
        "setup": Role("Set-up time", _DURATION),
        "service_by_type": Role("Service time of a vehicle type", _DURATION, repeatable=True),
        "setup_by_type": Role("Set-up time of a vehicle type", _DURATION, repeatable=True),
        "job": Role("Job (pickup and delivery)"),
        "max_ride": Role("Longest ride", _DURATION),
        "pickup_name": Role("Pickup: name"),
        "pickup_lat": Role("Pickup: latitude"),
        "pickup_lon": Role("Pickup: longitude"),
        "pickup_place": Role("Pickup: latitude and longitude", _ORDER),
        "pickup_x": Role("Pickup: X"),
        "pickup_y": Role("Pickup: Y"),
        **{AT_PICKUP[key]: Role(f"Pickup: {its.label.lower()}") for key, its in _ADDRESS.items()},
        "pickup_opens": Role("Pickup: opens", _TIME),
        "pickup_closes": Role("Pickup: closes", _TIME),
        "pickup_window": Role("Pickup: time window", _TIME),
        "pickup_service": Role("Pickup: service time", _DURATION),
        **_NOTE,
    },
    "depots": {**_WHO_AND_WHERE, **_ADDRESS, **_HOURS, **_NOTE},
    "fleet": {
        **_WHO_AND_WHERE,
        **{key: replace(its, label=f"Start: {its.label.lower()}") for key, its in _ADDRESS.items()},
        "count": Role("Number of vehicles"),
        "capacity": Role("Capacity", LOAD_UNITS, repeatable=True),
        "depot": Role("Depot"),
        "end": Role("End depot"),
        "end_lat": Role("End latitude"),
        "end_lon": Role("End longitude"),
        "opens": Role("Shift start", _TIME),
        "closes": Role("Shift end", _TIME),
        "window": Role("Shift", _TIME),
        "max_duration": Role("Longest duration", _DURATION),
        "max_distance": Role("Longest distance", _LENGTH),
        "max_stops": Role("Most stops"),
        "fixed_cost": Role("Fixed cost"),
        "distance_cost": Role("Cost per distance", _LENGTH),
        "time_cost": Role("Cost per hour"),
        "skills": Role("Skills", repeatable=True),
        "date": Role("Date"),
        "driver": Role("Driver"),
        "trips": Role("Most trips"),
        "reload": Role("Reloading time", _DURATION),
        "reload_depots": Role("Reloads at"),
        "break": Role("Length of a break", _DURATION),
        "break_after": Role("Break after work of", _DURATION),
        "break_after_driving": Role("Break after driving of", _DURATION),
        "break_window": Role("Break window", _TIME),
        "break_opens": Role("Break from", _TIME),
        "break_closes": Role("Break until", _TIME),
        "max_driving": Role("Longest driving time", _DURATION),
        "overtime_after": Role("Overtime after", _DURATION),
        "overtime_cost": Role("Extra cost per hour of overtime"),
        "speed_factor": Role("Speed factor"),
        "profile": Role("Profile"),
        "weight": Role("Gross weight", _WEIGHT),
        "height": Role("Height", _SIZE),
        "width": Role("Width", _SIZE),
        "length": Role("Length", _SIZE),
        "open_start": Role("No fixed start"),
        **_NOTE,
    },
}
