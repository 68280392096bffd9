"""Planning again on random days that mix every rule."""

from random import Random

import pytest
from day_kit import day_instance

import routelab
from routelab.instances.evaluation import evaluate
from routelab.instances.evaluation.itinerary import itinerary
from routelab.instances.model.numbering import route_numbers
from routelab.instances.replanning.advancing import advanced
from routelab.instances.replanning.news import News

SEEDS = [*range(26), 61, 63, 76, 183, 196]


def steps_by_route(instance, plan):
    routes = [route for route in evaluate(instance, plan).routes if len(route.stops)]
    numbers = route_numbers(instance, [route.vehicle_type for route in routes])
    return {k: itinerary(instance, route) for k, route in zip(numbers, routes, strict=True)}


def calls(steps, before=float("inf")):
    return [
        (s.activity, s.node, round(s.start, 6), round(s.leave, 6), s.load)
        for s in steps
        if s.activity in ("stop", "reload") and s.start < before
    ]


def planned(seed):
    instance = day_instance(seed, 9)
    return instance, routelab.solve(instance, iterations=60, seed=seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_news_the_day_goes_on_as_planned(seed):
    instance, plan = planned(seed)
    before = evaluate(instance, plan)
    for now in sorted(Random(seed).uniform(0, 300) for _ in range(4)):
        old = steps_by_route(instance, plan)
        instance, plan = advanced(instance, plan, News(now=now))
        after, new = evaluate(instance, plan), steps_by_route(instance, plan)
        assert after.violations == ()
        assert [route.stops.tolist() for route in after.routes] == [
            route.stops.tolist() for route in before.routes
        ]
        assert after.distance == pytest.approx(before.distance)
        assert {k: calls(s, now) for k, s in new.items()} == {
            k: calls(s, now) for k, s in old.items()
        }


@pytest.mark.parametrize("seed", SEEDS)
def test_a_search_keeps_the_past_and_the_rules(seed):
    instance, plan = planned(seed)
    random = Random(seed)
    for now in sorted(random.uniform(10, 200) for _ in range(3)):
        old = steps_by_route(instance, plan)
        out = frozenset({random.randrange(2)} if random.random() < 0.3 else ())
        instance, start = advanced(instance, plan, News(now=now, out_of_service=out))
        unavoidable = evaluate(instance, start).violations
        assert out or unavoidable == () or any(v.out_of_service for v in instance.fleet)
        plan = routelab.solve(instance, start=start, iterations=60, seed=seed)
        assert set(evaluate(instance, plan).violations) <= set(unavoidable)
        for number, steps in steps_by_route(instance, plan).items():
            stops = [call for call in calls(steps, now) if call[0] == "stop"]
            assert stops == [call for call in calls(old.get(number, ()), now) if call[0] == "stop"]
            assert set(calls(steps, now)) <= set(calls(old.get(number, ()), now))
