"""All the slow work between the tables and what the dialog shows of them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import cast

import numpy as np
from numpy.typing import NDArray

from routelab.app.window.addresses.cases import Case, Picks
from routelab.app.window.common.formats import rush_hours_in
from routelab.app.window.importing.memory import Answers
from routelab.app.window.importing.whereabouts import whereabouts
from routelab.instances.addresses.matches import Candidate, Geocoder
from routelab.instances.errors import InputError
from routelab.instances.io.loading import with_site_rules
from routelab.instances.io.rush_hours import with_rush_hours
from routelab.instances.io.tables import (
    Choices,
    Fault,
    Kind,
    Lookup,
    Marker,
    Outcome,
    Tables,
    build,
)
from routelab.instances.io.tables.across.profiles import PROFILES
from routelab.instances.mercator import project
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats
from routelab.widgets.common.address_words import EXACTNESS
from routelab.widgets.common.flags import without_flags


@dataclass(frozen=True, eq=False)
class Places:
    """`points` has a row for each marker, in Web Mercator if they are on earth.

    `index` finds a marker by its table and row, and `found` its address and how exact that is.
    """

    markers: Sequence[Marker]
    points: Floats
    is_depot: NDArray[np.bool_]
    index: dict[tuple[str, int], int]
    geographic: bool
    caption: str = ""
    found: Mapping[tuple[str, int], tuple[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, outcome: Outcome) -> "Places":
        markers, geographic = outcome.markers, outcome.geographic
        points = np.array([marker.place for marker in markers], np.float64).reshape(-1, 2)
        is_depot = np.array([marker.is_depot for marker in markers], np.bool_)
        index: dict[tuple[str, int], int] = {(m.kind, m.row): k for k, m in enumerate(markers)}
        if not (markers and geographic):
            caption = "Points in the plane" if markers else ""
            return cls(markers, points, is_depot, index, geographic, caption)
        found: dict[tuple[str, int], tuple[str, str]] = {
            (its.kind, its.row): (str(its.address), EXACTNESS[its.found_as].capitalize())
            for its in outcome.lookups
        }
        caption = whereabouts(*np.median(points, axis=0).tolist())
        return cls(markers, project(points), is_depot, index, True, caption, found)


@dataclass(frozen=True)
class Locating:
    """How rows without coordinates get their places, and whether a map's roads will follow."""

    geocoder: Geocoder | None
    picks: Picks
    on_map: bool


@dataclass(frozen=True, eq=False)
class Preview:
    """`faults` finds the outcome's faults by their table and row.

    `tables` also have the roles that follow from seeing them together.
    """

    tables: Tables
    outcome: Outcome
    places: Places
    faults: dict[Kind, dict[int, list[Fault]]]
    cases: list[Case]

    @property
    def bad_rows(self) -> int:
        return sum(map(len, self.faults.values()))


def make_preview(
    tables: Tables, answers: Answers, loads: Sequence[str], locating: Locating, watch: Watch
) -> Preview:
    """Build the instance. `loads` are those of the last preview, which mostly still hold."""
    tables = tables.with_choices(Choices())
    outcome = _built(tables, answers, loads, locating, watch)
    keys = set(map(_key, outcome.lookups))
    holding = {key: pick for key, pick in locating.picks.items() if key in keys}
    if holding != locating.picks or (answers.capacity and outcome.loads != tuple(loads)):
        outcome = _built(tables, answers, outcome.loads, replace(locating, picks=holding), watch)
    if instance := outcome.instance:
        notes = tuple(map(without_flags, instance.notes))
        if notes != instance.notes:
            outcome = replace(outcome, instance=replace(instance, notes=notes))
    faults: dict[Kind, dict[int, list[Fault]]] = {}
    for fault in outcome.faults:
        faults.setdefault(fault.kind, {}).setdefault(fault.row, []).append(fault)
    cases = [_case(its) for its in sorted(outcome.lookups, key=lambda its: not its.is_depot)]
    return Preview(tables, outcome, Places.of(outcome), faults, cases)


def _key(lookup: Lookup) -> Hashable:
    """A choice holds for its row until the address there is changed."""
    return lookup.row_key, lookup.address


def _case(lookup: Lookup) -> Case:
    match, who = lookup.match, lookup.label or lookup.row_key.capitalize()
    return Case((_key(lookup),), who, str(lookup.address), match, match.certain, lookup.is_depot)


def _built(
    tables: Tables, answers: Answers, loads: Sequence[str], locating: Locating, watch: Watch
) -> Outcome:
    picks = cast(Mapping[tuple[str, object], Candidate], locating.picks)
    limits = tuple(answers.capacity.get(load, inf) for load in loads)
    choices = Choices(
        depot=answers.depot,
        places={row: "{1:.7f},{0:.7f}".format(*its.place) for (row, _), its in picks.items()},
        capacity=limits if min(limits, default=inf) < inf else (),
        vehicles=answers.vehicles,
        trips=answers.trips,
        speed=answers.speed,
        detour=answers.detour,
        swap=answers.swap,
        merge=answers.merge,
    )
    if answers.matrix_follows:  # the Travel dialog takes it back when each profile has its legs
        choices = replace(choices, let_go=frozenset({PROFILES}))
    outcome = build(
        tables,
        answers.applied_to(choices),
        need_places=not answers.matrix_follows,
        on_map=locating.on_map,
        geocoder=locating.geocoder,
        watch=watch,
    )
    if (instance := outcome.instance) is None:
        return outcome
    try:
        if site := tables.stops.site:
            instance = with_site_rules(instance, site)
        if not answers.backhauls:
            instance = instance.with_rules(backhauls="mixed") if site else instance
        elif instance.backhauls == "mixed" and any(stop.is_backhaul for stop in instance.stops):
            instance = instance.with_rules(backhauls="last")
        if rush := rush_hours_in(answers.rush):
            instance = with_rush_hours(instance, rush)
    except InputError as error:
        return replace(outcome, instance=None, error=error)
    return replace(outcome, instance=instance)
