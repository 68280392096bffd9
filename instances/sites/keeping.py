"""Makes a site of a day's instance, and keeps it in its file."""

import os
from dataclasses import fields, replace
from math import inf
from pathlib import Path

from routelab.instances.errors import InputError
from routelab.instances.io.files import PathLike
from routelab.instances.io.matrices.straight import KMH, is_straight
from routelab.instances.io.rush_hours import rush_texts
from routelab.instances.io.tables import DEFAULT_DETOUR, DEFAULT_SPEED
from routelab.instances.model import Instance
from routelab.instances.model.list_reading import ListReading
from routelab.instances.roads.osrm.address import is_url, without_secrets
from routelab.instances.roads.snapping import FAR
from routelab.instances.sites import customers, file
from routelab.instances.sites.geocoder import geocoder_used
from routelab.instances.sites.lasting_fleet import lasting_depots, lasting_fleet
from routelab.instances.sites.site import Legs, Site


def why_no_site(instance: Instance) -> str:
    """Return why an instance cannot give a site, or nothing if it can."""
    units = instance.units
    on_earth = instance.geographic and all(depot.place for depot in instance.depots)
    if on_earth and units.clock and units.metres:
        return ""
    return "a site needs depots with a latitude and a longitude, and times on the clock"


def site_of(instance: Instance, earlier: Site, roads: str = "") -> Site:
    """Return what lasts of an instance. The `earlier` site's customers and geocoder stay.

    `roads` is the map or the server that the instance is on, in case it no longer knows that.
    """
    if cause := why_no_site(instance):
        raise InputError(cause)
    return Site(
        depots=lasting_depots(instance),
        fleet=lasting_fleet(instance),
        loads=instance.loads,
        legs=replace(
            _legs(instance, [roads, earlier.legs.roads]),
            geocoder=_without_secrets(geocoder_used(instance) or earlier.legs.geocoder),
            rush=tuple(rush_texts(instance)),
        ),
        reading=instance.reading or ListReading(),
        rules=_rules(instance),
        sheet=instance.sheet,
        customers=customers.with_stops(earlier.customers, instance.stops),
    )


def save_site(
    path: PathLike,
    instance: Instance,
    *,
    based_on: PathLike | None = None,
    roads: str = "",
) -> Site:
    """Write an instance's site, with the customers of the site `based_on` and of the one replaced.

    No file is overwritten that is not a site.
    """
    earlier = Site()
    if Path(path).exists():
        if not file.is_site(path):
            raise InputError("this would overwrite a file that is no site; choose another", path)
        earlier = file.read_site(path)
    if based_on:
        base = file.read_site(based_on)
        earlier = replace(base, customers={**earlier.customers, **base.customers})
    site = replace(site_of(instance, earlier, roads), path=os.fspath(path))
    file.write_site(site)
    return site


def outline(instance: Instance) -> object:
    """Return a value that changes whenever the instance's site would, but for its customers."""
    travel = instance.travel
    parts = lasting_depots(instance), lasting_fleet(instance), _rules(instance), instance.sheet
    return *parts, rush_texts(instance), travel.source, travel.map


def is_as_kept(instance: Instance, site: Site) -> bool:
    """Whether a list was read with no other fleet, map, roles or answers than a site's."""
    reading, kept, choice = instance.reading or ListReading(), site.reading, instance.travel.map
    vehicles = (
        [(its.name, its.count) for its in fleet] for fleet in (lasting_fleet(instance), site.fleet)
    )
    return (
        next(vehicles) == next(vehicles)
        and (choice is None or choice.name == Path(site.legs.roads).name)
        and (not choice or Path(site.legs.roads).is_file())
        and (reading.answers, reading.let_go) == (kept.answers, kept.let_go)
        and reading.units.items() <= kept.units.items()
        and reading.columns.items() <= kept.columns.items()
    )


def _rules(instance: Instance) -> dict[str, object]:
    usual = {its.name: its.default for its in fields(Instance)}
    rules = {name: getattr(instance, name) for name in file.RULES}
    return {name: value for name, value in rules.items() if value != usual[name]}


def _legs(instance: Instance, known: list[str]) -> Legs:
    travel = instance.travel
    if is_straight(travel) and not travel.profiles:
        speed, detour = round(travel.speed * KMH, 9), travel.detour
        return Legs(
            speed=None if speed == DEFAULT_SPEED else speed,
            detour=None if detour == DEFAULT_DETOUR else detour,
        )
    if travel.streets is None and travel.map is None:
        return Legs(matrix=True)
    from routelab.instances.roads.osrm.streets import ServerStreets  # slow to import
    from routelab.instances.roads.prepared import path_of

    if choice := travel.map:
        named = (path for path in known if Path(path).name == choice.name)
        roads = path_of(choice.key) or next(named, "")
        legs = Legs(road_speeds=choice.speeds, far=None if choice.far in (FAR, inf) else choice.far)
    elif isinstance(travel.streets, ServerStreets):
        roads, legs = travel.streets.client.address.public, Legs()
    else:
        hosts = ((url, without_secrets(url).split("/")[2]) for url in filter(is_url, known))
        roads, legs = next((url for url, host in hosts if travel.source.endswith(host)), ""), Legs()
    if not roads:
        cause = "a site must say where its roads are, and this plan no longer knows"
        raise InputError(f"{cause}; choose them again", hint="--roads FILE|URL")
    return replace(legs, roads=_without_secrets(roads))


def _without_secrets(source: str) -> str:
    return without_secrets(source) if is_url(source) else source
