"""Tiny random instances that mix the rules of a working day, and their optimum by brute force."""

from dataclasses import replace
from itertools import permutations, product
from math import inf
from random import Random

import numpy as np

from routelab.instances.evaluation import evaluate
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import (
    Break,
    Depot,
    Instance,
    RushHours,
    Stop,
    VehicleType,
    open_during,
)
from routelab.instances.model.requests import left_out
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Travel

RULES = (
    *("reloads", "release", "windows", "soft", "planned", "recurring", "overtime", "pairs", "ride"),
    *("prizes", "groups", "backhauls", "rush", "setup", "by_type", "profile", "speed", "driving"),
    *("costs", "open", "skills", "early", "hourly", "limits", "depot_hours", "forbidden"),
)


def mixed_rules(seed, share=0.3):
    random = Random(seed)
    return {rule for rule in RULES if random.random() < share} | {RULES[seed % len(RULES)]}


def searched_rules(seed):
    """Also the price on moving a stop, which only a run puts on an instance."""
    return mixed_rules(seed) | ({"usual"} if seed % 3 == 0 else set())


def day_instance(seed, size, rules=None):
    """Whole numbers throughout, so that ties and exact fits are common."""
    random, rules = Random(seed), mixed_rules(seed) if rules is None else rules
    rules = rules | ({"pairs"} if "ride" in rules else set())
    depots = [Depot(id=f"d{k}") for k in range(random.choice((1, 2)))]
    if "depot_hours" in rules:
        depots = [replace(d, **open_during(_windows(random, 3, 90))) for d in depots]
    stops = _stops(random, rules, size)
    nodes = len(depots) + size
    travel = _travel(random, rules, nodes)
    if "profile" in rules:
        travel = replace(travel, profiles={"1": _travel(random, rules, nodes)})
    rush = None
    if "rush" in rules:
        speeds = [tuple(random.choice((0.5, 0.8, 1, 1.25)) for _ in range(4)) for _ in range(2)]
        rush = RushHours(times=tuple(sorted(random.sample(range(10, 200), 3))), speeds=(*speeds,))
    instance = Instance(
        name=" ".join(sorted(rules)),
        depots=tuple(depots),
        stops=stops,
        fleet=tuple(_vehicle(random, rules, k, len(depots)) for k in range(2)),
        travel=travel,
        loads=("kg", "pallets"),
        leave="early" if "early" in rules else "late",
        backhauls=random.choice(("last", "after-deliveries")) if "backhauls" in rules else "mixed",
        rush=rush,
    )
    return _with_usual_routes(random, instance) if "usual" in rules else instance


def _with_usual_routes(random, instance):
    """Route 3 has no vehicle, and the second vehicle may have no number."""
    numbers = 1, random.choice((0, 2, 2))
    return replace(
        instance,
        stops=tuple(replace(s, usual_route=random.randrange(4)) for s in instance.stops),
        fleet=tuple(replace(v, route=n) for v, n in zip(instance.fleet, numbers, strict=True)),
        move_cost=random.choice((3.0, 25.0, 1000.0)),
    )


def _windows(random, count, width):
    starts = [random.randrange(220) for _ in range(count)]
    return [(start, start + random.randrange(5, width)) for start in starts]


def _travel(random, rules, nodes):
    def matrix(low, high):
        return np.array(
            [[random.randint(low, high) for _ in range(nodes)] for _ in range(nodes)], float
        )

    distances, durations = matrix(5, 30), matrix(5, 30)
    if "setup" in rules:
        distances[-1, -2] = distances[-2, -1] = durations[-1, -2] = durations[-2, -1] = 0
    if "forbidden" in rules:
        distances[-1, -3] = distances[-3, -2] = inf
    return Travel(
        distances=distances,
        durations=durations,
        costs=matrix(0, 20) if "costs" in rules else None,
        leg_classes=matrix(0, 1) if "rush" in rules else None,
    )


def _stops(random, rules, size):
    def sometimes(rule):
        return rule in rules and random.random() < 0.5

    stops = []
    for k in range(size):
        amount = (float(random.randint(1, 6)), float(random.randint(0, 3)))
        fields = {"pickup" if random.random() < 0.3 else "delivery": amount}
        if random.random() < 0.6:
            fields |= open_during(
                _windows(random, 3, 40) if "windows" in rules else _windows(random, 1, 120)
            )
        for rule, name, value in (
            ("soft", "late_cost", random.choice((0, 0.5, 3))),
            ("release", "release", random.randrange(100)),
            ("prizes", "prize", random.randrange(60)),
            ("setup", "setup", random.randrange(15)),
            ("by_type", "service_by_type", {"type 1": random.randrange(20)}),
            ("by_type", "setup_by_type", {"type 0": random.randrange(10)}),
            ("skills", "skills", frozenset({"cold"})),
        ):
            fields |= {name: value} if sometimes(rule) else {}
        stops.append(Stop(id=str(k), service=random.randrange(15), **fields))
    paired = 2 * random.randint(1, size // 2) if "pairs" in rules else 0
    for k in range(0, paired, 2):
        amount, ride = stops[k].pickup or stops[k].delivery, random.randint(20, 70)
        job = {"job": f"job {k}", "max_ride": ride if "ride" in rules else inf}
        stops[k] = replace(stops[k], pickup=amount, delivery=(), job_end="pickup", **job)
        stops[k + 1] = replace(
            stops[k + 1], pickup=(), delivery=amount, release=0, job_end="delivery", **job
        )
    for k in range(max(paired, size - 3), size if "groups" in rules else 0):
        stops[k] = replace(stops[k], group="g")
    return tuple(stops)


def _vehicle(random, rules, k, depots):
    fields = {"start": random.randrange(depots), "end": random.randrange(depots)}
    if "reloads" in rules:
        fields |= {"trips": random.choice((2, 3, None)), "reload_time": random.randrange(15)}
        fields["reload_depots"] = tuple(random.sample(range(depots), random.randint(0, depots)))
    if "planned" in rules:
        fields["breaks"] = tuple(
            Break(
                duration=random.randint(5, 20),
                windows=((opens, opens + random.randrange(30)), (opens + 40, opens + 50))[
                    : random.randint(1, 2)
                ],
                always=random.random() < 0.5,
                max_load=(8.0, 9.0) if random.random() < 0.2 else (),
            )
            for opens in (random.randrange(60), random.randrange(130, 180))[: random.randint(1, 2)]
        )
    if "recurring" in rules:
        due = random.choice(
            (["break_after"], ["break_after_driving"], ["break_after", "break_after_driving"])
        )
        fields |= {"break_time": random.randint(5, 15)} | {
            name: random.randint(25, 80) for name in due
        }
    for rule, more in {
        "overtime": {"overtime_after": random.randint(30, 100), "overtime_cost": 2.0},
        "speed": {"speed_factor": random.choice((0.5, 1.25, 2))},
        "driving": {"max_driving": random.randint(50, 120)},
        "costs": {"driving_cost": 0.5, "service_cost": 0.25},
        "open": random.choice(({"open_start": True}, {"end": None})),
        "hourly": {"time_cost": random.choice((0.5, 2))},
        "limits": {"max_duration": random.randint(90, 200), "max_distance": 100, "max_stops": 4},
    }.items():
        fields |= more if rule in rules else {}
    return VehicleType(
        name=f"type {k}",
        count=1,
        capacity=(float(random.randint(6, 10 if "reloads" in rules else 18)), 6.0),
        shift_start=random.randrange(30),
        shift_end=random.choice((300, inf)),
        fixed_cost=random.randrange(20),
        skills=frozenset({"cold"} if k else ()),
        profile=str(k),
        **fields,
    )


def random_route(random, instance):
    vehicle_type = random.randrange(len(instance.fleet))
    stops = random.sample(range(len(instance.stops)), random.randint(1, len(instance.stops)))
    if random.random() < 0.7:  # the likelier to keep the rules
        stops.sort(key=lambda stop: instance.stops[stop].opens + random.randrange(60))
    depots = (None, None, *instance.fleet[vehicle_type].reloads_at)
    reloads = [None, *(random.choice(depots) for _ in stops[1:])]
    return Route(
        tuple(Visit(s, reload=d) for s, d in zip(stops, reloads, strict=True)), vehicle_type
    )


def brute_force(instance):
    """Return the least stops unserved, and then the least cost, of a fleet of two vehicles."""
    size, cheapest = len(instance.stops), []
    for vehicle_type, vehicle in enumerate(instance.fleet):
        best = {frozenset(): (0.0, Route((), vehicle_type))}
        for stops in (s for count in range(size) for s in permutations(range(size), count + 1)):
            for depots in product((None, *vehicle.reloads_at), repeat=len(stops) - 1):
                visits = (Visit(s, reload=d) for s, d in zip(stops, (None, *depots), strict=True))
                route = Route(tuple(visits), vehicle_type)
                figures = figures_of(instance, route)
                is_cheaper = figures.cost < best.get(frozenset(stops), (inf,))[0]
                if is_cheaper and not any(breaches(instance, figures)):
                    best[frozenset(stops)] = figures.cost, route
        cheapest.append(best)
    plans = (
        Plan((one[1], two[1]))
        for (first, one), (second, two) in product(*(best.items() for best in cheapest))
        if not first & second
    )
    return min(standing(instance, plan) for plan in plans if evaluate(instance, plan).feasible)


def standing(instance, plan):
    served = np.isin(range(len(instance.stops)), [s for route in plan.routes for s in route.stops])
    return len(left_out(instance, served).unserved), evaluate(instance, plan).cost
