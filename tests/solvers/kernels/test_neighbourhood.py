"""Each move is priced exactly, a scan misses none of them, and the memory forbids what it says."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import inf

import move_twin
import numpy as np
import pytest
import solver_twin as twin
from solver_kit import EVERYTHING, WHOLE, awkward, by_hand, finished, packed, routes_of

from routelab.instances import generator
from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.solvers.method import Context
from routelab.solvers.neighbourhood.exchanges import MOVES
from routelab.solvers.neighbourhood.explorer import Explorer
from routelab.solvers.neighbourhood.layout import NO_ASPIRATION
from routelab.solvers.neighbourhood.memory import leg_index
from routelab.solvers.neighbourhood.params import MoveParams, only
from routelab.solvers.neighbourhood.trial import CHOSEN
from routelab.solvers.running.settings import Settings
from routelab.solvers.toolkit.pausing import outcome

every_move = pytest.mark.parametrize("move", MOVES)
LOOSE = {"times", "forbidden", "mixed", "costs", "time_costs", "depots", "open", "pickups"}


def roomy(instance):
    """Return the instance with vans for long routes."""
    fleet = [replace(v, capacity=tuple(2 * c for c in v.capacity)) for v in instance.fleet]
    return replace(instance, fleet=tuple(fleet))


def exploring(instance, *moves, seed=0, **params):
    settings = Settings(constructor="cwdth", search=None, parameters={"scan": False})
    start = Tours.of(finished(instance, settings).plan())
    params = MoveParams(**only(*moves) | {"neighbours": 0, "improvement": "best"} | params)
    context = Context(problem=packed(instance), start=start, seed=seed, threads=1, params=params)
    return Explorer(context)


def legs_of(explorer):
    p, tours = explorer.p, explorer.current.tours
    for vehicle_type, stops in zip(tours.types, tours, strict=True):
        sites = [
            p.vehicle_type[vehicle_type].start,
            *explorer.context.problem.site_of[stops],
            p.vehicle_type[vehicle_type].end,
        ]
        yield from (leg_index(explorer.m, a, b) for a, b in pairwise(sites))


def whole_price(explorer):
    """Price the plan from scratch, in a second state that has never made a move."""
    fresh = Explorer(replace(explorer.context, start=explorer.current.tours)).s
    s, m = explorer.s, explorer.m
    assert fresh.barred == 0
    edge_penalties = m.edge_penalty_weight * m.leg.edge_penalty[list(legs_of(explorer))].sum()
    return (
        fresh.cost
        + fresh.excess_load * s.load_rate
        + fresh.time_violation * s.time_rate
        + edge_penalties
    )


@every_move
@pytest.mark.parametrize("neighbours", [0, 6])
def test_the_predicted_change_equals_the_recomputed_one(move, neighbours):
    made = 0
    for seed in range(4):
        instance = roomy(awkward(seed, EVERYTHING if seed % 2 else LOOSE | {"windows"}, stops=24))
        explorer = exploring(instance, move, seed=seed, neighbours=neighbours)
        explorer.set_penalties(load=0.003, time=0.7)
        explorer.m.edge_penalty_weight = 0.5
        explorer.m.leg.edge_penalty[:] = explorer.random.random(len(explorer.m.leg)) * explorer.leg
        before = whole_price(explorer)
        for _ in range(25):
            if not outcome(explorer.random_walk(inf, draws=20_000, most=1)):
                break
            after, made = whole_price(explorer), made + 1
            assert explorer.m.move[CHOSEN].price == pytest.approx(after - before, abs=1e-9 * after)
            assert explorer.last_move == move
            before = after
    assert made >= 50


@every_move
@pytest.mark.parametrize("switches", [WHOLE, LOOSE, {"windows"}], ids=["all", "loose", "windows"])
def test_the_descent_makes_the_best_move_of_its_twin_and_ends_with_it(move, switches):
    made = 0
    for seed in range(5):
        instance = roomy(awkward(seed, switches, stops=14))
        route_cost = cache(
            lambda vehicle_type, *stops, i=instance: twin.cost(i, vehicle_type, list(stops))
        )

        def cost(plan, route_cost=route_cost):
            return sum(route_cost(vehicle_type, *stops) for vehicle_type, stops in plan)

        explorer = exploring(instance, move, seed=seed)
        outcome(explorer.shake(15, MOVES))
        for _ in range(4):
            plan = routes_of(explorer.current.tours)
            least = min(map(cost, move_twin.neighbours(instance, plan, move)), default=inf)
            made += outcome(explorer.descend(most=1))
            assert cost(routes_of(explorer.current.tours)) == pytest.approx(min(least, cost(plan)))
    assert made > 0


@every_move
def test_with_soft_rules_and_edge_penalties_the_screening_loses_no_move(move):
    for seed in range(3):
        instance = roomy(awkward(seed, WHOLE - {"forbidden", "few"}, stops=9))
        explorer = exploring(instance, move, seed=seed)
        explorer.set_penalties(load=0.001, time=0.3)
        explorer.m.edge_penalty_weight = 1.0
        explorer.m.leg.edge_penalty[:] = explorer.random.random(len(explorer.m.leg)) * explorer.leg
        outcome(explorer.shake(10, ("relocate", "two_opt_star")))
        start, prices = explorer.current, [whole_price(explorer)]
        for plan in move_twin.neighbours(instance, routes_of(start.tours), move):
            sizes = np.cumsum([0, *(len(stops) for _, stops in plan)])
            vehicle_types = np.array([vehicle_type for vehicle_type, _ in plan])
            explorer.restart(
                Tours(np.concatenate([stops for _, stops in plan]), sizes, vehicle_types)
            )
            prices.append(whole_price(explorer))
        explorer.restart(start.tours)
        outcome(explorer.descend(most=1))
        assert whole_price(explorer) == pytest.approx(min(prices))


@every_move
def test_neighbour_lists_lead_to_moves_of_the_same_kind(move):
    instance = roomy(awkward(1, {"times"}, stops=20))
    explorer = exploring(instance, move, neighbours=8)
    for _ in range(10):
        plan = routes_of(explorer.current.tours)
        assert outcome(explorer.shake(1)) == 1
        assert routes_of(explorer.current.tours) in move_twin.neighbours(instance, plan, move)


@pytest.mark.parametrize("neighbours", [0, 8])
def test_best_improvement_that_skips_settled_routes_still_ends_at_a_local_optimum(neighbours):
    instance = generator.uniform(60, seed=2, windows=True)
    explorer = exploring(instance, "relocate", "two_opt_star", "or_opt", neighbours=neighbours)
    for _ in range(30):
        outcome(explorer.shake(2))
        outcome(explorer.descend())
        explorer.wake()
        assert outcome(explorer.descend()) == 0


@pytest.mark.parametrize("objective", ["vehicles", "product"])
@pytest.mark.parametrize("price", np.geomspace(0.01, 100, 9))
def test_a_descent_under_priced_rules_ends(objective, price):
    instance = by_hand([4] * 10, [{"delivery": (1,)}] * 10, capacity=(5,))
    explorer = exploring(instance.with_rules(objective=objective), *MOVES)
    explorer.set_penalties(load=price * explorer.leg / explorer.p.site[1].demand, time=1.0)
    assert outcome(explorer.descend(most=100)) < 100


def test_random_moves_break_no_rule_and_the_best_plan_is_kept():
    instance = awkward(2, EVERYTHING - {"few"}, stops=20)
    explorer, scores = exploring(instance, *MOVES, neighbours=5), []
    for _ in range(40):
        scores.append(explorer.current.score)
        outcome(explorer.shake(1))
        assert evaluate(instance, explorer.current.tours.plan()).violations == ()
    assert len(set(scores)) > 10
    assert explorer.best.score == min(*scores, explorer.current.score)


def walk(steps=60, **memory):
    instance = generator.uniform(25, seed=1)
    third = sum(stop.delivery[0] for stop in instance.stops) / 3
    instance = replace(instance, fleet=(replace(instance.fleet[0], capacity=(third,)),))
    explorer = exploring(instance, "relocate", "exchange", "two_opt")
    outcome(explorer.descend())
    explorer.m.remembers, explorer.m.aspiration = 1, NO_ASPIRATION
    for name, value in memory.items():
        setattr(explorer.m, name, value)
    history = []
    for _ in range(steps):
        history.append((set(legs_of(explorer)), explorer.s.node.route[1:26].copy()))
        assert outcome(explorer.step())
    return history


def test_without_a_memory_the_steps_go_round_in_a_circle():
    assert len({frozenset(legs) for legs, _ in walk()}) < 10


def test_a_tabu_plan_is_not_visited_again():
    assert len({frozenset(legs) for legs, _ in walk(plan_tenure=100)}) == 60


def test_a_dropped_leg_stays_out_and_an_added_one_stays_in():
    def waits(history):
        """Return the fewest steps for which a leg stayed out, and in, between two changes."""
        runs = {False: [], True: []}
        for leg in set().union(*(legs for legs, _ in history if legs)):
            held = [leg in legs for legs, _ in history]
            changes = [at for at in range(1, len(held)) if held[at] != held[at - 1]]
            for begin, end in pairwise(changes):
                runs[held[begin]].append(end - begin)
        return min(runs[False]), min(runs[True])

    assert waits(walk(ban_tenure=7))[0] == 8
    assert waits(walk(keep_tenure=3))[1] == 4


def test_a_stop_does_not_return_to_a_route_that_it_left():
    slots = np.array([routes for _, routes in walk(assignment_tenure=6)])
    left = np.argwhere(slots[1:] != slots[:-1])
    assert len(left) > 5
    for at, stop in left:
        assert slots[at, stop] not in slots[at + 1 : at + 8, stop]
