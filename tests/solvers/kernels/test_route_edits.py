"""The route state against its twin. Helpers run as plain Python here, on checked arrays."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import solver_twin as twin
from solver_kit import EVERYTHING, WHOLE, awkward, packed, plan_of, routes_of

from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.solvers.core.edits import cut, new_route, rewrite
from routelab.solvers.core.journal import commit, keep_if_best, price_change, rollback
from routelab.solvers.core.solution import Solution
from routelab.solvers.core.state import HARD, NEVER
from routelab.solvers.moves.placing import place
from routelab.solvers.moves.reconnect import change_type, reverse_between, swap_tails
from routelab.solvers.rules.durations import fill_spans
from routelab.solvers.rules.prices import insertion_price, load_price, opening_price

SWITCHES = [set(), *({name} for name in sorted(WHOLE - {"priorities", "few"}))]
SWITCHES += [WHOLE - {"forbidden"}, WHOLE, WHOLE - {"forbidden", "pickups"}]
SWITCHES += [{"windows", "time_costs"}]
cases = pytest.mark.parametrize(
    "switches", SWITCHES, ids=lambda on: "+".join(on) if len(on) < 2 else f"{len(on)} switches"
)
ORDER_SCALE, STOP_SCALE, SKILL_SCALE = 10**7, 10**9, 10**12  # for orders of 11 to 100


class Bench:
    """Makes each random edit twice: on a `Solution`, and on lists of stops by route slot."""

    def __init__(self, switches, seed=0, altered=lambda instance: instance):
        self.instance = altered(awkward(seed, switches))
        self.problem = packed(self.instance)
        self.solution = Solution(self.problem, seed)
        self.p, self.s = self.solution.p, self.solution.s
        self.s.load_rate, self.s.time_rate = 3.0, 2.0
        self.random, self.routes = random.Random(seed), {}

    def plan(self):
        return sorted(route for route in self.routes.values() if route[1])

    def absent(self):
        routed = {stop for _, stops in self.plan() for stop in stops}
        return [stop for stop in range(len(self.instance.stops)) if stop not in routed]

    def site(self, stop):
        return int(self.problem.site_of[stop])

    def gap(self, r):
        """Return a random position in a route, and the node before it."""
        stops = self.routes[r][1]
        at = self.random.randint(0, len(stops))
        return at, self.site(stops[at - 1]) if at else self.s.route[r].head

    def used(self):
        return [r for r, (_, stops) in self.routes.items() if stops]

    def edit(self):
        edits = [self.insert] * 6 * bool(self.absent())
        edits += [self.cut, self.rewrite, self.reverse, self.change_type] * bool(self.used())
        edits += [self.swap_tails] * 2 * (len(self.used()) > 1)
        self.random.choice(edits)()

    def insert(self):
        stop = self.random.choice(self.absent())
        if not self.used() or self.random.random() < 0.2:
            vehicle_type = self.random.randrange(self.p.type_count)
            r = self.s.node[new_route(self.p, self.s, vehicle_type)].route
            self.routes[r] = vehicle_type, []
        else:
            r = self.random.choice(self.used())
        (vehicle_type, stops), (at, a) = self.routes[r], self.gap(r)
        place(self.p, self.s, self.site(stop), a)
        self.routes[r] = vehicle_type, [*stops[:at], stop, *stops[at:]]

    def cut(self):
        r = self.random.choice(self.used())
        (vehicle_type, stops), (at, a) = self.routes[r], self.gap(r)
        if count := min(len(stops) - at, self.random.randint(1, 3)):
            self.s.pooled = 0
            cut(self.p, self.s, a, count)
            assert self.s.pool[:count].tolist() == list(map(self.site, stops[at : at + count]))
            self.routes[r] = vehicle_type, stops[:at] + stops[at + count :]

    def rewrite(self):
        r = self.random.choice(self.used())
        vehicle_type, stops = self.routes[r]
        stops = self.random.sample(stops, len(stops))
        self.s.line[: len(stops)] = list(map(self.site, stops))
        rewrite(self.p, self.s, r, vehicle_type, 0, len(stops))
        self.routes[r] = vehicle_type, stops

    def reverse(self):
        r = self.random.choice(self.used())
        (vehicle_type, stops), (i, a), (j, b) = self.routes[r], self.gap(r), self.gap(r)
        assert reverse_between(self.p, self.s, a, b, NEVER)
        i, j = sorted((i, j))
        self.routes[r] = vehicle_type, stops[:i] + stops[i:j][::-1] + stops[j:]

    def change_type(self):
        r, vehicle_type = self.random.choice(self.used()), self.random.randrange(self.p.type_count)
        change_type(self.p, self.s, r, vehicle_type)
        self.routes[r] = vehicle_type, self.routes[r][1]

    def swap_tails(self):
        r, other = self.random.sample(self.used(), 2)
        (i, a), (j, b), crosswise = self.gap(r), self.gap(other), self.random.random() < 0.5
        assert swap_tails(self.p, self.s, a, b, crosswise, NEVER)
        (vehicle_type, one), (other_type, two) = self.routes[r], self.routes[other]
        self.routes[r] = vehicle_type, one[:i] + (two[:j][::-1] if crosswise else two[j:])
        self.routes[other] = other_type, one[i:][::-1] + two[j:] if crosswise else two[:j] + one[i:]

    def expected(self, vehicle_type, stops):
        """Return the twin's figures in the kernels' units."""
        route = twin.figures(self.instance, vehicle_type, stops)
        if route.barred:
            return {"barred": route.barred}
        scale, time_scale = self.problem.scale, self.problem.time_scale
        over = sum(route.overloads) * ORDER_SCALE + route.too_many * STOP_SCALE
        return {
            "barred": 0,
            "size": len(stops),
            "length": route.length * scale,
            "warp": route.warp * time_scale,
            "time_violation": (route.warp + route.too_long) * time_scale + route.too_far * scale,
            "excess_load": over + route.unskilled * SKILL_SCALE,
            "cost": pytest.approx(route.cost * scale),
            **({"duration": route.duration * time_scale} if self.p.lasting else {}),
        }

    def check(self, s, routes):
        for r, (vehicle_type, stops) in routes.items():
            expected = (
                self.expected(vehicle_type, stops)
                if stops
                else {"size": 0, "cost": 0, "time_violation": 0}
            )
            assert {name: s.route[r][name] for name in expected} == expected

    def price(self, vehicle_type, stops):
        if not stops:
            return 0.0
        route = self.expected(vehicle_type, stops)
        if route["barred"]:
            return np.inf
        penalty = (
            route["excess_load"] * self.s.load_rate + route["time_violation"] * self.s.time_rate
        )
        return route["cost"].expected + penalty

    def memory(self):
        """Return all that a move may read."""
        s, p = self.s, self.p
        nodes = [self.site(stop) for _, stops in self.plan() for stop in stops]
        heads = [s.route[r].head for r in self.used()]
        tails = [head + 1 for head in heads]
        for r in self.used() * p.lasting:
            if not s.spanned[r]:
                fill_spans(p, s, r)
        return (
            s.node[nodes + heads + tails].tolist(),
            s.node.route[list(map(self.site, self.absent()))].tolist(),
            s.route[self.used()].tolist(),
            s.span[nodes + heads + tails].tolist() if p.lasting else None,
            [s.peak[v * p.profiles : (v + 1) * p.profiles].tolist() for v in nodes + heads],
            [s.room[r * p.sums : (r + 1) * p.sums].tolist() for r in self.used()],
            (s.spare.tolist(), sorted(s.order[: s.routes]), s.order[s.rank].tolist()),
        )


@cases
def test_routes_and_totals_equal_the_twins_after_every_edit(switches):
    bench = Bench(switches)
    s = bench.s
    for _ in range(60):
        bench.edit()
        commit(s)
        assert routes_of(bench.solution.tours()) == bench.plan()
        bench.check(s, bench.routes)
        for total in ("cost", "excess_load", "time_violation", "barred"):
            summed = sum(s.route[r][total] for r in bench.used())
            assert getattr(s, total) == pytest.approx(summed, rel=1e-12, abs=1e-3)
        used = Counter(vehicle_type for vehicle_type, _ in bench.plan())
        assert list(bench.p.vehicle_type["count"] - s.spare) == [
            used[k] for k in range(bench.p.type_count)
        ]


@cases
def test_compiled_loading_gives_the_twins_figures(switches):
    bench = Bench(switches, seed=1)
    other = Solution(bench.problem, 0)
    for _ in range(30):
        bench.edit()
        other.load(Tours.of(plan_of(bench.plan())))
        assert routes_of(other.tours()) == bench.plan()
        bench.check(other.s, dict(zip(other.s.order, bench.plan(), strict=False)))


@cases
def test_rollback_restores_everything(switches):
    bench = Bench(switches, seed=2)
    for _ in range(25):
        bench.edit()
        commit(bench.s)
        routes, memory = dict(bench.routes), bench.memory()
        for _ in range(4):
            bench.edit()
        rollback(bench.p, bench.s)
        bench.routes = routes
        assert bench.memory() == memory


@cases
def test_soft_prices_equal_the_recomputed_change(switches):
    check_soft_prices(Bench(switches, seed=3))


@pytest.mark.parametrize("seed", range(4))
def test_prices_are_right_where_only_some_stops_have_windows(seed):
    def loosened(instance):
        always = {"opens": 0.0, "closes": np.inf}
        stops = (replace(s, **always) if k % 4 else s for k, s in enumerate(instance.stops))
        return replace(instance, stops=tuple(stops))

    check_soft_prices(Bench({"windows", "time_costs", "max_duration", "hours"}, seed, loosened))


def test_more_skills_than_vehicle_types_take_a_dimension_for_each_type():
    def choosy(instance):
        draw = random.Random(1).sample
        stops = (replace(stop, skills=frozenset(draw("abcdef", 2))) for stop in instance.stops)
        fleet = (replace(one, skills=frozenset(draw("abcdef", 4))) for one in instance.fleet)
        return replace(instance, stops=tuple(stops), fleet=tuple(fleet))

    bench = Bench({"mixed"}, 1, choosy)
    check_soft_prices(bench)
    p = bench.p
    assert p.dims == p.type_count == 3
    excess = p.delivery.reshape(-1, 1, p.dims) - p.capacity.reshape(-1, p.dims)
    assert excess.clip(0).sum(axis=2).ravel().tolist() == p.lacking.tolist()


def check_soft_prices(bench):
    p, s, priced = bench.p, bench.s, 0
    for _ in range(40):
        before = sum(bench.price(*route) for route in bench.plan())
        bench.edit()
        after = sum(bench.price(*route) for route in bench.plan())
        if before + after < np.inf:
            assert price_change(s) == pytest.approx(after - before, abs=1)
        commit(s)
        for stop in bench.absent()[:2]:
            v = bench.site(stop)
            for r in bench.used():
                (vehicle_type, stops), (at, a) = bench.routes[r], bench.gap(r)
                if (was := bench.price(vehicle_type, stops)) < np.inf:
                    change = bench.price(vehicle_type, [*stops[:at], stop, *stops[at:]]) - was
                    price = insertion_price(p, s, v, a, load_price(p, s, v, r), np.inf)
                    assert min(price, NEVER) == pytest.approx(min(change, NEVER), abs=1)
                    priced += 1
            for vehicle_type in range(p.type_count):
                alone = min(bench.price(vehicle_type, [stop]), NEVER)
                assert min(opening_price(p, s, v, vehicle_type, np.inf), NEVER) == pytest.approx(
                    alone
                )
    assert priced > 10


def grow(bench, judge):
    """Try random insertions at hard rates. `judge` sees each price with the two routes."""
    p, s = bench.p, bench.s
    s.load_rate = s.time_rate = HARD
    for _ in range(120):
        if not bench.absent():
            return
        stop, r = bench.random.choice(bench.absent()), bench.random.choice([None, *bench.used()])
        v = bench.site(stop)
        if r is None:
            vehicle_type, stops, at = bench.random.randrange(p.type_count), [], 0
            price, a = opening_price(p, s, v, vehicle_type, NEVER), s.route[vehicle_type].head
        else:
            (vehicle_type, stops), (at, a) = bench.routes[r], bench.gap(r)
            price = insertion_price(p, s, v, a, load_price(p, s, v, r), NEVER)
        longer = [*stops[:at], stop, *stops[at:]]
        judge(price, vehicle_type, stops, longer)
        if price < NEVER:
            place(p, s, v, a)
            commit(s)
            bench.routes[s.node[v].route] = vehicle_type, longer


@cases
def test_hard_prices_refuse_exactly_what_breaks_a_rule(switches):
    refused = set()
    for seed in range(3):
        bench = Bench(switches, seed)

        def judge(price, vehicle_type, stops, longer, bench=bench):
            old, new = (twin.cost(bench.instance, vehicle_type, route) for route in (stops, longer))
            assert min(price, NEVER) == pytest.approx(min((new - old) * bench.problem.scale, NEVER))
            refused.add(price >= NEVER)

        grow(bench, judge)
    assert refused == {True, False}


@pytest.mark.parametrize("seed", range(8))
def test_on_fractions_the_evaluation_agrees_with_the_kernels(seed):
    bench = Bench(EVERYTHING - {"few"}, seed)

    def judge(price, vehicle_type, stops, longer):
        assert evaluate(bench.instance, plan_of([(vehicle_type, longer)])).feasible == (
            price < NEVER
        )

    grow(bench, judge)
    judged = evaluate(bench.instance, bench.solution.tours().plan())
    assert judged.feasible
    assert judged.vehicles > 0
    assert bench.s.cost / bench.problem.scale == pytest.approx(judged.cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_kept_plan_is_the_best_that_broke_no_rule(seed):
    bench, seen = Bench({"mixed", "costs", "max_distance"}, seed), []
    for _ in range(100):
        bench.edit()
        commit(bench.s)
        bench.s.missing = len(bench.absent()) - len(bench.instance.stops)
        keep_if_best(bench.p, bench.s)
        cost = sum(twin.cost(bench.instance, *route) for route in bench.plan())
        if cost < np.inf:
            seen.append((len(bench.absent()), cost, bench.plan()))
    assert routes_of(bench.solution.best_tours()) == min(seen)[2]
