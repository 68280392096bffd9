"""A town on a street grid: fast two-way avenues, and slow one-way streets between them.

Distances are in metres and times in minutes.
"""

import numpy as np

from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.travel import Floats, Travel

_COLUMNS, _ROWS, _BLOCK = 16, 11, 220.0
MOST_STOPS = _COLUMNS * _ROWS - 1
_AVENUE_EVERY = 5
_AVENUE_SPEED, _STREET_SPEED = 650.0, 280.0  # metres a minute


def town(count: int, seed: int) -> Instance:
    """Return stops at junctions, with both matrices taken along the fastest paths."""
    random = np.random.default_rng(seed)
    grid = np.indices((_COLUMNS, _ROWS)).reshape(2, -1).T
    junctions = ((grid + random.uniform(-0.18, 0.18, grid.shape)) * _BLOCK).round()
    metres, minutes = _fastest_paths(*_streets(junctions))
    home = _AVENUE_EVERY * _ROWS + _AVENUE_EVERY
    others = np.delete(np.arange(len(junctions)), home)
    nodes = np.concatenate([[home], np.sort(random.choice(others, count, replace=False))])
    places = [(x, y) for x, y in junctions[nodes].tolist()]
    parcels = random.integers(1, 9, count).tolist()
    opens = random.choice([0.0, 0.0, 30.0, 60.0, 90.0], count).tolist()
    return Instance(
        name="town",
        depots=(Depot(id="0", name="Depot", place=places[0], closes=180.0),),
        stops=tuple(
            Stop(
                id=str(k + 1),
                place=places[k + 1],
                delivery=(float(parcels[k]),),
                opens=opens[k],
                closes=opens[k] + 90.0,
                service=4.0,
            )
            for k in range(count)
        ),
        fleet=(VehicleType(name="van", count=max(10, (count - 10) // 7), capacity=(65.0,)),),
        travel=Travel(
            distances=metres[np.ix_(nodes, nodes)],
            durations=minutes[np.ix_(nodes, nodes)].round(2),
        ),
        loads=("parcels",),
    )


def _streets(junctions: Floats) -> tuple[Floats, Floats]:
    """Return the length and time of each block that may be driven, and infinity elsewhere."""
    speed = np.zeros((len(junctions), len(junctions)))
    numbers = np.arange(len(junctions)).reshape(_COLUMNS, _ROWS)
    for streets in (numbers, numbers.T):
        for index, street in enumerate(streets):
            ahead = street if index % 2 else street[::-1]
            if index % _AVENUE_EVERY:
                speed[ahead[:-1], ahead[1:]] = _STREET_SPEED
            else:
                speed[ahead[:-1], ahead[1:]] = speed[ahead[1:], ahead[:-1]] = _AVENUE_SPEED
    straight = np.linalg.norm(junctions[:, None] - junctions, axis=2).round()
    metres = np.where(speed > 0, straight, np.inf)
    np.fill_diagonal(metres, 0.0)
    return metres, metres / np.maximum(speed, 1.0)


def _fastest_paths(metres: Floats, minutes: Floats) -> tuple[Floats, Floats]:
    """Run Floyd and Warshall's algorithm on the times, and carry the lengths along."""
    for via in range(len(minutes)):
        through = minutes[:, via, None] + minutes[via]
        faster = through < minutes
        np.copyto(minutes, through, where=faster)
        np.copyto(metres, metres[:, via, None] + metres[via], where=faster)
    return metres, minutes
