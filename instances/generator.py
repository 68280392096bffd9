"""Seeded random instances of any size. Every stop can be served, and the fleet is unlimited."""

from collections.abc import Callable
from math import ceil, inf, sqrt

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.travel import Floats, Travel

_WIDTH, _HEIGHT = 140.0, 100.0
_CAPACITY, _LARGEST_DEMAND = 160.0, 25
_DAY, _SERVICE = 480.0, 12.0


def uniform(stops: int, seed: int = 0, *, windows: bool = False) -> Instance:
    """Return stops spread evenly around a central depot."""
    return _generated("uniform", _even_points, stops, seed, windows)


def clustered(stops: int, seed: int = 0, *, windows: bool = False) -> Instance:
    """Return stops in villages around a central depot, with a few in between."""
    return _generated("clustered", _village_points, stops, seed, windows)


def _even_points(count: int, random: np.random.Generator) -> Floats:
    return random.random((count, 2)) * (_WIDTH, _HEIGHT)


def _village_points(count: int, random: np.random.Generator) -> Floats:
    # Each village is the candidate farthest from the depot and the villages before it.
    centres = np.array([[_WIDTH / 2, _HEIGHT / 2]])
    villages = max(1, ceil(0.8 * sqrt(count)))
    for _ in range(villages):
        candidates = _even_points(12, random) * 0.84 + (0.08 * _WIDTH, 0.08 * _HEIGHT)
        room = np.linalg.norm(candidates[:, None] - centres, axis=2).min(axis=1)
        centres = np.vstack([centres, candidates[room.argmax()]])
    spread = 15 / sqrt(villages)
    points = centres[1 + random.integers(villages, size=count)]
    points = points + random.normal(0, spread, (count, 2))
    between = (random.random(count) < 0.08) | ((points < 0) | (points > (_WIDTH, _HEIGHT))).any(1)
    return np.where(between[:, None], _even_points(count, random), points)


def _windows(reach: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return windows of one to three hours, each around a time that a direct trip can keep."""
    moment = random.uniform(reach, _DAY - _SERVICE - reach)
    width = random.choice([60.0, 90.0, 120.0, 180.0], len(reach))
    opens = np.clip(
        np.ceil((moment - width * random.uniform(0.5, 1, len(reach))) / 15) * 15, 0, None
    )
    return opens, np.minimum(opens + width, _DAY)


def _generated(
    kind: str,
    scatter: Callable[[int, np.random.Generator], Floats],
    count: int,
    seed: int,
    windows: bool,
) -> Instance:
    if not 0 <= count <= MAX_STOPS:
        raise InputError(f"the number of stops must be from 0 to {MAX_STOPS:,}, not {count:,}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    random = np.random.default_rng(seed)
    home = (_WIDTH / 2, _HEIGHT / 2)
    points = scatter(count, random).round(2)
    demands = random.integers(1, _LARGEST_DEMAND + 1, count).astype(np.float64)
    if windows:
        opens, closes = _windows(np.linalg.norm(points - home, axis=1), random)
    else:
        opens, closes = np.zeros(count), np.full(count, inf)
    rows = np.column_stack([points, demands, opens, closes]).tolist()
    return Instance(
        name=f"{kind}-{count}-{seed}",
        depots=(Depot(id="0", name="Depot", place=home, closes=_DAY if windows else inf),),
        stops=tuple(
            Stop(
                id=str(number),
                place=(x, y),
                delivery=(demand,),
                opens=first,
                closes=last,
                service=_SERVICE if windows else 0.0,
            )
            for number, (x, y, demand, first, last) in enumerate(rows, 1)
        ),
        fleet=(VehicleType(capacity=(_CAPACITY,)),),
        travel=Travel(metric="euclidean", points=np.vstack([home, points])),
        loads=("demand",),
    )
