"""A site's file, in TOML. docs/reference/sites.md describes it."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from routelab.instances.errors import InputError, blaming
from routelab.instances.io.documents import read_toml, value_of, values_of, within
from routelab.instances.io.files import (
    HEAD,
    PathLike,
    decode,
    head_of,
    read_bytes,
    write_atomically,
)
from routelab.instances.io.tables.choices import KEEP_OR_SKIP
from routelab.instances.io.tables.columns.roles import ROLES
from routelab.instances.limits import MAX_SITE_BYTES
from routelab.instances.model import (
    BACKHAULS,
    BALANCES,
    LEAVES,
    OBJECTIVES,
    Depot,
    Stop,
    validation,
)
from routelab.instances.model.list_reading import ListReading
from routelab.instances.model.parts import Listing
from routelab.instances.model.sheet import SheetLayout
from routelab.instances.roads.osrm.address import is_url
from routelab.instances.sites.customers import Customer, Customers, key_of, with_stops
from routelab.instances.sites.fleet_tables import DEPOT, FOUND_AS, vehicle_spelling
from routelab.instances.sites.site import Legs, Site
from routelab.instances.sites.values import (
    AMOUNT,
    PLACE,
    SWITCH,
    TEXT,
    Spelling,
    by_name,
    named_alike,
    one_of,
    read_table,
    record,
    several,
)

FORMAT = 1
RULES = named_alike(
    objective=one_of(*OBJECTIVES),
    leave=one_of(*LEAVES),
    balance=one_of(*BALANCES),
    backhauls=one_of(*BACKHAULS),
    split=SWITCH,
    smallest_part=AMOUNT,
    tare=AMOUNT,
    return_leg=SWITCH,
    every_vehicle=SWITCH,
)
"""The fields of an instance that `[plan]` keeps."""
_MARK = re.compile(r"^[ \t]*site_format[ \t]*=", re.MULTILINE)
_CUSTOMER = "\n[[customer]]\n"
_HEADING = "# A site of Routelab: what stays the same from one day's orders to the next.\n"
_PATHS = ("roads", "geocoder")
_MOST_FOLDERS_UP = 2
_TEXTS, _HIDDEN = several(TEXT), one_of("", *KEEP_OR_SKIP)
_LEGS = named_alike(
    roads=TEXT,
    road_speeds=by_name(AMOUNT),
    far=AMOUNT,
    geocoder=TEXT,
    matrix=SWITCH,
    speed=AMOUNT,
    detour=AMOUNT,
    rush=_TEXTS,
)
_READING = named_alike(
    headings=_TEXTS,
    columns=by_name(one_of("", *ROLES["stops"])),
    units=by_name(TEXT),
    answers=by_name(TEXT),
    let_go=several(TEXT, frozenset),
    encoding=TEXT,
    hidden_rows=_HIDDEN,
    hidden_columns=_HIDDEN,
    swap=SWITCH,
    merge=SWITCH,
    other_sheets=TEXT,
    vehicle_names=by_name(_TEXTS),
)
_SHEET = named_alike(
    columns=_TEXTS,
    **{name: SWITCH for name, its in vars(SheetLayout()).items() if type(its) is bool},
)
_PARTS = {
    "loads": ("loads", _TEXTS),
    "travel": ("legs", record(Legs, _LEGS)),
    "plan": ("rules", Spelling((dict,), lambda table: read_table(table, RULES), dict)),
    "sheet": ("sheet", record(SheetLayout, _SHEET)),
    "list": ("reading", record(ListReading, _READING)),
}
_LISTS = ("depot", "vehicle", "customer")
_OF_A_CUSTOMER = named_alike(
    number=TEXT,
    place=PLACE,
    found_as=FOUND_AS,
    address=TEXT,
    listed_address=TEXT,
    listed_place=PLACE,
    listed_hidden=TEXT,
)


def starts_a_site(head: str) -> bool:
    """Whether the start of a file's text is a site's."""
    return bool(_MARK.search(head))


def is_site(path: PathLike) -> bool:
    """Whether a file says that it is a site."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return starts_a_site(head_of(file.read(HEAD)))
    return False


def read_site(path: PathLike) -> Site:
    """Return the site in a file, or raise InputError. Its map need not be there."""
    if Path(path).is_file() and not is_site(path):
        raise InputError("this is not a site: it has no line such as site_format = 1", path)
    table = read_toml(path, MAX_SITE_BYTES)
    with blaming(path):
        site = _site(table)
    folder = Path(os.path.realpath(path)).parent
    paths: dict[str, Any] = {
        name: os.path.normpath(folder / its)
        for name in _PATHS
        if (its := getattr(site.legs, name)) and not is_url(its)
    }
    return replace(site, path=os.fspath(path), legs=replace(site.legs, **paths))


def write_site(site: Site) -> None:
    """Write a site to its `path`, whole or not at all."""
    folder = Path(os.path.realpath(site.path)).parent
    paths: dict[str, Any] = {name: _seen_from(folder, getattr(site.legs, name)) for name in _PATHS}
    stored = replace(site, legs=replace(site.legs, **paths))
    parts = {key: its.write(getattr(stored, name)) for key, (name, its) in _PARTS.items()}
    top = {"site_format": FORMAT, **{key: part for key, part in parts.items() if part}}
    lists = {
        "depot": map(DEPOT.write, site.depots),
        "vehicle": map(vehicle_spelling(site.depots, site.loads).write, site.fleet),
    }
    text = "".join(_entry(key, table) for key, tables in lists.items() for table in tables)
    _write(site.path, _HEADING + _toml(top) + text, site.customers)


def note_places(path: PathLike, stops: Iterable[Stop], depots: Sequence[Depot] = ()) -> int:
    """Bring the places of some stops into a site's file, and return how many customers changed.

    All that stands above the customers stays as it is written, with the user's comments. If the
    stops' `depots` are given and none is the site's, they are another site's, and nothing changes.
    """
    site = read_site(path)
    if depots and not site.has_one_of(depots):
        return 0
    customers = with_stops(site.customers, stops)
    keys = customers.keys() | site.customers.keys()
    if changed := sum({*customers.get(k, ())} != {*site.customers.get(k, ())} for k in keys):
        above, first, rest = decode(read_bytes(path, MAX_SITE_BYTES)).partition(_CUSTOMER)
        if _holds_all_customers(above, first + rest):
            _write(path, above, customers)
        else:
            write_site(replace(site, customers=customers))
    return changed


def _holds_all_customers(above: str, below: str) -> bool:
    """Whether a file that may have been edited still ends with its customers, and only them."""
    try:
        return "customer" not in tomllib.loads(above) and tomllib.loads(below).keys() <= {
            "customer"
        }
    except ValueError:
        return False


def _site(table: Mapping[str, Any]) -> Site:
    if (version := value_of(table, "site_format", (int,))) != FORMAT:
        advice = "; a newer Routelab wrote it" * bool(version and version > FORMAT)
        raise InputError(f"this site has the format {version}, and only {FORMAT} is known{advice}")
    rest = {key: part for key, part in table.items() if key not in ("site_format", *_LISTS)}
    site = Site(**read_table(rest, _PARTS))
    depots = _entries(table, "depot", DEPOT, needed=True)
    validation.check_nodes(depots, (), site.loads, geographic=True)
    fleet = _entries(table, "vehicle", vehicle_spelling(depots, site.loads), needed=True)
    validation.check_fleet(fleet, len(depots), len(site.loads))
    customers: dict[str, list[Customer]] = {}
    for customer in _entries(table, "customer", Spelling((dict,), _customer), needed=False):
        customers.setdefault(key_of(customer.listing), []).append(customer)
    known = {key: tuple(places) for key, places in customers.items()}
    return replace(site, depots=depots, fleet=fleet, customers=known)


def _entries(
    table: Mapping[str, Any], key: str, each: Spelling, *, needed: bool
) -> tuple[Any, ...]:
    entries = []
    for count, entry in enumerate(values_of(table, key, (dict,)), 1):
        with within(f"{key} {count}"):
            entries.append(each.read(entry))
    if needed and not entries:
        raise InputError(f"a site needs at least one [[{key}]]")
    return tuple(entries)


def _customer(table: Mapping[str, Any]) -> Customer:
    given = read_table(table, _OF_A_CUSTOMER)
    if "place" not in given or not (given.get("number") or given.get("listed_address")):
        raise InputError("it needs a place, and a number or a listed_address")
    listing = Listing(
        customer=given.pop("number", ""),
        address=given.pop("listed_address", ""),
        place=given.pop("listed_place", None),
        hidden=given.pop("listed_hidden", ""),
    )
    return Customer(listing=listing, **given)


def _customer_table(customer: Customer) -> dict[str, Any]:
    listing = customer.listing
    values = (listing.customer, customer.place, customer.found_as, customer.address)
    listed = (listing.address, listing.place, listing.hidden)
    pairs = zip(_OF_A_CUSTOMER.items(), (*values, *listed), strict=True)
    return {key: spelling.write(value) for (key, (_, spelling)), value in pairs if value}


def _write(path: PathLike, above: str, customers: Customers) -> None:
    tables = (_customer_table(its) for key in sorted(customers) for its in customers[key])
    text = above.rstrip("\n") + "\n" + "".join(_entry("customer", table) for table in tables)
    if len(data := text.encode(errors="replace")) > MAX_SITE_BYTES:
        raise InputError(f"the site would be over the limit of {MAX_SITE_BYTES >> 20} MB", path)
    write_atomically(path, data)


def _entry(key: str, table: dict[str, Any]) -> str:
    """Return `[[key]]` with a table. Left to itself, the library would put short ones in a list."""
    return "\n" + _toml({key: table}).replace(f"[{key}]", f"[[{key}]]", 1)


def _toml(table: dict[str, Any]) -> str:
    import tomli_w

    return tomli_w.dumps(table)


def _seen_from(folder: Path, source: str) -> str:
    """Return a path relative to the site if it is near enough to be moved along with it."""
    if not source or is_url(source):
        return source
    whole = Path(os.path.realpath(Path(source).parent), Path(source).name)
    for ups, above in enumerate([folder, *folder.parents][: _MOST_FOLDERS_UP + 1]):
        if whole.is_relative_to(above) and above != Path(above.anchor):
            return "../" * ups + whole.relative_to(above).as_posix()
    return whole.as_posix()
