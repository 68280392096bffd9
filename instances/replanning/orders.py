"""Adds orders to a day that has been planned. Its plans stay plans, and its legs stay."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from routelab.instances.addresses.matches import Address, Match
from routelab.instances.editing.changes import why_fixed, with_stops
from routelab.instances.errors import InputError
from routelab.instances.io import formats, tables
from routelab.instances.io.files import PathLike
from routelab.instances.io.tables import Choices
from routelab.instances.model import DAY_SKILL, Instance, Stop
from routelab.instances.questions import Question, Unanswered
from routelab.instances.replanning.later_list import read_later
from routelab.instances.roads.osrm.address import is_url
from routelab.instances.sites import customers
from routelab.instances.sites.file import read_site
from routelab.instances.sites.geocoder import geocoder_used
from routelab.instances.sites.site import Site
from routelab.instances.streets import MapChoice, Watch, unwatched
from routelab.instances.wording import counted, listed

_KNOWN = "known-orders"
_DEFAULTS = Choices()


def with_orders_from(
    instance: Instance,
    path: PathLike,
    choices: Choices = _DEFAULTS,
    *,
    now: float | None = None,
    geocoder: PathLike | None = None,
    site: PathLike | None = None,
    watch: Watch = unwatched,
) -> Instance:
    """Return the instance with the orders of a stop list after its own, and notes on them.

    `Unanswered` is raised for questions, whose answers go into `choices`. Of a list with several
    dates, the orders for the day of `now` are taken. Addresses are looked up in the `geocoder`, or
    else where the day's were. An order that cannot be placed or reached is added as `excluded`.
    The day's customers keep their places, and so do those of the file `site` if it is the day's.
    """
    if cause := why_fixed(instance):
        advice = "add them to the list and to its matrices, or put the plan on roads"
        raise InputError(f"orders cannot be added, as {cause}; {advice}", path)
    if formats.kind_of(path) != "table":
        raise InputError(
            "orders to add must be a stop list, such as a CSV file or a workbook", path
        )
    today = instance.units.date_of(now or instance.now or 0.0)
    if any(f"{DAY_SKILL}{today}" in kind.skills for kind in instance.fleet):
        choices = replace(choices, date=choices.date or str(today))
    kept = read_site(site) if site else Site()
    kept = kept if kept.has_one_of(instance.depots) else Site()
    source = os.fspath(geocoder) if geocoder else _usual_geocoder(instance, kept)
    known = customers.with_stops(kept.customers, instance.stops)
    finder = tables.Remembering(source) if source else None
    later = read_later(instance, path, choices, finder, known, watch)
    stops = _unknown(instance, later.stops, choices, path, has_ids=later.has_ids)
    notes = (f"{Path(path).name}: {note}" for note in later.notes)
    instance = replace(
        instance,
        fleet=later.fleet,
        notes=(*instance.notes, *notes),
        let_go=(*instance.let_go, *later.let_go),
    )
    return with_stops(instance, _apart(instance, stops, has_ids=later.has_ids), watch)


class _MapInCache:
    """The geocoder of an instance's map, which is only read when an address is wanted."""

    def __init__(self, choice: MapChoice) -> None:
        self._choice = choice

    def find(self, addresses: Sequence[Address], watch: Watch = unwatched) -> list[Match]:
        from routelab.instances.addresses.geocoders import geocoder_of  # slow to import
        from routelab.instances.roads.prepared import reopen

        if found := reopen(self._choice.name, self._choice.key):
            return geocoder_of(found, watch).find(addresses, watch)
        return [Match(doubt=f"the map {self._choice.name} is not at hand")] * len(addresses)


def _usual_geocoder(instance: Instance, site: Site) -> str | _MapInCache | None:
    named = geocoder_used(instance), site.legs.geocoder
    at_hand = [source for source in named if is_url(source) or Path(source).is_file()]
    at_hand += [site.legs.roads] * Path(site.legs.roads).is_file()
    roads = instance.travel.map
    return next(iter(at_hand), _MapInCache(roads) if roads else None)


def _unknown(
    instance: Instance, stops: list[Stop], choices: Choices, path: PathLike, *, has_ids: bool
) -> list[Stop]:
    """Ask about the orders that the instance has already, and return those to add."""

    def key(stop: Stop) -> object:
        return stop.id if has_ids else (stop.name, stop.place, stop.delivery, stop.pickup)

    known, answer = {*map(key, instance.stops)}, choices.answers.get(_KNOWN)
    again = [stop.id if has_ids else stop.name or stop.id for stop in stops if key(stop) in known]
    if again and answer not in ("skip", "add"):
        text = f"{path}: The plan has {counted(len(again), 'order')} already: {listed(again)}."
        labels = {"skip": "Add only the others", "add": "They are further orders"}
        raise Unanswered([Question.of(text, _KNOWN, labels)])
    return [stop for stop in stops if answer == "add" or key(stop) not in known]


def _apart(instance: Instance, stops: list[Stop], *, has_ids: bool) -> list[Stop]:
    """Give the stops and their jobs names that are free. Rows that were only counted count on."""
    ids, jobs = {stop.id for stop in instance.stops}, {stop.job for stop in instance.stops}
    renamed = {stop.job: "" for stop in stops}
    for job in filter(None, renamed):
        renamed[job] = _claimed(_variants(job), jobs)
    numbers = map(str, count(len(instance.stops) + 1))
    return [
        replace(
            stop,
            id=_claimed(
                numbers if stop.id.isdecimal() and not has_ids else _variants(stop.id), ids
            ),
            job=renamed[stop.job],
        )
        for stop in stops
    ]


def _variants(name: str) -> Iterator[str]:
    return (f"{name}-{k}" if k > 1 else name for k in count(1))


def _claimed(names: Iterator[str], taken: set[str]) -> str:
    taken.add(name := next(name for name in names if name not in taken))
    return name
