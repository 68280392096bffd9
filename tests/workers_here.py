"""Workers for experiments and tuning that start no process, for tests of what lies around them."""

from dataclasses import replace

from routelab.solvers.experiments.execution.work import perform


class WorkersHere:
    """Each run is made in the caller's thread, with `limits` in place of its own."""

    size = 1

    def __init__(self, **limits):
        self.limits, self.waiting = limits, []

    @property
    def room(self):
        return self.size - len(self.waiting)

    def submit(self, tag, loaded, settings):
        self.waiting.append((tag, loaded.instance, replace(settings, **self.limits)))

    def collect(self, seconds):
        waiting, self.waiting = self.waiting, []
        return [(tag, perform(instance, settings)) for tag, instance, settings in waiting]

    def close(self):
        self.waiting = []
