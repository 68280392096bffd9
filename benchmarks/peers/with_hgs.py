"""HGS-CVRP with its defaults. It knows one depot, one capacity and symmetric distances."""

import hygese
import numpy as np

from peers import Answer, Solve, plan_of
from peers.scaled import scale
from routelab.instances.model import Instance


def prepare(instance: Instance, seconds: float, seed: int) -> Solve:
    """Return the call that solves the instance. HGS-CVRP reports no progress."""
    scaled = scale(instance)
    kind, *others = scaled.fleet
    plain = scaled.depots == len(kind.capacity) == 1 and not (others or kind.fixed_cost)
    if scaled.timed or not plain or (scaled.distances != scaled.distances.T).any():
        raise NotImplementedError("HGS-CVRP solves only the symmetric problem with one capacity")
    places = np.array([node.place for node in (*instance.depots, *instance.stops)], float)
    x, y = (places - places.min(axis=0)).T  # SWAP* needs them, and hygese takes none below 0
    problem = {
        "x_coordinates": x,
        "y_coordinates": y,
        "distance_matrix": scaled.distances.astype(float),
        "demands": scaled.deliveries[:, 0],
        "vehicle_capacity": kind.capacity[0],
        "num_vehicles": kind.enough,
    }
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)

    def solve() -> Answer:
        routes = solver.solve_cvrp(problem).routes
        return Answer(plan_of((0, np.subtract(nodes, 1)) for nodes in routes) if routes else None)

    return solve
