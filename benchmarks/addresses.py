"""Measure the look-up of addresses as people write them, on real and generated maps, in a minute.

It rewrites its section of docs/reference/performance.md.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from cases.villages import HOUSES, Region
from cases.written_addresses import WAYS
from common import machine, pages

from routelab.instances.addresses.directory import Directory
from routelab.instances.addresses.matches import Address, Match
from routelab.instances.addresses.offline import MapGeocoder
from routelab.instances.roads.prepared import open_map

_MAPS = ("krems.osm.gz", "Helsinki.osm.pbf", "monaco.osm.pbf", "bautzen.osm")
_NEAR, _ELSEWHERE = 50, 1000  # metres


class Known(NamedTuple):
    """An address, and the places of all that the map has under it."""

    address: Address
    places: np.ndarray


def mapped(directory: Directory) -> list[Known]:
    """Return a map's addresses that have a street and a number."""
    columns = (directory.street, directory.number, directory.postcode, directory.town)
    addresses = [Address(*(directory.texts[k] for k in row)) for row in zip(*columns, strict=True)]
    rows = defaultdict(list)
    for row, address in enumerate(addresses):
        rows[address[:2]].append(row)
    return [
        Known(address, directory.places[rows[address[:2]]])
        for address in dict.fromkeys(addresses)
        if address.street and address.number
    ]


def generated(region: Region, count: int) -> list[Known]:
    """Return some addresses of a region."""
    houses = Random(1).sample(range(len(region.places)), min(count, len(region.places)))
    return [Known(region.address(house), region.places[[house]]) for house in houses]


def miss(match: Match, known: Known) -> float:
    """Return the metres by which a match is off, or NaN if it is not placed."""
    if not match.certain:
        return np.nan
    degrees = (known.places - match.certain.place) * (np.cos(np.radians(known.places[0, 1])), 1)
    return float(np.hypot(*degrees.T).min() * 111_195)


def row(name: str, directory: Directory, known: Sequence[Known], count: int) -> list[str]:
    """Look up so many addresses, the same number in each way."""
    random, each = Random(1), count // len(WAYS)
    endless = cycle(known)
    asked = [(one, way) for way in WAYS.values() for one in islice(endless, each)]
    written = [way(one.address, random) for one, way in asked]
    began = time.process_time()
    geocoder = MapGeocoder(directory)
    indexed = time.process_time()
    matches = geocoder.find(written)
    ended = time.process_time()
    misses = np.array([miss(m, one) for m, (one, _) in zip(matches, asked, strict=True)])
    return [
        name,
        f"{len(directory.places):,}",
        *(f"{100 * share:.1f}" for share in (misses <= _NEAR).reshape(-1, each).mean(axis=1)),
        str((misses > _ELSEWHERE).sum()),
        f"{indexed - began:.1f} s",
        f"{ended - indexed:.1f} s",
    ]


def measure(options: argparse.Namespace) -> str:
    """Return the section."""
    rows = []
    for name in _MAPS:
        directory = open_map(pages.DATA / "osm" / name).directory()
        rows.append(row(name, directory, mapped(directory), options.addresses))
    for villages in options.villages:
        region = Region(villages, 1)
        known = generated(region, options.addresses)
        rows.append(
            row(f"{villages:,} generated villages", region.directory, known, options.addresses)
        )
    header = ["Map", "Houses", *WAYS, "Elsewhere", "Index", "Look-up"]
    return (
        f"### Addresses\n\n{options.addresses:,} of each map's own addresses, rewritten in "
        f"{len(WAYS)} ways. The figures are the percentage that is placed without a question, "
        f"within {_NEAR} m of something that has the address. *Elsewhere* counts those placed over "
        f"{_ELSEWHERE:,} m away. Equal addresses are looked up once, which favours the small maps. "
        f"The generated villages have {HOUSES} houses each and share street names and postcodes; "
        "two houses in three have neither town nor postcode.\n\n"
        f"{pages.table(header, rows)}\n\n"
        "Times are CPU time, with no cache. "
        f"Peak memory {machine.gigabytes(machine.peak_bytes())}. "
        f"`python benchmarks/addresses.py`, seed 1, {machine.description()}."
    )


def main() -> None:
    """Measure, and write the section unless the sizes are a trial's."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--addresses", type=int, default=10_000, help="for each map")
    add("--villages", type=int, nargs="*", default=[200, 6_000], help="of each generated region")
    add("--page", type=Path, metavar="FILE", help="default: performance.md, unless a trial")
    options = parser.parse_args()
    if options.addresses < len(WAYS) or min(options.villages, default=1) < 1:
        parser.error(f"give at least {len(WAYS)} addresses and 1 village")
    print(text := measure(options), flush=True)
    if page := pages.page_for(parser, options, "addresses", "villages"):
        pages.write_section(page, "addresses", text)


if __name__ == "__main__":
    main()
