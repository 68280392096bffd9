"""Several runs on one instance that take turns, so that each has had the same solving time."""

from collections.abc import Callable, Sequence

from routelab.solvers.run import Run


class Race:
    """Only one run computes at a time, and its own clock runs only then.

    So the result does not depend on how many cores there are, or on which run gets a free one.
    `failed` gets the index and the error of a run that fails, and the others go on.
    """

    def __init__(self, runs: Sequence[Run], failed: Callable[[int, Exception], None]) -> None:
        self.runs, self._failed = runs, failed

    def advance(self) -> bool:
        """Give one batch to the run that has had the least time. Return whether there was one."""
        alive = [run for run in self.runs if run.phase != "finished"]
        if not alive:
            return False
        # A run whose own thread is at work keeps the turn, or it would compute in another's time.
        run = min(alive, key=lambda each: (not each.working, each.seconds))
        try:
            run.advance()
        except Exception as error:
            run.stop()
            self._failed(self.runs.index(run), error)
        return True

    def stop(self) -> None:
        """End every run. Their plans stay available."""
        for run in self.runs:
            run.stop()
