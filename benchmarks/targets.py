"""The targets of the default search, judged from the results.

A target is missed if any of Routelab's runs gave no complete plan or overran. It is left open until
every file of its set has been run.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import machine
from pages import met
from runs import Runs
from sets import GLANCE, SETS

_SHARE_OF_PYVRP = {
    "x": 0.25,
    "homberger-1000": 0.25,
    "ortec": 0.25,
    "mixed-fleet": 0.5,
    "multi-depot": 0.5,
}
_MOST_GAP = {"x": 1.0, "ortec": 1.5}
_MOST_SUMS = {"solomon": (405, 57_300), "homberger-200": (696, None)}
_LARGE_GAP = {"Leuven1": 0.5, "Ghent1": 1.0}
_LARGE_BYTES = 1_500_000_000
_LARGE_FIRST_PLAN = 3.0


class Target(NamedTuple):
    """A row of the report."""

    where: str
    wanted: str
    measured: str
    verdict: str


def targets(results: Runs) -> Iterator[Target]:
    """Yield every target for which there are results."""
    for name, one in SETS.items():
        ours = results.of(name, "routelab")
        if not ours.complete:
            if ours:
                yield _target(ours, "a complete plan", "none", False)
            continue
        if name in _MOST_GAP:
            most = _MOST_GAP[name]
            yield _target(ours, f"within {most} %", f"{ours.gap:z.2f} %", ours.gap <= most)
        if theirs := results.of(name, "pyvrp"):
            if name in _SHARE_OF_PYVRP:
                share = _SHARE_OF_PYVRP[name]
                yield _against(ours, theirs, share, f"at most {share} of PyVRP's gap")
            if glance := results.of(name, "routelab", GLANCE):
                yield _against(glance, theirs, 1, f"no worse than PyVRP after {one.seconds:g} s")
        if one.score == "sums":
            yield from _sums(ours, *_MOST_SUMS[name])
        elif one.score == "optima":
            reached = f"in {len(ours.optimal)} of {len(ours)} runs"
            yield _target(ours, "the optimum", reached, ours.optimal == ours)
        elif one.score == "large":
            yield from _large(ours)


def _target(ours: Runs, wanted: str, measured: str, reached: bool, whole: bool = True) -> Target:
    job = ours[0].job
    sound = all(result.complete and not result.overran for result in ours)
    verdict = met(reached and sound) if ours.whole and whole else "open"
    return Target(f"{job.set}, {job.limit:g} s", wanted, measured + ours.trouble, verdict)


def _against(ours: Runs, theirs: Runs, share: float, wanted: str) -> Target:
    """Compare on the files where both have a plan, so that no failure flatters either side."""
    both = ours.complete.files & theirs.complete.files
    if not both:
        return _target(ours, wanted, "no file with a complete plan from both", False, False)
    our_gap, their_gap = (runs.where(lambda r: r.job.file in both).gap for runs in (ours, theirs))
    measured = f"{our_gap:z.2f} % against {their_gap:z.2f} %"
    if their_gap > 0:
        measured += f", a share of {our_gap / their_gap:.2f}"
    if len(both) < len(ours.files):
        measured += f", on the {len(both)} files with a complete plan from both"
    return _target(ours, wanted, measured, our_gap <= share * their_gap, theirs.whole)


def _sums(ours: Runs, most_vehicles: int, most_distance: int | None) -> Iterator[Target]:
    vehicles, distance = ours.sums
    wanted = f"at most {most_vehicles} vehicles"
    yield _target(ours, wanted, f"{vehicles:g}", vehicles <= most_vehicles)
    if most_distance is not None:
        wanted = f"with them, a distance of at most {most_distance:,}"
        reached = vehicles <= most_vehicles and distance <= most_distance
        yield _target(ours, wanted, f"{distance:,.2f}", reached)


def _large(ours: Runs) -> Iterator[Target]:
    for file in sorted(ours.complete.files):
        if most := _LARGE_GAP.get(name := Path(file).stem):
            gap = Runs(result for result in ours if result.job.file == file).gap
            yield _target(ours, f"{name} within {most} %", f"{gap:z.2f} %", gap <= most)
    if peak := max(result.peak_bytes or 0 for result in ours):
        wanted = f"at most {machine.gigabytes(_LARGE_BYTES)}"
        yield _target(ours, wanted, machine.gigabytes(peak), peak <= _LARGE_BYTES)
    first = max(result.first_plan for result in ours.complete)
    wanted = f"first plan within {_LARGE_FIRST_PLAN:g} s"
    yield _target(ours, wanted, f"{first:.1f} s", first <= _LARGE_FIRST_PLAN)
