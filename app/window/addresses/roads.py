"""Put an imported list on a map's roads, as the Travel dialog was last set to."""

from collections.abc import Callable

from PySide6.QtCore import QSettings

from routelab.instances.io.matrices.straight import without_travel_notes
from routelab.instances.model import Instance
from routelab.instances.roads import offline
from routelab.instances.roads.profiles.classes import DEFAULT_SPEEDS
from routelab.instances.roads.profiles.speeds import FASTEST, SLOWEST
from routelab.instances.roads.snapping import FAR
from routelab.instances.sites.site import Site
from routelab.instances.streets import Watch

FAR_RANGE = (1, 1_000_000)


def recalled(settings: QSettings, key: str, low: float, high: float, usual: float) -> float:
    """Return a number of the Travel dialog as it was last used."""
    try:
        number = float(str(settings.value(f"travel/{key}")))
    except ValueError:
        return usual
    return number if low <= number <= high else usual


def road_job(
    path: str, settings: QSettings, site: Site | None = None
) -> Callable[[Instance, Watch], Instance]:
    """Return the slow work of finding the legs, with the site's speeds or else the last used."""
    speeds = {
        name: speed
        for name, usual in DEFAULT_SPEEDS.items()
        if (speed := recalled(settings, f"speeds/{name}", SLOWEST, FASTEST, usual)) != usual
    }
    far = recalled(settings, "far", *FAR_RANGE, FAR)
    if site:
        speeds, far = dict(site.legs.road_speeds), site.legs.far or FAR
    return lambda instance, watch: offline.with_roads(
        without_travel_notes(instance), path, speeds=speeds, far=far, watch=watch
    )
