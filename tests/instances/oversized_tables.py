"""Stop lists, matrices and maps that are past a limit, each with words of its refusal."""

import bz2
import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Callable
from typing import NamedTuple

from routelab.instances.io.loading import Additions, load
from routelab.instances.io.tables import Choices, build, paste_tables
from routelab.instances.roads.offline import with_roads

MB = 2**20
_HEADER, _ROW = b"id,lat,lon\n", b"1,48.1501,11.5602\n"


class Case(NamedTuple):
    """A `large` case takes long to make or to refuse, and is left to the benchmark."""

    file: str
    make: Callable[[], bytes]
    words: str
    large: bool = False


def read(path):
    """Read a case's file as a user's would be."""
    if "town" not in path.name:
        return load(path, Additions())
    stops = paste_tables((_HEADER + _ROW).decode())
    return with_roads(build(stops, Choices(depot="48.1,11.5")).instance, path)


def xlsx(cells):
    """Return a workbook with some texts by their places, such as A1."""
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for place, text in cells.items():
            sheet.write(place, text)
    return file.getvalue()


def _padded_workbook(size):
    with zipfile.ZipFile(file := io.BytesIO(xlsx({"A1": "a"})), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", b" " * size)
    return file.getvalue()


def _repeating_ods():
    from odf import opendocument, table, text

    row = table.TableRow(numberrowsrepeated=90_000)
    row.addElement(cell := table.TableCell(valuetype="string", numbercolumnsrepeated=1_000))
    cell.addElement(text.P(text="a"))
    (sheet := table.Table(name="A")).addElement(row)
    (document := opendocument.OpenDocumentSpreadsheet()).spreadsheet.addElement(sheet)
    document.write(file := io.BytesIO())
    return file.getvalue()


def _features(properties):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [11.5, 48.1]}}
    features = [point | {"properties": each} for each in properties]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _square(side):
    return b"".join(b"1," * k + b"0" + b",1" * (side - k - 1) + b"\n" for k in range(side))


def _pbf(size):
    def varint(number):
        return (
            bytes([number & 127 | 128, *varint(number >> 7)]) if number > 127 else bytes([number])
        )

    packed = zlib.compress(bytes(size))
    body = b"\x10" + varint(size) + b"\x1a" + varint(len(packed)) + packed
    heading = b"\n\tOSMHeader\x18" + varint(len(body))
    return len(heading).to_bytes(4, "big") + heading + body


def _entities():
    levels = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(9))
    return f'<!DOCTYPE osm [<!ENTITY e0 "ha">{levels}]><osm>&e9;</osm>'.encode()


_GREEDY = "more memory or time than its size explains"
CASES = {
    "60,000 rows": Case("stops.csv", lambda: _HEADER + _ROW * 60_000, "51,100 rows"),
    "3 million rows": Case("stops.csv", lambda: _HEADER + _ROW * 3_000_000, "lines", True),
    "250 MB of rows": Case("stops.csv", lambda: _HEADER + _ROW * 14_500_000, "64 MB", True),
    "2,000 columns": Case("stops.csv", lambda: (b"lat,lon," * 1_000 + b"\n") * 2, "1,000 columns"),
    "one wide row over many": Case(
        "stops.csv", lambda: b"id,lat,lon" + b",a" * 900 + b"\n" + _ROW * 9_000, "5,000,000 cells"
    ),
    "60,000 features": Case("stops.geojson", lambda: _features([{}] * 60_000), "51,100 rows", True),
    "a property for each feature": Case(
        "stops.geojson", lambda: _features({k: 1} for k in range(1_100)), "1,000 columns"
    ),
    "a workbook of 17 billion cells": Case(
        "stops.xlsx", lambda: xlsx({"A1": "a", "XFD1048576": "b"}), _GREEDY
    ),
    "a workbook of 100 million cells": Case(
        "stops.xlsx", lambda: xlsx({"A1": "a", "CV1000000": "b"}), _GREEDY
    ),
    "a workbook's one cell far out": Case(
        "stops.xlsx", lambda: xlsx({"XFD1048576": "b"}), "row 1,048,576 and column 16,384"
    ),
    "a row repeated 90,000 times": Case("stops.ods", _repeating_ods, _GREEDY, True),
    "a zip bomb": Case("stops.xlsx", lambda: _padded_workbook(24 * MB), "unpacks to 24 MB"),
    "a matrix of 6,001 places": Case("legs.csv", lambda: _square(6_001), "not 6,001", True),
    "a matrix of 11,000 places": Case("legs.csv", lambda: _square(11_000), "not 11,000", True),
    "legs of 7,000 places": Case(
        "legs.csv",
        lambda: b"from,to,km\n" + b"".join(b"%d,%d,1\n" % (k, k + 1) for k in range(6_999)),
        "not 7,000",
    ),
    "a reply for 7,000 places": Case(
        "legs.json", lambda: b'{"durations": [[' + b"1," * 6_999 + b"1]]}", "not 7,000"
    ),
    "a gzip bomb": Case(
        "town.osm.gz", lambda: gzip.compress(b"<osm>" + (b"<a/>" + b" " * 99) * 99_000), "100 times"
    ),
    "a bzip2 bomb": Case(
        "town.osm.bz2", lambda: bz2.compress(b"<osm>" + b"<a/>" * MB), "100 times", True
    ),
    "a PBF bomb": Case("town.osm.pbf", lambda: _pbf(8 * MB), "100 times"),
    "XML entities": Case("town.osm", _entities, "defines entities"),
    "deep XML": Case("town.osm", lambda: b"<osm>" + b"<a>" * 99_000, "32 levels"),
    "a way of 3 million nodes": Case(
        "town.osm", lambda: b"<osm><way>" + b'<nd ref="1"/>' * 3_000_000, "100,000 parts", True
    ),
    "a long tag": Case("town.osm", lambda: b'<osm><node id="' + b"1" * 5 * MB, "4 MB", True),
}
