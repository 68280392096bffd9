"""Reasons and remedies under any mix of the rules, held against brute force and the evaluation."""

from dataclasses import replace
from functools import cache
from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from day_kit import RULES, day_instance, mixed_rules

from routelab.instances.diagnosis import explain
from routelab.instances.diagnosis.verdicts import broken_by
from routelab.instances.evaluation import evaluate
from routelab.instances.model.lifting import without_rules
from routelab.instances.model.requests import requests, with_partners
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.remedies import impossible, propose
from routelab.instances.travel import Travel

SEEDS = range(2 * len(RULES))


def tight(seed, size):
    """A short day, so that many stops do not fit. Every other one is in the plane."""
    instance = day_instance(seed, size, mixed_rules(seed))
    fleet = tuple(replace(v, shift_end=v.shift_start + 90 + seed % 5 * 30) for v in instance.fleet)
    if seed % 2:
        points = np.random.default_rng(seed).uniform(0, 30, (instance.travel.size, 2))
        instance = replace(instance, travel=Travel(metric="euclidean", points=points))
    return instance.with_fleet(fleet)


def request_of(instance, stop):
    return sorted(
        with_partners(instance, [stop]), key=lambda k: instance.stops[k].job_end, reverse=True
    )


def insertions(route, request):
    """Yield the route with a request in every position, on the trips that it has."""
    if not request:
        yield route
        return
    for at in range(len(route.visits) + 1):
        before, after = route.visits[:at], route.visits[at:]
        options = [(Visit(request[0]), *after)]
        if after and after[0].reload is not None:
            options += [(replace(after[0], stop=request[0]), Visit(after[0].stop), *after[1:])]
        for rest in options:
            yield from insertions(replace(route, visits=before + rest), request[1:])


@cache
def planned(seed):
    """Return an instance, and a greedy plan that breaks no rule and passes some stops over."""
    instance, random = tight(seed, 7), Random(seed)
    routes = [Route((), 0), Route((), 1)]
    for leader in np.unique(requests(instance).leader).tolist():
        request, kind = request_of(instance, leader), random.randrange(2)
        own = routes[kind]
        trips = [
            replace(
                own, visits=(*own.visits, Visit(request[0], reload=d), *map(Visit, request[1:]))
            )
            for d in instance.fleet[kind].reloads_at * bool(own.visits)
        ]
        tried = (*trips, *insertions(own, request))
        routes[kind] = next((route for route in tried if not broken_by(instance, route)), own)
    return instance, Plan(tuple(route for route in routes if route.visits))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_route_serves_a_stop_that_is_called_impossible(seed):
    instance = tight(seed, 4)
    barred = {left.stop for left in impossible(instance)}
    orders = (s for n in range(3 + (seed % 4 == 0)) for s in permutations(range(4), n + 1))
    for stops, kind in product(filter(barred.intersection, orders), range(2)):
        for depots in product((None, *instance.fleet[kind].reloads_at), repeat=len(stops) - 1):
            visits = (Visit(s, reload=d) for s, d in zip(stops, (None, *depots), strict=True))
            assert broken_by(instance, Route(tuple(visits), kind))


@pytest.mark.parametrize("seed", SEEDS)
def test_each_reason_is_true(seed):
    instance, plan = planned(seed)
    explained = explain(instance, plan)
    assert explained.unserved == evaluate(instance, explained).unserved
    busy = {route.vehicle_type for route in plan.routes}
    for left in explained.unserved:
        request, reason = request_of(instance, left.stop), left.reason
        alone = {k for k in range(2) if not broken_by(instance, Route((*map(Visit, request),), k))}
        hosts = [
            k
            for k, route in enumerate(plan.routes, 1)
            if any(not broken_by(instance, each) for each in insertions(route, request))
        ]
        if reason.startswith("Impossible"):
            assert not (alone or hosts), reason
        elif reason.startswith("Crowded out"):
            assert alone
            assert not (alone - busy or hosts), reason
        elif reason.startswith("Left out by choice"):
            assert left.by_choice
        elif "idle vehicle" in reason:
            assert alone - busy, reason
        else:
            assert reason.startswith("Not placed by the search: route"), reason
            assert hosts or Rule.RELOADS in rules_of(instance), reason


@pytest.mark.parametrize("seed", range(len(RULES)))
def test_each_remedy_serves_what_it_says_and_breaks_no_rule(seed):
    instance, plan = planned(seed)
    before = {left.stop for left in evaluate(instance, plan).unserved}
    for remedy in propose(instance, plan):
        judged = evaluate(remedy.instance, remedy.plan)
        assert judged.violations == ()
        assert remedy.stop in remedy.serves
        assert before - {left.stop for left in judged.unserved} == remedy.serves
        assert remedy.text.endswith("no limit has to change.") == (remedy.instance is instance)


@pytest.mark.parametrize("rule", Rule)
def test_one_rule_is_lifted_and_the_others_stay(rule):
    instance = day_instance(3, 8, set(RULES))
    instance = instance.with_fleet((replace(instance.fleet[0], open_start=True), instance.fleet[1]))
    assert rules_of(without_rules(instance, {rule})) == rules_of(instance) - {rule}
