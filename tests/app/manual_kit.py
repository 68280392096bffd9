"""The README and the pages under docs/, and the files that their examples speak of."""

import csv
import json
import re
import shlex
from itertools import product
from typing import NamedTuple

import openpyxl
import osmium
from commandline import RECTANGLE, ROOT, write

PAGES = [
    "README.md",
    *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md")),
]
_FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    language: str
    text: str
    lead: str
    """The paragraph before it."""


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def prose(name):
    return _FENCE.sub("", page(name))


def blocks(name, *languages):
    text = page(name)
    found = (
        Block(fence[2], fence[3], text[: fence.start()].rstrip().rpartition("\n\n")[2])
        for fence in _FENCE.finditer(text)
    )
    return [block for block in found if block.language in languages or not languages]


def commands(block):
    lines = (shlex.split(line, comments=True) for line in block.replace("\\\n", "").splitlines())
    return [words for words in lines if words]


def anchors(name):
    """Return the names that GitHub gives to a page's headings."""
    found = set()
    for heading in re.findall(r"^#+ (.*)", prose(name), re.MULTILINE):
        words = re.sub(r"\]\(.*?\)", "", heading).strip().lower()
        first = anchor = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{first}-{repeats}"
        found.add(anchor)
    return found


# A depot and three stops, as (longitude, latitude), in the town of `osrm_stand_in`.
PLACES = [(7.05, 0.05), (7.055, 0.05), (7.055, 0.055), (7.05, 0.055)]
STOPS = [
    ["name", "lon", "lat", "demand", "season"],
    ["Depot", *PLACES[0], "", ""],
    ["Bakery", *PLACES[1], 12, "normal"],
    ["Bookshop", *PLACES[2], 6, "normal"],
    ["Kiosk", *PLACES[3], 9, "peak"],
]
LEGS = [[0 if a == b else 1 + (a + b + 1) % 2 for b in range(4)] for a in range(4)]


def _table(rows):
    def save(path):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)

    return save


def _text(text):
    return lambda path: write(path.parent, path.name, text)


def _workbook(path):
    book = openpyxl.Workbook()
    for row in (STOPS[0], *STOPS[2:]):
        book.active.append(row)
    book.save(path)


def _map(path):
    with osmium.SimpleWriter(path) as writer:
        for number, place in enumerate(PLACES, 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=place))
        tags = {"highway": "residential"}
        writer.add_way(osmium.osm.mutable.Way(id=1, nodes=[1, 2, 3, 4, 1], tags=tags))


def _solomon(name, stops):
    places = [(0, 0), *product(range(1, 11), repeat=2)][: stops + 1]
    rows = (f"{k} {x} {y} {k and 5} 0 1000 {k and 1}\n" for k, (x, y) in enumerate(places))
    head = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
    return _text(f"{name}\nVEHICLE\nNUMBER CAPACITY\n25 200\nCUSTOMER\n{head}\n{''.join(rows)}")


def _requests(path):
    (shown,) = (
        b.text for b in blocks("docs/guides/relief.md", "text") if b.text.startswith("name,")
    )
    _text(shown)(path)


def _round(day):
    return _text(RECTANGLE.replace("rectangle", day).replace("3 3 4", f"3 3 {ord(day[1]) % 9}"))


_REPLY = {
    "code": "Ok",
    "durations": [[60 * leg for leg in row] for row in LEGS],
    "sources": [{"location": place, "distance": 0} for place in PLACES],
}
_REQUEST = {
    "vehicles": [{"id": 1, "start": PLACES[0], "end": PLACES[0]}],
    "jobs": [{"id": k, "location": place} for k, place in enumerate(PLACES[1:], 1)],
}
FILES = {
    "stops.csv": _table(STOPS),
    "depots.csv": _table([row[:3] for row in STOPS[:2]]),
    "customers.xlsx": _workbook,
    "requests.csv": _requests,
    "km.csv": _table(LEGS),
    "minutes.csv": _table(LEGS),
    "monaco.osm.pbf": _map,
    "osrm_reply.json": _text(json.dumps(_REPLY)),
    "vroom_request.json": _text(json.dumps(_REQUEST)),
    "R103.txt": _solomon("R103", 20),
    "solomon/R101.txt": _solomon("R101", 5),
    **{f"{day}.vrp": _round(day) for day in ("monday", "tuesday", "thursday", "friday")},
}


def supply(folder, text):
    """Make the reader's own files that a page names."""
    for name, save in FILES.items():
        if name.partition("/")[0] in text:
            (folder / name).parent.mkdir(exist_ok=True)
            save(folder / name)
