"""A workbook to fill in, with examples that open as they are."""

import io
from datetime import time
from pathlib import Path

from routelab.instances.errors import InputError
from routelab.instances.io.files import PathLike, write_atomically

_SHEETS: dict[str, list[tuple[object, ...]]] = {
    "Stops": [
        (
            *("Id", "Name", "Latitude", "Longitude", "Delivery", "Pickup", "Opens", "Closes"),
            *("Service (min)", "Skills", "Priority", "Notes"),
        ),
        ("A1", "Bakery", 43.7347, 7.4206, 12, 0, time(7), time(9), 5, "", "high", "Side door"),
        ("A2", "Fish market", 43.7321, 7.4196, 20, 4, time(8), time(12), 10, "cooled", "", ""),
        ("A3", "Bookshop", 43.7409, 7.4281, 6, 0, "", "", 5, "", "", "Ring twice"),
    ],
    "Depots": [
        ("Id", "Name", "Latitude", "Longitude", "Opens", "Closes"),
        ("D1", "Main depot", 43.7286, 7.4151, time(6), time(19)),
    ],
    "Fleet": [
        (
            *("Name", "Count", "Capacity", "Depot", "Shift start", "Shift end"),
            *("Max duration (h)", "Max distance (km)", "Skills"),
        ),
        ("Van", 2, 60, "D1", time(7), time(17), 8, 200, ""),
        ("Cooled van", 1, 40, "D1", time(7), time(15), "", "", "cooled"),
    ],
    "Help": [
        ("Column", "What to enter"),
        ("", "Replace the example rows. Only Latitude and Longitude must be filled in."),
        ("Latitude, Longitude", "Decimal degrees. Addresses are not looked up."),
        ("Delivery, Pickup", "What is brought and what is taken back, in the unit of Capacity."),
        ("Opens, Closes", "Service starts between these times. Empty is any time."),
        ("Service (min)", "How long the visit takes."),
        ("Skills", "What a stop needs and a vehicle has, with commas between several."),
        ("Priority", "low, normal, high or urgent. It counts when not every stop can be served."),
        ("Count", "How many such vehicles there are, or 'unlimited'. Empty is one."),
        ("Capacity", "For several loads, use columns such as Weight and Volume on both sheets."),
        ("Depot", "The Id of the depot where the vehicle starts and ends."),
        ("Other columns", "Columns of your own on the sheet Stops are carried to the exports."),
    ],
}


def write_template(path: PathLike) -> None:
    """Write the workbook, with sheets for stops, depots and the fleet."""
    import xlsxwriter

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook, so its name must end in .xlsx", path)
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        clock, text = (book.add_format({"num_format": code}) for code in ("h:mm", "@"))
        for name, (header, *rows) in _SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, header, bold)
            for at, column in enumerate(zip(header, *rows, strict=True)):
                style = (
                    clock if isinstance(column[1], time) else text if column[0] == "Id" else None
                )
                sheet.set_column(at, at, max(len(str(cell)) for cell in column) + 3, style)
                sheet.write_column(1, at, column[1:], style)
    write_atomically(path, data.getvalue())
