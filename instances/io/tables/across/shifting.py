"""Moves the times of a stop, a vehicle or a depot to a later day."""

from collections.abc import Iterable
from dataclasses import replace

from routelab.instances.model import Depot, Stop, VehicleType
from routelab.instances.model.units import DAY
from routelab.instances.model.windows import Window, open_during, within


def stop_later(stop: Stop, seconds: float) -> Stop:
    """Return a stop whose windows are so much later. One that is always open stays so."""
    opens = stop.opens and stop.opens + seconds
    return replace(stop, opens=opens, closes=stop.closes + seconds, gaps=_later(stop.gaps, seconds))


def vehicle_later(kind: VehicleType, hours: Window, seconds: float) -> VehicleType:
    """Return a vehicle type that works those hours, and takes its breaks, so much later."""
    return replace(
        kind,
        shift_start=seconds + hours[0],
        shift_end=seconds + max(hours),
        breaks=tuple(replace(its, windows=_later(its.windows, seconds)) for its in kind.breaks),
    )


def depot_daily(depot: Depot, starts: Iterable[float]) -> Depot:
    """Return a depot that keeps its hours on each of the days that begin at these seconds."""
    daily = within(depot.windows, 0.0, depot.opens + DAY) if depot.gaps else depot.windows
    return replace(depot, **open_during(its for start in starts for its in _later(daily, start)))


def _later(windows: Iterable[Window], seconds: float) -> tuple[Window, ...]:
    return tuple((opens + seconds, closes + seconds) for opens, closes in windows)
