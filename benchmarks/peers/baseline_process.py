"""The program that runs in an earlier commit's installation, on its public interface alone.

It reads a line of JSON with a task, and answers with a first plan and its cost. On the next line it
solves against the clock, and answers with that plan.
"""

import faulthandler
import json
import sys

import routelab


def _routes(plan: routelab.Plan) -> list[tuple[int, tuple[int, ...]]]:
    return [(route.vehicle_type, route.stops) for route in plan.routes]


def _say(**answer: object) -> None:
    print(json.dumps(answer), flush=True)


def _attempt(reading: dict, seconds: float, seed: int) -> None:
    # One reading loads the kernels, and the other keeps the timed run's caches cold.
    spare, instance = routelab.read(**reading), routelab.read(**reading)
    first = routelab.solve(spare, iterations=10)
    _say(routes=_routes(first), cost=routelab.check(spare, first).evaluation.cost)
    if sys.stdin.readline():
        # The worker that waits is killed by then, and this process must not keep its core busy.
        faulthandler.dump_traceback_later(2 * seconds + 3, exit=True)
        _say(routes=_routes(routelab.solve(instance, seconds=seconds, seed=seed)))


if __name__ == "__main__":
    for line in sys.stdin:
        try:
            _attempt(**json.loads(line))
        except routelab.InputError as error:
            _say(error=str(error))
        faulthandler.cancel_dump_traceback_later()
