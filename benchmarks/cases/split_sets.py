"""Solomon's instances with the demands of Ho and Haugland (2004), for split deliveries.

The published figures are those of Belfiore and Yoshizaki, chapter 1 of Carić and Gold (eds),
*Vehicle Routing Problem*, 2008, Table 2. Distances are unrounded, and the fleet has no limit.
"""

from dataclasses import replace
from math import floor
from pathlib import Path

import numpy as np
from common import pages

import routelab
from routelab.instances.model import Instance

Band = tuple[float, float]
"""The least and the largest demand, as shares of the capacity."""
BANDS: tuple[Band, ...] = ((0.01, 0.5), (0.02, 1.0), (0.5, 1.0), (0.7, 1.0))
CLASSES = ("R1", "C1", "RC1", "R2", "C2", "RC2")


def _by_cell(*rows: tuple[float, ...]) -> dict[tuple[Band, str], float]:
    return {
        (band, name): figure
        for band, row in zip(BANDS, rows, strict=True)
        for name, figure in zip(CLASSES, row, strict=True)
    }


SCATTER = _by_cell(
    (1475.54, 1160.74, 1941.25, 1425.40, 1180.34, 1941.42),
    (2302.58, 2009.37, 3425.96, 2314.65, 1993.47, 3410.65),
    (4035.84, 3975.49, 5231.85, 4055.29, 4259.14, 5498.32),
    (4464.85, 4950.81, 6013.92, 4625.87, 5214.79, 6217.43),
)
"""The mean distance of the chapter's scatter search, by band and class."""
TABU = _by_cell(
    (1471.49, 1182.12, 1965.05, 1430.62, 1174.29, 1946.07),
    (2291.46, 2168.57, 3339.20, 2318.04, 1995.59, 3419.85),
    (4040.67, 3979.78, 5453.10, 4059.26, 4268.02, 5546.20),
    (4581.54, 4962.28, 6095.20, 4574.17, 5246.12, 6155.49),
)
"""The same for Ho and Haugland's tabu search."""


def files(name: str, data: Path = pages.DATA) -> list[Path]:
    """Return the Solomon files of a class."""
    return sorted((data / "solomon").glob(f"{name}[0-9][0-9].txt"))


def rescaled(instance: Instance, band: Band) -> Instance:
    """Return an instance with its demands stretched over a band, and as many vehicles as needed.

    Demands are rounded to whole numbers, halves upwards. They may be split.
    """
    (vehicle,) = instance.fleet
    low, high = (share * vehicle.capacity[0] for share in band)
    demands = [stop.delivery[0] for stop in instance.stops]
    least, slope = min(demands), (high - low) / (max(demands) - min(demands))
    stops = tuple(
        replace(stop, delivery=(float(floor(low + slope * (demand - least) + 0.5 + 1e-9)),))
        for stop, demand in zip(instance.stops, demands, strict=True)
    )
    name = f"{instance.name} {band[0]:.2f}-{band[1]:.2f}"
    fleet = (replace(vehicle, count=None),)
    return replace(instance, name=name, stops=stops, fleet=fleet, split=True)


def read(path: Path, band: Band) -> Instance:
    """Return the chapter's instance for a Solomon file and a band."""
    return rescaled(routelab.read(path, rounding="exact", objective="distance"), band)


def lower_bound(instance: Instance) -> float:
    """Return a distance that no plan undercuts, however it splits, and whatever its windows.

    The demand that lies beyond a radius needs so many vehicles, and each crosses that circle round
    the depot twice. This holds for one depot, one capacity and unrounded straight lines.
    """
    radii = instance.travel.distance(0, np.arange(1, instance.travel.size))
    inwards = np.argsort(-radii)
    beyond = np.array([stop.delivery[0] for stop in instance.stops])[inwards].cumsum()
    vehicles = np.ceil(beyond / instance.fleet[0].capacity[0] - 1e-9)
    return float(2 * vehicles @ -np.diff(radii[inwards], append=0))
