"""The problem and the solution for any instance. Only one with these rules loads their kernels."""

from collections.abc import Generator

from routelab.instances.model import Instance
from routelab.instances.roads.traffic import with_free_lanes
from routelab.solvers.core.packing import Packed, pack
from routelab.solvers.core.solution import Solution
from routelab.solvers.working_day import kernels


def pack_with_rules(instance: Instance) -> Generator[None, None, Packed]:
    """Pack an instance with all its rules, yielding every few milliseconds."""
    problem = yield from pack(with_free_lanes(instance))
    if not kernels(instance):
        return problem
    from routelab.solvers.working_day.packing import pack_day

    return (yield from pack_day(problem))


def solution_for(problem: Packed, seed: int, stream: int = 0) -> Solution:
    """Return an empty solution of the kind that keeps a problem's rules."""
    if not kernels(problem.instance):
        return Solution(problem, seed, stream)
    from routelab.solvers.working_day.solution import day_solution

    return day_solution(problem, seed, stream)
