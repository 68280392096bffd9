"""A wholesaler's files for practice: two days of orders, three late ones, a fleet and a map."""

import csv
import io
from collections.abc import Iterator, Sequence
from math import atan2
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io import tables
from routelab.instances.io.files import PathLike, write_atomically
from routelab.instances.library.samples._river_town import House, houses, osm
from routelab.instances.model import Instance
from routelab.instances.roads.offline import with_roads

DEPOT = "2 Quay Street, Millbrook"
MONDAY, FLEET, MAP = "monday.csv", "fleet.csv", "millbrook.osm"
_CUSTOMERS, _ORDERS, _LATE = 84, 60, 3
_TRADES = ("Bakery", "Butcher", "Cafe", "Grocer", "Hotel", "Kiosk", "School")
_HOURS = ("7:00-15:00", "8-12, 14-18", "8-12, 14-18", "6:30-11:00", "10:00-16:00")
_NOTES = ("Ring at the back door", "Collect empty crates", "Ramp in the yard", "", "", "")
_COLUMNS = (
    *("Order no", "Customer no", "Name", "Street", "Town", "Latitude", "Longitude", "Phone"),
    *("Opening hours", "Service (min)", "Driver note", "Delivery date", "Pallets", "Weight (kg)"),
    *("Chilled", "Route", "Seq"),
)
_FLEET = """\
Vehicle,Driver,Gross weight (kg),Payload (kg),Pallets,Chilled,Shift start,Shift end,Break (min),\
Break after (h),Max trips,Reload time (min),Fixed cost,Cost per km,Cost per hour
Van 1,Driver 1,3500,1200,6,no,6:30,15:30,30,4.5,3,20,45,0.35,28
Van 2,Driver 2,3500,1200,6,no,8:00,17:00,30,4.5,3,20,45,0.35,28
Cool van,Driver 3,3500,1000,5,yes,7:00,16:00,30,4.5,3,20,55,0.4,28
Truck,Driver 4,12000,5000,14,no,7:00,15:00,30,4.5,2,35,110,0.75,32
"""


class _Order(NamedTuple):
    customer: int
    house: House
    pallets: float
    is_chilled: bool


def write_files(folder: PathLike) -> list[Path]:
    """Write the files into a folder, and return their names. No other content is overwritten."""
    random, every = np.random.default_rng(7), houses()[3:]
    homes = [every[k] for k in (*random.choice(len(every) - 6, _CUSTOMERS - 3, False), -1, -3, -5)]
    monday, tuesday = _orders(random, homes, _ORDERS + _LATE), _orders(random, homes, _ORDERS)
    contents = {
        MONDAY: _table(_rows(monday[:_ORDERS], "04", 1), _COLUMNS),
        "monday-late-orders.csv": _table(_rows(monday[_ORDERS:], "04", 901), _COLUMNS[:-2]),
        "tuesday.csv": _table(_rows(tuesday, "05", 1), _COLUMNS),
        FLEET: _FLEET.encode(),
        MAP: osm(),
    }
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            if (path := Path(folder, name)).exists() and path.read_bytes() != content:
                raise InputError(
                    "a file of that name is there already; choose another folder", path
                )
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", folder) from None
    for name, content in contents.items():
        write_atomically(Path(folder, name), content)
    return [Path(folder, name) for name in contents]


def monday() -> Instance:
    """Return the first day on its roads, as it is read from those files."""
    with TemporaryDirectory() as folder:
        orders, *_, fleet, roads = write_files(folder)
        choices = tables.Choices(depot=DEPOT, fleet=str(fleet))
        geocoder = tables.Remembering(str(roads))
        return with_roads(tables.read_stops(orders, choices, on_map=True, geocoder=geocoder), roads)


def _orders(random: np.random.Generator, homes: list[House], count: int) -> list[_Order]:
    return [
        _Order(k, homes[k], float(random.choice((0.25, 0.5, 0.5, 1))), random.random() < 0.2)
        for k in random.choice(len(homes), count, replace=False).tolist()
    ]


def _rows(orders: list[_Order], day: str, first: int) -> Iterator[list[object]]:
    rounds = _usual_rounds(orders)
    for number, order in enumerate(orders, first):
        k, house = order.customer, order.house
        yield [
            *(f"{day}-{number:03}", 1_001 + k, f"{_TRADES[k % len(_TRADES)]} {k + 1}"),
            *(f"{house.number} {house.street}", house.town),
            *(house.place[::-1] if k % 6 else ("", "")),
            f"01632 960{k:03}",  # a range that is kept for fiction
            *(_HOURS[k % len(_HOURS)], 8 + 2 * (k % 4), _NOTES[k % len(_NOTES)], f"2027-01-{day}"),
            *(
                f"{order.pallets:g}",
                round(order.pallets * (120 + k)),
                ("no", "yes")[order.is_chilled],
            ),
            *rounds[order],
        ]


def _usual_rounds(orders: list[_Order]) -> dict[_Order, tuple[str, int]]:
    """Return each order's vehicle and place by a rule of thumb: a sector each, by closing time."""
    x, y = np.mean([order.house.place for order in orders], axis=0)
    around = sorted(orders, key=lambda o: atan2(o.house.place[1] - y, o.house.place[0] - x))
    dry = [order for order in around if not order.is_chilled]
    third = len(dry) // 3
    rounds = {
        "Van 1": dry[:third],
        "Truck": dry[third : 2 * third],
        "Van 2": dry[2 * third :],
        "Cool van": [order for order in around if order.is_chilled],
    }
    urgency = {"6:30-11:00": 0, "10:00-16:00": 2}
    return {
        order: (vehicle, place)
        for vehicle, own in rounds.items()
        for place, order in enumerate(
            sorted(own, key=lambda o: urgency.get(_HOURS[o.customer % len(_HOURS)], 1)), 1
        )
    }


def _table(rows: Iterator[list[object]], columns: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([columns, *(row[: len(columns)] for row in rows)])
    return text.getvalue().encode()
