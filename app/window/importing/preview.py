"""All the slow work between the tables and what the dialog shows of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from routelab.app.window.common.formats import rush_hours_in
from routelab.app.window.importing.memory import Answers
from routelab.app.window.importing.whereabouts import whereabouts
from routelab.instances.errors import InputError
from routelab.instances.io.rush_hours import with_rush_hours
from routelab.instances.io.tables import Choices, Fault, Kind, Marker, Outcome, Tables, build
from routelab.instances.io.tables.across.profiles import PROFILES
from routelab.instances.travel import Floats
from routelab.widgets.common.flags import without_flags


@dataclass(frozen=True, eq=False)
class Places:
    """`points` has a row for each marker, with x times `x_scale` so that both axes have one unit.

    `index` finds a marker by its table and row.
    """

    markers: Sequence[Marker]
    points: Floats
    is_depot: NDArray[np.bool_]
    index: dict[tuple[str, int], int]
    geographic: bool
    x_scale: float = 1.0
    caption: str = ""

    @classmethod
    def of(cls, markers: Sequence[Marker], *, geographic: bool) -> "Places":
        points = np.array([marker.place for marker in markers], np.float64).reshape(-1, 2)
        is_depot = np.array([marker.is_depot for marker in markers], np.bool_)
        index: dict[tuple[str, int], int] = {(m.kind, m.row): k for k, m in enumerate(markers)}
        if not (markers and geographic):
            caption = "Points in the plane" if markers else ""
            return cls(markers, points, is_depot, index, geographic, caption=caption)
        longitude, latitude = np.median(points, axis=0).tolist()
        x_scale = max(0.01, float(np.cos(np.radians(latitude))))
        points[:, 0] *= x_scale
        return cls(
            markers, points, is_depot, index, True, x_scale, whereabouts(longitude, latitude)
        )


@dataclass(frozen=True, eq=False)
class Preview:
    """`faults` finds the outcome's faults by their table and row.

    `tables` also have the roles that follow from seeing them together.
    """

    tables: Tables
    outcome: Outcome
    places: Places
    faults: dict[Kind, dict[int, list[Fault]]]

    @property
    def bad_rows(self) -> int:
        return sum(map(len, self.faults.values()))


def make_preview(tables: Tables, answers: Answers, loads: Sequence[str]) -> Preview:
    """Build the instance. `loads` are those of the last preview, which mostly still hold."""
    tables = tables.with_choices(Choices())
    outcome = _built(tables, answers, loads)
    if answers.capacity and outcome.loads != tuple(loads):
        outcome = _built(tables, answers, outcome.loads)
    if instance := outcome.instance:
        notes = tuple(map(without_flags, instance.notes))
        if notes != instance.notes:
            outcome = replace(outcome, instance=replace(instance, notes=notes))
    faults: dict[Kind, dict[int, list[Fault]]] = {}
    for fault in outcome.faults:
        faults.setdefault(fault.kind, {}).setdefault(fault.row, []).append(fault)
    places = Places.of(outcome.markers, geographic=outcome.geographic)
    return Preview(tables, outcome, places, faults)


def _built(tables: Tables, answers: Answers, loads: Sequence[str]) -> Outcome:
    limits = tuple(answers.capacity.get(load, inf) for load in loads)
    choices = Choices(
        depot=answers.depot,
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
    outcome = build(tables, answers.applied_to(choices), need_places=not answers.matrix_follows)
    if (instance := outcome.instance) is None:
        return outcome
    if answers.backhauls and any(stop.is_backhaul for stop in instance.stops):
        instance = instance.with_rules(backhauls="last")
    try:
        if rush := rush_hours_in(answers.rush):
            instance = with_rush_hours(instance, rush)
    except InputError as error:
        return replace(outcome, instance=None, error=error)
    return replace(outcome, instance=instance)
