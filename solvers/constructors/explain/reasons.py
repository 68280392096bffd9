"""The reasons that several constructors share, read from what their kernels have left behind."""

from collections.abc import Callable

from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Move, Reason, Why, figure
from routelab.solvers.constructors.steps.appending import Drive
from routelab.solvers.constructors.steps.geometry import lengths
from routelab.solvers.constructors.steps.inserting import Scan
from routelab.solvers.core.solution import Solution
from routelab.solvers.explain.events import brief
from routelab.solvers.moves.placing import NOWHERE

Words = Callable[[Move], str]


def route_by_route(
    first: Words, later: Words, opens: tuple[int, ...] = (1,), adds: tuple[int, ...] = (3,)
) -> Reason:
    """Return the reason of a method that fills one route before it opens the next."""

    def reason(move: Move) -> Why | None:
        if move.site == NOWHERE:
            return None
        if move.opens:
            return Why(opens, move.ranked(first(move)), _closed(move))
        return Why(adds, move.ranked(later(move)))

    return reason


def _closed(move: Move) -> str:
    """Say why the route before the new one has ended."""
    p, s, left = move.solution.p, move.solution.s, [move.site, *move.waiting]
    if s.routes < 2:
        return ""
    stops = counted(len(left), "stop")
    if p.site.demand[left].min() > s.route[s.order[s.routes - 2]].room:
        return f"With {stops} left, the last route has room for none."
    return f"With {stops} left, none can join the last route without breaking a rule."


def seeded_by(order: str, move: Move) -> str:
    """Return why a stop was the seed of a route."""
    return first_by(order, move.solution, move.site)


def first_by(order: str, solution: Solution, site: int) -> str:
    """Return why a site came first in one of the orders of `stages.merits`."""
    problem = solution.problem
    weight, absent = problem.p.site.weight, solution.s.absent[: solution.s.absentees]
    left = "of its priority" if (weight[absent] < weight[site]).any() else "left"
    if order in ("farthest", "nearest"):
        trip = figure(solution, problem.p.remoteness[site])
        return f"the {order} stop {left}, with a round trip of {trip}"
    if order == "largest":
        return f"the largest order {left}, of {brief(problem.order_size[site])}"
    return f"the stop {left} that closes first" if order == "deadline" else "drawn at random"


def leg_to(move: Move) -> float:
    """Return the length of the leg to the placed stop."""
    node = move.solution.s.node
    return float(node[node[move.site].prev].step)


def from_depot(move: Move) -> float:
    """Return the length from the start of the placed stop's route straight to it."""
    p, s = move.solution.p, move.solution.s
    return float(
        lengths(
            p, p.vehicle_type[s.route[s.node[move.site].route].vehicle_type].start, [move.site]
        )[0]
    )


def nearest(drive: Drive, move: Move) -> str:
    """Return the terms of Solomon's closeness, as `appending.weigh_times` has weighed them."""
    solution, v = move.solution, move.site
    if not (drive.start or drive.arrival):
        return f"the nearest stop that fits, {figure(solution, leg_to(move))} away"
    before = solution.s.node[solution.s.node[v].prev]
    arrival = before.leave + before.drive
    terms = {
        "distance": drive.leg * leg_to(move),
        "time": drive.start * (max(arrival, solution.p.site[v].opens) - before.leave),
        "urgency": drive.own[v] + drive.arrival * arrival,
    }
    parts = " + ".join(f"{figure(solution, term)} for {name}" for name, term in terms.items())
    return f"the least sum of a stop that fits: {figure(solution, sum(terms.values()))} = {parts}"


def largest_c2(scan: Scan, move: Move) -> str:
    """Return the figures by which Solomon's I1 has chosen a stop."""
    terms = scan.merit, from_depot(move), scan.least[move.site]
    c2, far, c1 = (figure(move.solution, term) for term in terms)
    weight = f"{scan.outward:g} * " * (scan.outward != 1)
    return f"the largest c2 of a stop that fits: {c2} = {weight}{far} from the depot - c1 of {c1}"


def least_detour(scan: Scan, move: Move) -> str:
    """Return the reason for the stop that was cheapest to insert."""
    return f"the least detour of a stop that fits, {figure(move.solution, scan.least[move.site])}"
