"""A request without the rules of a working day, where other legs and rates say exactly the same.

Those rules cost the search most of its speed, and most methods refuse them. One speed factor for
all, a missing start, and many costs and limits of driving can be worked into the legs instead.
"""

from dataclasses import replace
from math import inf, isfinite

import numpy as np

from routelab.instances.io.formats.other_legs import TIED
from routelab.instances.io.formats.vroom import costs as vroom_costs
from routelab.instances.io.formats.vroom.costs import COSTS, DRIVING, METRES, Sums
from routelab.instances.io.formats.vroom.fields import Remarks
from routelab.instances.io.matrices.straight import NOTE
from routelab.instances.limits import MAX_DEPOTS, MAX_MATRIX_NODES
from routelab.instances.model import Instance
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.travel import Floats, Travel

FIRST_JOB = "first job"
"""The id of the depot whose legs are free, from which the vehicles without a start leave."""
IN_METRES = "in metres"
"""The profile that keeps the real lengths, where the distances are seconds or costs."""

_RESTATED = {Rule.OWN_LEGS, Rule.DRIVING_LIMIT, Rule.ACTIVITY_COSTS, Rule.OPEN_START}
_SAMPLE = 200  # rows that are enough to tell a typical leg


def restated(instance: Instance, remarks: Remarks, *, is_priced: bool) -> Instance | None:
    """Return an instance with the same plans and costs but no such rule, if there is one.

    `is_priced` is whether the request states its costs, which other legs must then not undo.
    """
    travel, rules = instance.travel, rules_of(instance)
    factor, *others = {vehicle.speed_factor for vehicle in instance.fleet}
    if not rules or not rules <= _RESTATED or others or travel.profiles:
        return None
    tied = ["speed_factor"] * (factor != 1) + ["start"] * (Rule.OPEN_START in rules)
    durations = None if travel.durations is None else travel.durations / factor
    travel = replace(travel, durations=durations, speed=travel.speed * factor)
    plain = replace(instance, travel=travel)
    if Rule.OPEN_START in rules:
        if travel.streets or travel.size >= MAX_MATRIX_NODES or len(plain.depots) >= MAX_DEPOTS:
            return None
        plain = _with_free_start(plain)
    sums = _sums(plain)
    terms = [vroom_costs.terms_of(vehicle, sums) for vehicle in plain.fleet]
    if not (found := vroom_costs.fit(terms, sums)):
        return None
    measure, fields = found
    for own, held in zip(terms, fields, strict=True):
        if own.max_driving < inf and held["max_distance"] not in (inf, own.max_metres):
            tied.append("max_travel_time")
        if is_priced and (own.rates[0] or any(own.rates[2:])):
            tied.append("costs")
    if tied:
        remarks.add(TIED, *tied)
    if not np.array_equal(measure, METRES):
        plain = _measured_by(plain, measure, remarks)
    fleet = (
        replace(vehicle, speed_factor=1.0, max_driving=inf, driving_cost=0, service_cost=0, **own)
        for vehicle, own in zip(plain.fleet, fields, strict=True)
    )
    found_on = None if tied else plain.travel.map  # routing on it again would undo those rules
    return replace(
        plain, fleet=tuple(fleet), travel=replace(plain.travel, costs=None, map=found_on)
    )


def _with_free_start(instance: Instance) -> Instance:
    """Add a depot from which every node is reached at once, and for nothing."""
    travel, node = instance.travel, len(instance.depots)
    like = next(vehicle.start for vehicle in instance.fleet if vehicle.open_start)

    def grown(matrix: Floats) -> Floats:
        matrix = np.insert(matrix, node, matrix[:, like], axis=1)
        return np.insert(matrix, node, 0.0, axis=0)

    return replace(
        instance,
        depots=(*instance.depots, replace(instance.depots[like], id=FIRST_JOB)),
        fleet=tuple(
            replace(vehicle, start=node, open_start=False) if vehicle.open_start else vehicle
            for vehicle in instance.fleet
        ),
        travel=Travel(
            distances=grown(_metres(travel)),
            durations=grown(_driving(travel)),
            costs=None if travel.costs is None else grown(travel.costs),
            speed=travel.speed,
            source=travel.source,
        ),
    )


def _sums(instance: Instance) -> Sums:
    """Describe what adds up along a route."""
    travel, same, most = instance.travel, np.eye(4), np.full(4, inf)
    known = [METRES] if instance.units.metres else []
    if travel.durations is None:
        same[0] = METRES / travel.speed
    else:
        known.append(DRIVING)
        most[0] = _most(travel.durations)
        if instance.units.metres:
            most[1] = _most(_metres(travel))
            if pace := _ratio(travel.durations, _metres(travel)):
                same[0] = METRES * pace
    if travel.costs is not None:
        known.append(COSTS)
        if travel.durations is not None and (price := _ratio(travel.costs, travel.durations)):
            same[2] = same[0] * price
    if not any(stop.service for stop in instance.stops):
        same[3] = 0.0
    earliest = min(vehicle.shift_start for vehicle in instance.fleet)
    waits = any(stop.opens > earliest for stop in instance.stops if not stop.excluded)
    return Sums(same, most, known, travel.size <= MAX_MATRIX_NODES, waits)


def _measured_by(instance: Instance, measure: Floats, remarks: Remarks) -> Instance:
    """Return the instance with that measure as the distance of its legs."""
    travel, has_metres = instance.travel, instance.units.metres
    driving, metres = _driving(travel), _metres(travel)
    services = np.array([0.0] * len(instance.depots) + [stop.service for stop in instance.stops])
    parts = zip(measure, (driving, metres, travel.costs, services), strict=True)
    distances = sum(weight * part for weight, part in parts if weight)
    if has_metres or not np.array_equal(measure, DRIVING):
        shown = "driving seconds" if np.array_equal(measure, DRIVING) else "VROOM's costs"
        remarks.add(f"{NOTE}The distances shown are {shown}, which the request is planned by")
    measured = Travel(
        distances=np.where(np.isinf(metres), inf, distances),
        durations=driving,
        speed=travel.speed,
        source=travel.source,
        streets=travel.streets,
        profiles={IN_METRES: Travel(distances=metres, durations=driving)} if has_metres else {},
    )
    return replace(instance, travel=measured, units=replace(instance.units, metres=False))


def _metres(travel: Travel) -> Floats:
    if travel.distances is not None:
        return travel.distances
    nodes = np.arange(travel.size)
    return np.array([travel.distance(node, nodes) for node in nodes])


def _driving(travel: Travel) -> Floats:
    return _metres(travel) / travel.speed if travel.durations is None else travel.durations


def _most(matrix: Floats) -> float:
    """Return a sum that no route exceeds."""
    return float(matrix.max(axis=1, initial=0.0, where=np.isfinite(matrix)).sum())


def _ratio(first: Floats, second: Floats) -> float:
    """Return the number that turns each leg of `second` into that of `first`, or else 0."""
    samples = first[:_SAMPLE], second[:_SAMPLE]
    size, other = (float(sample.sum(where=np.isfinite(sample))) for sample in samples)
    ratio = size / other if other else 0.0
    rows = zip(first, second, strict=True)
    fits = ratio and isfinite(ratio) and all(np.allclose(a, ratio * b, 1e-9, 0) for a, b in rows)
    return ratio if fits else 0.0
