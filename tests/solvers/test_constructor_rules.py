"""Each constructor follows its rule: on a case worked by hand, or beside a plain twin."""

from dataclasses import replace
from itertools import pairwise, product
from math import cos, inf, radians, sin

import numpy as np
import pytest
import solver_twin as twin
from solver_kit import EVERYTHING, awkward_for, by_hand, finished, routes_of, with_stops
from test_methods_against_twins import built, easy, seeds

from routelab.instances import generator
from routelab.instances.evaluation import evaluate
from routelab.instances.travel import Travel
from routelab.solvers import registry
from routelab.solvers.constructors.steps import insertion_cache
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

RULES = [set(), {"windows"}, {"windows", "pickups", "max_duration", "open"}]
some_rules = pytest.mark.parametrize("switches", RULES, ids=["loads", "windows", "more"])


class Case:
    """An instance of one vehicle type. A stop is its index, and the depot is -1."""

    def __init__(self, seed, switches):
        self.instance = easy(seed, switches)
        self.stops = range(len(self.instance.stops))

    def leg(self, a, b):
        return twin.leg(self.instance, a + 1, self.instance.fleet[0].end if b < 0 else b + 1)[0]

    def trip(self, u):
        return self.leg(-1, u) + self.leg(u, -1)

    def closes(self, u):
        closes = self.instance.stops[u].closes
        return closes if closes < inf else 0

    def cost(self, route):
        return twin.cost(self.instance, 0, route)

    def starts(self, route):
        return twin.figures(self.instance, 0, route).starts

    def with_stop(self, route, u):
        """Return the allowed routes that have u as well."""
        longer = ([*route[:at], u, *route[at:]] for at in range(len(route) + 1))
        return [new for new in longer if self.cost(new) < inf]

    def one_by_one(self, first, offers):
        """Start each route with the least `first`, and grow it by the least of its offers."""
        plan, left = [], set(self.stops)
        while left:
            route = [min(sorted(left), key=first)]
            while left := left - set(route):
                allowed = [o for u in left for o in offers(route, u) if self.cost(o[1]) < inf]
                if not allowed:
                    break
                route = min(allowed)[1]
            plan.append((0, route))
        return sorted(plan)

    def inserting(self, first, rank):
        """Insert the stop of least `rank`, at the place with the least detour."""

        def offers(route, u):
            best = sorted(self.with_stop(route, u), key=self.cost)[:1]
            return [(rank(route, u, new), new) for new in best]

        return self.one_by_one(first, offers)


@seeds
@some_rules
def test_nearest_neighbour_from_the_farthest_stop(seed, switches):
    c = Case(seed, switches)
    plan = c.one_by_one(lambda u: -c.trip(u), lambda route, u: [(c.leg(route[-1], u), [*route, u])])
    assert built(c.instance, "nearest-neighbour", seed_rule="farthest", time=0, urgency=0) == plan


@seeds
def test_nearest_neighbour_weighs_time_and_urgency(seed):
    c = Case(seed, {"windows"})

    def closeness(route, u):
        leave = c.starts(route)[-2] + c.instance.stops[route[-1]].service if route else 0
        leg = c.leg(route[-1] if route else -1, u)
        start = max(leave + leg, c.instance.stops[u].opens)
        return 0.5 * leg + 0.3 * (start - leave) + 0.2 * (c.closes(u) - leave - leg)

    plan = c.one_by_one(lambda u: closeness([], u), lambda r, u: [(closeness(r, u), [*r, u])])
    assert built(c.instance, "nearest-neighbour", time=0.3, urgency=0.2) == plan


@seeds
@some_rules
def test_urgency_savings(seed, switches):
    c = Case(seed, switches)

    def offers(route, u):
        saving = c.leg(route[-1], -1) + c.leg(-1, u) - c.leg(route[-1], u)
        return [(0.25 * c.closes(u) - 0.75 * saving, [*route, u])]

    plan = c.one_by_one(lambda u: 0.75 * c.leg(-1, u) + 0.25 * c.closes(u), offers)
    assert built(c.instance, "urgency-savings", urgency=0.25) == plan


@seeds
@some_rules
def test_sequential_savings_with_every_term(seed, switches):
    c = Case(seed, switches)
    orders = [max((*stop.delivery, *stop.pickup)) for stop in c.instance.stops]
    unit = sum(c.leg(-1, u) for u in c.stops) / sum(orders)

    def saving(i, j):
        extra = 0.4 * abs(c.leg(-1, i) - c.leg(-1, j)) + 0.7 * unit * (orders[i] + orders[j])
        return c.leg(i, -1) + c.leg(-1, j) - 1.3 * c.leg(i, j) + extra

    def offers(route, u):
        both = [(-saving(route[-1], u), [*route, u]), (-saving(u, route[0]), [u, *route])]
        return [offer for offer in both if offer[0] <= 0]

    found = built(c.instance, "savings", version="sequential", shape=1.3, asymmetry=0.4, demand=0.7)
    assert found == c.one_by_one(lambda u: -c.trip(u), offers)


@seeds
@some_rules
def test_nearest_addition_by_both_selections(seed, switches):
    c = Case(seed, switches)
    ranks = {
        "nearest": lambda route, u, new: min(min(c.leg(v, u), c.leg(u, v)) for v in route),
        "cheapest": lambda route, u, new: c.cost(new),
    }
    for selection, rank in ranks.items():
        plan = c.inserting(lambda u: -c.trip(u), rank)
        assert built(c.instance, "nearest-addition", selection=selection) == plan


@seeds
@some_rules
def test_pfih_by_both_rules(seed, switches):
    c = Case(seed, switches)
    plan = c.inserting(lambda u: -c.leg(-1, u), lambda route, u, new: c.cost(new) - c.trip(u))
    assert built(c.instance, "pfih", rule="guided") == plan

    bearing = [20 * u + 5 for u in c.stops]
    stops = tuple(
        replace(stop, place=(cos(radians(angle)), sin(radians(angle))))
        for stop, angle in zip(c.instance.stops, bearing, strict=True)
    )
    drawn = replace(c.instance, stops=stops, depots=(replace(c.instance.depots[0], place=(0, 0)),))
    plan = c.inserting(
        lambda u: (0.2 * bearing[u] / 360 - 0.7) * c.leg(-1, u) + 0.1 * c.closes(u),
        lambda route, u, new: c.cost(new),
    )
    assert built(drawn, "pfih", rule="tan") == plan


@seeds
def test_solomons_i2_and_i3(seed):
    c = Case(seed, {"windows"})
    plan = c.inserting(c.closes, lambda route, u, new: 0.3 * c.cost(new) + 0.7 * c.starts(new)[-1])
    options = {"seed_rule": "deadline", "length_weight": 0.3, "urgency": 0.2}
    assert built(c.instance, "solomon-i1", criterion="I2", **options) == plan

    def offers(route, u):
        for new in c.with_stop(route, u):
            at, starts = new.index(u), c.starts(new)
            delay, slack = starts[at + 1] - c.starts(route)[at], c.closes(u) - starts[at]
            yield 0.4 * (c.cost(new) - c.cost(route)) + 0.4 * delay + 0.2 * slack, new

    found = built(c.instance, "solomon-i1", criterion="I3", alpha=0.5, **options)
    assert found == c.one_by_one(c.closes, offers)


def history(instance, constructor, **parameters):
    """Return the distinct plans that stepping shows, each as a list of routes."""
    run = Run(instance, Settings(constructor=constructor, search=None, parameters=parameters))
    plans = [[]]
    while run.advance(single=True):
        if (plan := [stops for _, stops in routes_of(run.snapshot().current)]) != plans[-1]:
            plans.append(plan)
    return plans


@seeds
@some_rules
@pytest.mark.parametrize("depth", [1, 2, 3])
def test_regret_places_the_stop_with_most_to_lose(seed, switches, depth):
    c = Case(seed, switches)
    load = sum(stop.delivery[0] for stop in c.instance.stops)
    load = max(load, sum(sum(stop.pickup) for stop in c.instance.stops))
    seeded = int(np.ceil(load / c.instance.fleet[0].capacity[0]))
    plans = history(c.instance, "regret", routes=depth)
    assert [len(route) for route in plans[seeded]] == [1] * seeded
    for before, after in pairwise(plans[seeded:]):

        def prices(u, plan=before):
            added = ([c.cost(new) - c.cost(r) for new in c.with_stop(r, u)] for r in plan)
            return sorted(min(places) for places in added if places)[:depth]

        def claim(u):
            if not (best := prices(u)):
                return inf, c.trip(u)
            return -len(best), sum(price - best[0] for price in best), -best[0]

        chosen = max(set(c.stops).difference(*before), key=claim)
        assert set().union(*after).difference(*before) == {chosen}
        added = sum(map(c.cost, after)) - sum(map(c.cost, before))
        assert added == min([*prices(chosen), c.trip(chosen)])


def neighbours_of(plan, virtual):
    """Yield what one relocation, exchange or crossing between routes makes of a plan."""
    for r, one in enumerate(plan):
        for u in virtual:
            for at in range(len(one) + 1):
                yield [*plan[:r], [*one[:at], u, *one[at:]], *plan[r + 1 :]]
                yield [*plan[:r], [*one[:at], u, *one[at + 1 :]], *plan[r + 1 :]]
        for two in (route for route in plan if route is not one):
            rest = [route for route in plan if route is not one and route is not two]
            for i, j in np.ndindex(len(one), len(two) + 1):
                yield [*rest, one[:i] + one[i + 1 :], [*two[:j], one[i], *two[j:]]]
                if j < len(two):
                    yield [*rest, one[: i + 1] + two[j:], two[:j] + one[i + 1 :]]
                    swapped = [*one[:i], two[j], *one[i + 1 :]], [*two[:j], one[i], *two[j + 1 :]]
                    yield [*rest, *swapped]


@seeds
@pytest.mark.parametrize("switches", RULES[:2], ids=["loads", "windows"])
def test_each_step_of_vvh_gains_as_much_as_any_move_between_vehicles(seed, switches):
    c = Case(seed, switches)
    c.stops = c.stops[:12]
    c.instance = with_stops(c.instance, c.stops)
    fee = 0.0005 * (c.instance.travel.distances * (1 - np.eye(len(c.stops) + 1))).max()

    def value(plan):
        virtual = set(c.stops).difference(*plan)
        return sum(map(c.cost, plan)) + sum(1.025 * c.trip(u) + fee for u in virtual)

    plans = history(c.instance, "vvh", vehicles=12)
    assert sum(map(len, plans[-1])) == len(c.stops)
    for before, after in pairwise([*plans, plans[-1]]):
        virtual = set(c.stops).difference(*before)
        others = [before, *neighbours_of(before, virtual), *([*before, [u]] for u in virtual)]
        assert value(after) <= min(map(value, others)) + 1e-6


def test_vvh_keeps_its_cap_unless_it_may_raise_it():
    instance = by_hand([1, 2, 3, 4], [{"delivery": (2,)}] * 4, capacity=(3,))
    assert len(built(instance, "vvh", vehicles=2, raise_cap=False)) == 2
    assert len(built(instance, "vvh", raise_cap=False)) == 3  # 8 / 3, rounded up
    assert len(built(instance, "vvh", vehicles=2)) == 4


def in_plane(points, loads, capacity):
    travel = Travel(metric="euclidean", points=np.array([(0, 0), *points], float))
    return by_hand(travel, [{"delivery": (load,)} for load in loads], capacity=(capacity,))


def clusters(plan):
    return sorted(sorted(stops) for _, stops in plan)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [[0, 1], [2, 3, 4], [5]]),  # stop 3 would fit the first van, but 2 comes before it
        ({"start_angle": 100}, [[0, 5], [1], [2, 3, 4]]),
        ({"clockwise": True}, [[0], [1, 2], [3, 4, 5]]),
    ],
)
def test_the_sweep_fills_each_vehicle_with_the_next_bearings(options, expected):
    points = [(9 * cos(radians(a)), 9 * sin(radians(a))) for a in range(10, 360, 60)]
    assert clusters(built(in_plane(points, [2, 2, 2, 1, 2, 2], 5), "sweep", **options)) == expected


def test_route_first_cuts_the_tour_where_it_is_cheapest_and_not_where_a_van_is_full():
    instance = by_hand([1, 10, 11], [{"delivery": (1,)}] * 3, capacity=(2,))
    assert clusters(built(instance, "route-first", passes=0)) == [[0], [1, 2]]
    assert [[0, 1, 2]] in history(instance, "route-first", passes=0)


@pytest.mark.parametrize("rule", ["farthest", "cones"])
def test_fisher_jaikumar_moves_the_stop_that_loses_least(rule):
    # Four stops lie east and two west, and a van holds three. Stop 3 is least out of the way.
    points = [(20, 1), (15, 2), (10, 1), (2, 3), (-20, 1), (-15, 1)]
    plan = built(in_plane(points, [1] * 6, 3), "fisher-jaikumar", seeds=rule)
    assert clusters(plan) == [[0, 1, 2], [3, 4, 5]]


def test_geni_builds_a_shorter_tour_than_plain_insertion_in_the_same_order():
    instance = in_plane(np.random.default_rng(0).uniform(-99, 99, (120, 2)), [0] * 120, 1)

    def length(name, **options):
        settings = Settings(constructor=name, search=None, parameters=options | {"order": "random"})
        return evaluate(instance, finished(instance, settings).plan()).distance

    genius, geni = (length("geni", follow=False, passes=passes) for passes in (5, 0))
    assert genius < geni < length("insertion")


def test_random_draws_every_order_about_equally_often():
    instance = by_hand([1, 2, 30], [{}] * 3)
    runs = (Settings(constructor="random", search=None, seed=seed) for seed in range(180))
    orders = [routes_of(finished(instance, settings).plan())[0][1] for settings in runs]
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert counts.min() > 15


@pytest.mark.parametrize("name", ["regret", "vvh"])
def test_districts_serve_every_stop(name, monkeypatch):
    monkeypatch.setattr(insertion_cache, "_DISTRICT", 25)
    instance = generator.uniform(90, seed=2, windows=True)
    judged = evaluate(instance, finished(instance, Settings(constructor=name, search=None)).plan())
    assert (judged.violations, judged.unserved) == ((), ())


def extremes(parameter):
    return {"bool": (False, True), "choice": parameter.choices}.get(
        parameter.kind, (parameter.low, min(parameter.high, 10))
    )


@pytest.mark.parametrize("method", registry.methods("constructor"), ids=lambda m: m.name)
def test_every_option_keeps_every_rule(method):
    options = [{item.name: value} for item in method.parameters for value in extremes(item)]
    for seed, parameters in enumerate(options or [{}]):
        settings = Settings(constructor=method.name, search=None, parameters=parameters)
        for stops, switches in product((0, 1, 2, 45), (EVERYTHING, EVERYTHING - {"few"})):
            instance = awkward_for(method, seed, switches, stops=stops)
            judged = evaluate(instance, finished(instance, settings).plan())
            assert judged.violations == ()
            assert judged.vehicles > 0 or stops < 3
