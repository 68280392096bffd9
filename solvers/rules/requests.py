"""Pickup-delivery pairs, optional stops and groups of alternatives: what is served as a whole."""

from dataclasses import replace
from typing import Any

import numpy as np

from routelab.instances.model import Stop
from routelab.instances.model.requests import NO_PARTNER, requests
from routelab.solvers.core.packing import Packed
from routelab.solvers.jit import inlined
from routelab.solvers.rules.day import NONE, DayProblem
from routelab.solvers.rules.windows import scaled_limit


def pack_requests(p: DayProblem, problem: Packed, stops: list[Stop]) -> Packed:
    """Fill in how `stops` belong together. Return the problem without jobs that lack an end."""
    order, its = problem.stop_of[p.first :], requests(problem.instance)
    leader, partner, prize = its.leader[order], its.partner[order], its.prize[order]
    call, sites = p.call[p.first : -1], np.arange(p.first, p.nowhere)
    p.call.partner[:], p.call.prize[:] = NONE, np.inf
    call.partner[:] = np.where(partner == NO_PARTNER, NONE, problem.site_of[partner])
    call.picks_up[:] = [stop.job_end == "pickup" for stop in stops]
    call.leader[:], call.prize[:] = problem.site_of[leader], prize * problem.scale
    p.call.max_ride[p.first : -1] = [scaled_limit(s.max_ride, problem.time_scale) for s in stops]
    paired = sites[call.partner != NONE]
    p.call.max_ride[paired] = np.minimum(
        p.call.max_ride[paired], p.call.max_ride[p.call.partner[paired]]
    )
    p.rides = any(stop.job and stop.max_ride < np.inf for stop in stops)

    of_job = np.array([bool(stop.job) for stop in stops], np.bool_)
    usable = np.isin(sites, problem.servable) & (~of_job | np.isin(call.partner, problem.servable))
    _link_groups(p, sites[usable & ~of_job])
    # A pair counts for both its ends, and a group for its leader. An optional request has a price.
    p.site = p.site.copy()
    weight = p.site.weight
    weight[paired] = weight[paired] + weight[p.call.partner[paired]]
    weight[sites] = np.where(call.prize < np.inf, 0, weight[call.leader])
    return replace(problem, servable=sites[usable])


def _link_groups(p: DayProblem, members: Any) -> None:
    p.call.next_member[:] = np.arange(len(p.call))
    members = members[np.argsort(p.call.leader[members], kind="stable")]
    for group in np.split(members, np.flatnonzero(np.diff(p.call.leader[members])) + 1):
        p.call.next_member[group] = np.roll(group, -1)


@inlined
def is_optional(p: DayProblem, v: int) -> bool:
    """Return whether the request of site v may be left out for its prize."""
    return bool(p.call[v].prize < np.inf)


def pack_usual_routes(p: DayProblem, problem: Packed, stops: list[Stop]) -> None:
    """Fill in the route that each stop is used to, and the price of another."""
    p.move_cost = problem.instance.move_cost * problem.scale
    p.call.usual_route[p.first : -1] = [stop.usual_route for stop in stops]
    p.shift.route[:] = [vehicle.route for vehicle in problem.instance.fleet]


@inlined
def move_price(p: DayProblem, vehicle_type: int, v: int) -> float:
    """Return what it costs that a vehicle serves site v, if that is not on its usual route."""
    usual = p.call[v].usual_route
    return p.move_cost if usual != 0 and usual != p.shift[vehicle_type].route else 0.0
