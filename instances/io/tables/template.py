"""A workbook to fill in, with examples that open as they are."""

import io
from collections.abc import Sequence
from datetime import time
from pathlib import Path

from routelab.instances.errors import InputError
from routelab.instances.io.files import PathLike, write_atomically

_STOPS: list[dict[str, object]] = [
    {
        **{"Id": "A1", "Name": "Bakery", "Latitude": 43.7347, "Longitude": 7.4206, "Delivery": 12},
        **{"Pickup": 0, "Opens": time(7), "Closes": time(9), "Service (min)": 5},
        **{"Priority": "high", "Notes": "Side door"},
    },
    {
        **{"Id": "A2", "Name": "Fish market", "Latitude": 43.7321, "Longitude": 7.4196},
        **{"Delivery": 20, "Pickup": 4, "Opens": time(8), "Closes": time(12)},
        **{"Opens 2": time(14), "Closes 2": time(16), "Service (min)": 10, "Skills": "cooled"},
    },
    {
        **{"Id": "A3", "Name": "Bookshop", "Latitude": 43.7409, "Longitude": 7.4281},
        **{"Delivery": 6, "Pickup": 0, "Service (min)": 5, "Notes": "Ring twice"},
    },
]
_DEPOTS: list[dict[str, object]] = [
    {
        **{"Id": "D1", "Name": "Main depot", "Latitude": 43.7286, "Longitude": 7.4151},
        **{"Opens": time(6), "Closes": time(19)},
    }
]
_FLEET: list[dict[str, object]] = [
    {
        **{"Name": "Van", "Count": 2, "Capacity": 60, "Depot": "D1", "Shift start": time(7)},
        **{"Shift end": time(17), "Max duration (h)": 8, "Max distance (km)": 200},
        **{"Max trips": 2, "Reload time (min)": 15, "Break (min)": 30, "Break after (h)": 6},
    },
    {
        **{"Name": "Cooled van", "Count": 1, "Capacity": 40, "Depot": "D1"},
        **{"Shift start": time(7), "Shift end": time(15), "Skills": "cooled"},
    },
]
_WHERE = ("Id", "Name", "Street", "Postcode", "Town", "Latitude", "Longitude")
_HEADERS = {
    "Stops": (
        *_WHERE,
        *("Delivery", "Pickup", "Opens", "Closes"),
        *("Service (min)", "Skills", "Priority", "Notes", "Opens 2", "Closes 2", "Delivery date"),
        *("Allowed vehicles", "Release time", "Set-up time (min)", "Late cost per hour", "Prize"),
        *("Alternatives", "Pair", "Max ride (min)"),
    ),
    "Depots": (*_WHERE, "Opens", "Closes", "Opens 2", "Closes 2"),
    "Fleet": (
        *("Name", "Count", "Capacity", "Depot", "Shift start", "Shift end", "Max duration (h)"),
        *("Max distance (km)", "Skills", "Driver", "Max trips", "Reload time (min)", "Reload at"),
        *("Break (min)", "Break after (h)", "Break after driving (h)", "Break window"),
        *("Max driving (h)", "Fixed cost", "Cost per km", "Cost per hour", "Overtime after (h)"),
        *("Overtime cost per hour", "Speed factor", "Profile", "Gross weight (kg)"),
        *("Vehicle height (m)", "Vehicle width (m)", "Vehicle length (m)"),
    ),
}
_CLOCKS = ("Opens", "Closes", "Opens 2", "Closes 2", "Release time", "Shift start", "Shift end")
_TEXTS = ("Id", "Postcode", "Break window")  # or else 01067 loses its zero, and 11-12 is a date
_HELP = [
    ("Column", "What to enter"),
    ("", "Replace the example rows. Each needs only an address, or Latitude and Longitude."),
    ("Street, Postcode, Town", "With the house number. It is looked up in your map of the region."),
    ("Latitude, Longitude", "Decimal degrees. They win over the address."),
    ("Delivery, Pickup", "What is brought and what is taken back, in the unit of Capacity."),
    ("Opens, Closes", "Service starts between these times. Empty is any time."),
    ("Opens 2, Closes 2", "A second window, such as the afternoon's."),
    (
        "Service (min)",
        "How long the visit takes. A column 'Service Van (min)' is for that vehicle.",
    ),
    ("Skills", "What a stop needs and a vehicle has, with commas between several."),
    ("Priority", "low, normal, high or urgent. It counts when not every stop can be served."),
    ("Delivery date", "The order's day, in a list for several days."),
    ("Allowed vehicles", "The names of the only vehicles that may serve the stop."),
    ("Release time", "When the goods are ready at the depot."),
    ("Set-up time (min)", "For parking, say. Stops in a row at one place take it once."),
    ("Late cost per hour", "With it, service may start after Closes, at this cost."),
    ("Prize", "With it, the stop is optional, and to leave it out costs this much."),
    ("Alternatives", "Of the stops that have the same word here, one is served."),
    ("Pair", "The same word in two rows: one's Pickup is taken to the other as its Delivery."),
    ("Max ride (min)", "The longest time from a pair's pickup to its delivery."),
    ("Count", "How many such vehicles there are, or 'unlimited'. Empty is one."),
    ("Capacity", "For several loads, use columns such as Weight and Volume on both sheets."),
    ("Depot", "The Id of the depot where the vehicle starts and ends, or 'anywhere' to start."),
    ("Max trips", "How often the vehicle may set out loaded, or 'unlimited'. Empty is once."),
    ("Reload at", "The Ids of the depots at which it reloads. Empty is its own."),
    ("Break (min)", "Its length. It is due after so much work or driving, or starts in a window."),
    ("Break window", "Such as 11:30-13:00."),
    ("Overtime cost per hour", "Paid on top of the cost per hour, beyond 'Overtime after (h)'."),
    ("Speed factor", "0.8 is a fifth slower than the other vehicles."),
    ("Profile", "van, truck, bike or foot on a map, or a name for matrices of its own."),
    (
        "Gross weight (kg)",
        "Of the loaded vehicle. With its size, it decides which roads it may use.",
    ),
    ("Other columns", "Columns of your own on the sheet Stops are carried to the exports."),
]


def _sheets() -> dict[str, list[Sequence[object]]]:
    """Return the rows of each sheet, the header first."""
    sheets: dict[str, list[Sequence[object]]] = {}
    for (name, header), examples in zip(_HEADERS.items(), (_STOPS, _DEPOTS, _FLEET), strict=True):
        sheets[name] = [header, *([row.get(column, "") for column in header] for row in examples)]
    return sheets | {"Help": [*_HELP]}


def write_template(path: PathLike) -> None:
    """Write the workbook, with sheets for stops, depots and the fleet."""
    import xlsxwriter

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook, so its name must end in .xlsx", path)
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        clock, text = (book.add_format({"num_format": code}) for code in ("h:mm", "@"))
        for name, (header, *rows) in _sheets().items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, header, bold)
            for at, column in enumerate(zip(header, *rows, strict=True)):
                style = clock if column[0] in _CLOCKS else text if column[0] in _TEXTS else None
                sheet.set_column(at, at, max(len(str(cell)) for cell in column) + 3, style)
                sheet.write_column(1, at, column[1:], style)
    write_atomically(path, data.getvalue())
