"""The thread that makes the pairs of plans of least distance and least energy."""

from typing import NamedTuple

from PySide6.QtCore import Signal

from routelab.app.window.common.kernels import Kernels, SolverTask
from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.solvers.running import comparison
from routelab.solvers.running.comparison import Pair
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings
from routelab.widgets.common.colouring import colour
from routelab.widgets.common.scene import Drawing, Scene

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


class EnergySweep(SolverTask):
    """Solves for least distance and least energy: with the given fleet, then for a `Sweep`."""

    found = Signal(object)

    def __init__(
        self, kernels: Kernels, scene: Scene, settings: Settings, sweep: Sweep | None
    ) -> None:
        super().__init__(kernels)
        self._scene, self._settings, self._sweep = scene, settings, sweep

    def work(self) -> None:
        instance, sweep = comparison.comparable(self._scene.instance), self._sweep
        self.watch("Getting the solvers ready", 0)
        if not self.load_kernels(Run(instance, self._settings).kernels):
            return
        own = self._compare(AS_IT_IS, instance, 0, 8 if sweep else 1)
        if sweep is None:
            return
        sizes = comparison.fleet_sizes(own, sweep.low, sweep.high)
        if not sizes:
            raise InputError("there are fewer stops than vehicles, so there is nothing to plot")
        for done, size in enumerate(sizes, 1):
            sized = comparison.with_vehicles(instance, size, exactly=sweep.exactly)
            self._compare(size, sized, done, len(sizes) + 1)

    def _compare(self, vehicles: int, instance: Instance, done: int, of: int) -> Pair:
        scene = self._scene
        doing = f"Solving for {f'{vehicles:,} vehicles' if vehicles else 'the fleet as it is'}"
        pair = comparison.compare(
            instance, self._settings, lambda share: self.watch(doing, (done + share) / of)
        )
        shortest = colour(scene, pair.shortest.tours)
        drawings = shortest, colour(scene, pair.lightest.tours, shortest)
        self.found.emit(ComparedPair(vehicles, pair, drawings))
        return pair
