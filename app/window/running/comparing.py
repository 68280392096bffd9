"""The thread that makes the pairs of plans for the comparison's dialog."""

import threading
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.kernels import await_kernels
from routelab.app.window.common.tasks import Task
from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.solvers.running import comparison
from routelab.solvers.running.comparison import Pair
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings
from routelab.widgets.common.colouring import colour
from routelab.widgets.common.scene import Drawing, Scene
from routelab.widgets.map.course import Paths
from routelab.widgets.map.geometry import Legs

AS_IT_IS = 0
"""In place of a number of vehicles: the instance's own fleet."""


class Sweep(NamedTuple):
    """The numbers of vehicles to try. None leaves an end to `comparison.fleet_sizes`."""

    low: int | None
    high: int | None
    exactly: bool


class ComparedPair(NamedTuple):
    """A pair of plans, ready to draw."""

    vehicles: int
    pair: Pair
    drawings: tuple[Drawing, Drawing]
    paths: Paths


class Comparing(Task):
    """Solves for least distance and least energy: with the given fleet, then for a `Sweep`."""

    found = Signal(object)
    doing = Signal(str)

    def __init__(
        self,
        parent: QObject,
        scene: Scene,
        settings: Settings,
        sweep: Sweep | None,
        kernels: threading.Event,
    ) -> None:
        super().__init__(parent)
        self._scene, self._settings, self._sweep, self._kernels = scene, settings, sweep, kernels
        self._paths = Paths()

    def work(self) -> None:
        instance, sweep = comparison.comparable(self._scene.instance), self._sweep
        self.doing.emit("Getting the solvers ready")
        groups = Run(instance, self._settings).kernels
        if not await_kernels(self, groups, self._kernels, self.cancelled):
            return
        self.doing.emit("Solving for the fleet as it is")
        own = self._compare(AS_IT_IS, instance, 0, 8 if sweep else 1)
        if sweep is None:
            return
        sizes = comparison.fleet_sizes(own, sweep.low, sweep.high)
        if not sizes:
            raise InputError("there are fewer stops than vehicles, so there is nothing to plot")
        for done, size in enumerate(sizes, 1):
            self.doing.emit(f"Solving for {size:,} vehicles")
            sized = comparison.with_vehicles(instance, size, exactly=sweep.exactly)
            self._compare(size, sized, done, len(sizes) + 1)

    def _compare(self, vehicles: int, instance: Instance, done: int, of: int) -> Pair:
        scene = self._scene
        pair = comparison.compare(
            instance, self._settings, lambda share: self.watch("", (done + share) / of)
        )
        shortest = colour(scene, pair.shortest.tours)
        drawings = shortest, colour(scene, pair.lightest.tours, shortest)
        for drawing in drawings:
            if scene.streets and (legs := self._paths.missing(Legs.of(scene, drawing.tours))):
                with suppress(InputError):  # the legs are then drawn straight
                    self._paths = self._paths.extended(
                        scene.streets, legs, lambda *_: self.watch("", (done + 1) / of)
                    )
        self.found.emit(ComparedPair(vehicles, pair, drawings, self._paths))
        return pair
