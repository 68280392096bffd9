"""A run's temperatures and acceptance rates so far."""

from routelab.solvers.explain.overlay import Acceptance

_MOST_READINGS = 400
_LEAST_TRIED = 20  # decisions behind one point of the rate


class TemperatureLog:
    """A run's readings by iteration, in bounded memory. They are counts, so thinning loses none."""

    def __init__(self) -> None:
        self.readings: list[tuple[int, Acceptance]] = []
        self._gap = 0.0

    def add(self, iterations: int, acceptance: Acceptance) -> None:
        """Take a reading, unless nothing was decided since the last."""
        readings = self.readings
        if not acceptance.tried or (readings and readings[-1][1] == acceptance):
            return
        if len(readings) > 1 and readings[-1][0] - readings[-2][0] < self._gap:
            readings.pop()
        readings.append((iterations, acceptance))
        if len(readings) > _MOST_READINGS:
            del readings[1::2]
            self._gap = (iterations - readings[0][0]) / len(readings)

    def rates(self) -> list[tuple[int, float]]:
        """Return the percentage accepted between readings that are enough decisions apart."""
        rates, before = [], Acceptance()
        for iterations, acceptance in self.readings:
            if acceptance.tried < before.tried:  # balancing has begun another search
                before = Acceptance()
            if (tried := acceptance.tried - before.tried) >= _LEAST_TRIED:
                rates.append((iterations, 100 * (acceptance.accepted - before.accepted) / tried))
                before = acceptance
        return rates
