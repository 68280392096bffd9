"""Small instances that are hard on a solver, and short ways to run one."""

from dataclasses import replace
from functools import cache, partial
from math import inf

import numpy as np
import pytest

from routelab.instances.evaluation import evaluate
from routelab.instances.model import PLAIN_OBJECTIVES, Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Travel
from routelab.solvers import registry
from routelab.solvers.core.packing import pack
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings
from routelab.solvers.toolkit.pausing import outcome

WHOLE = frozenset(
    {"times", "forbidden", "windows", "loads", "pickups", "skills", "max_stops", "mixed", "costs"}
    | {"time_costs", "depots", "hours", "shifts", "open", "max_duration", "max_distance"}
    | {"priorities", "few"}
)
"""Every switch of `awkward` but `fractions`."""
EVERYTHING = WHOLE | {"fractions"}
ONE_TYPE = frozenset({"mixed", "depots"})
"""The switches to take off for a method that needs one vehicle type."""
METHODS = [*registry.methods("constructor"), *registry.methods("search")]
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
every_search = pytest.mark.parametrize("method", registry.methods("search"), ids=lambda m: m.name)
every_endless_search = pytest.mark.parametrize(
    "method",
    [m for m in registry.methods("search") if m.name not in ("descent", "exact")],
    ids=lambda m: m.name,
)
every_objective = pytest.mark.parametrize("objective", PLAIN_OBJECTIVES)


def awkward(seed, switches=EVERYTHING, stops=12, objective="distance"):
    """Return an asymmetric instance without the triangle inequality, with capacity and `switches`.

    Its legs, times and loads are whole numbers unless `fractions` is on. Without `few`, the fleet
    is unlimited.
    """
    assert set(switches) <= EVERYTHING
    random = np.random.default_rng(seed)

    def draw(low, high, size=None):
        value = random.uniform(low, high, size)
        return value / 7 if "fractions" in switches else np.floor(value)

    def given(switch, value, otherwise):
        return value if switch in switches else otherwise

    depots, dims = given("depots", 3, 1), given("loads", 3, 1)
    shape = (depots + stops,) * 2
    distances, durations = draw(200, 9_000, shape), draw(200, 9_000, shape)
    for matrix in given("forbidden", (distances, durations), ()):
        matrix[random.random(shape) < 0.06] = inf

    def depot(k):
        hours = {"opens": draw(0, 15_000), "closes": draw(55_000, 80_000)}
        return Depot(id=f"d{k}", **given("hours", hours, {}))

    def stop(k):
        opens, pickup = draw(0, 40_000), draw(0, 40, dims)
        pickup[: dims // 3] = 0  # of several loads, the first is only delivered
        return Stop(
            id=f"s{k}",
            delivery=tuple(draw(1, 40, dims)),
            pickup=given("pickups", tuple(pickup), ()),
            service=draw(0, 1_500),
            skills=frozenset(s for s in "ab" if random.random() < given("skills", 0.2, 0)),
            priority=given("priorities", int(random.integers(3)), 0),
            **given("windows", {"opens": opens, "closes": opens + draw(2_000, 30_000)}, {}),
        )

    def vehicle_type(k):
        shift = {"shift_start": draw(0, 8_000), "shift_end": draw(45_000, 75_000)}
        costs = {"fixed_cost": draw(0, 4_000), "distance_cost": random.uniform(0.5, 2)}
        return VehicleType(
            count=given("few", int(random.integers(1, 3)), None),
            capacity=tuple(draw(70, 150, dims)),
            start=k % depots,
            end=None if "open" in switches and k == 0 else int(random.integers(depots)),
            max_stops=given("max_stops", int(random.integers(3, 6)), None),
            max_duration=given("max_duration", draw(20_000, 40_000), inf),
            max_distance=given("max_distance", draw(14_000, 25_000), inf),
            time_cost=given("time_costs", random.uniform(0.1, 1), 0.0),
            skills=frozenset(("a", "ab", "b")[k]),
            **given("shifts", shift, {}),
            **given("costs", costs, {}),
        )

    return Instance(
        name=f"awkward {seed}",
        depots=tuple(map(depot, range(depots))),
        stops=tuple(map(stop, range(stops))),
        fleet=tuple(map(vehicle_type, range(3 if ONE_TYPE & set(switches) else 1))),
        travel=Travel(
            distances=distances,
            durations=given("times", durations, None),
            speed=given("fractions", 1.3, 1.0),
        ),
        loads=("weight", "volume", "crates")[:dims],
        objective=objective,
    )


def awkward_for(method, seed, switches=EVERYTHING, **options):
    """Like `awkward`, with one vehicle type if the method refuses more."""
    instance = awkward(seed, switches, **options)
    if method.refusal(instance):
        return awkward(seed, set(switches) - ONE_TYPE, **options)
    return instance


def with_stops(instance, kept):
    """Return a matrix instance with only the stops of the given indexes."""
    first, travel = len(instance.depots), instance.travel
    cells = np.ix_(*[[*range(first), *(first + stop for stop in kept)]] * 2)
    durations = None if travel.durations is None else travel.durations[cells]
    travel = replace(travel, distances=travel.distances[cells], durations=durations)
    return replace(instance, stops=tuple(instance.stops[k] for k in kept), travel=travel)


def by_hand(travel, stops, **vehicle):
    """Return one depot, a stop for each dictionary of fields, and one vehicle type.

    `travel` is a `Travel`, or the position of each stop on a line that starts at the depot.
    """
    if not isinstance(travel, Travel):
        travel = Travel(metric="euclidean", points=np.array([(x, 0) for x in (0, *travel)]))
    return Instance(
        name="by hand",
        depots=(Depot(id="depot"),),
        stops=tuple(Stop(id=str(k), **fields) for k, fields in enumerate(stops)),
        fleet=(VehicleType(**vehicle),),
        travel=travel,
        loads=("load",),
    )


def packed(instance):
    compilation.load()
    return outcome(pack(instance))


def settings_for(method, **options):
    """Return settings that run a constructor alone, or a search after the default constructor."""
    if method.role == "constructor":
        return Settings(constructor=method.name, search=None, **options)
    return Settings(search=method.name, **{"iterations": 60, **options})


def finished(instance, settings, start=None):
    run = Run(instance, settings, start)
    while run.advance():
        pass
    return run


def plan_of(routes):
    """Return the plan of (vehicle type, stops) pairs."""
    return Plan(
        tuple(Route(tuple(map(Visit, stops)), vehicle_type) for vehicle_type, stops in routes)
    )


def routes_of(tours):
    """Return a plan or tours as sorted (vehicle type, stops) pairs."""
    tours = Tours.of(tours) if isinstance(tours, Plan) else tours
    return sorted(zip(tours.types.tolist(), (stops.tolist() for stops in tours), strict=True))


def solved(instance, method, start=None, **options):
    judged = evaluate(instance, finished(instance, settings_for(method, **options), start).plan())
    assert judged.violations == ()
    return judged


def left_out(judged):
    return [unserved.stop for unserved in judged.unserved]


def standing(instance, plan):
    """Return what orders plans, after checking that this one breaks no rule."""
    judged = evaluate(instance, plan)
    assert judged.violations == ()
    return (
        sum(instance.stops[stop].priority for stop in left_out(judged)),
        len(judged.unserved),
        judged.vehicles if instance.objective == "vehicles" else 0,
        judged.objective,
    )


def judge_of(instance):
    """Return `standing` for the tours of a run. Most steps leave them as they were."""
    judge = cache(partial(standing, instance))
    return lambda tours: judge(tours.plan())
