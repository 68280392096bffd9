"""Both courier models on generated instances, beside HiGHS on the whole model."""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean, median
from typing import Any
from unittest import mock

from common import machine, pages
from common.pages import table

from routelab.solvers.scenarios.courier import SCENARIO, cores
from routelab.solvers.scenarios.scenario import Job

_DEPOTS = ("edge", "half-way", "centre")
_MODELS = ("independent", "cooperative")
_CHAPTER = {"edge": (43.4, 1.6), "half-way": (43.8, 1.3), "centre": (44.6, 0.5)}
"""Its mean independent vans and mean saving in percent, of five instances of 150 customers each."""
Facts = dict[str, Any]


def run(depot: str, seed: int, whole: bool) -> Facts:
    """Solve one instance. `whole` gives HiGHS each model at once."""
    params = SCENARIO.with_values({"customers": 150, "depot": depot})
    strategy = (lambda counts, customers, search: search.at_once()) if whole else cores.by_cores
    with mock.patch.object(cores, "by_cores", strategy):
        case = SCENARIO.prepare(None, params, seed)
        facts: Facts = SCENARIO.solve(case, Job(params=params, seconds=SCENARIO.seconds)).facts()
    facts |= {"depot": depot, "seed": seed, "proven": all(facts[m]["optimal"] for m in _MODELS)}
    print(depot, seed, "whole" if whole else "", facts["proven"], facts["seconds"], flush=True)
    return facts


def section(ours: list[Facts], whole: list[Facts]) -> str:
    """Return the page's section."""
    rows = []
    for depot in _DEPOTS:
        its = [facts for facts in ours if facts["depot"] == depot]
        seconds, (vans, saving) = [facts["seconds"] for facts in its], _CHAPTER[depot]
        rows.append(
            [
                depot,
                f"{sum(facts['proven'] for facts in its)} of {len(its)}",
                f"{median(seconds):.1f} s",
                f"{max(seconds):.1f} s",
                f"{mean(facts['independent']['vans'] for facts in its):.1f} ({vans})",
                f"{mean(facts['saving_percent'] for facts in its):.1f} % ({saving} %)",
            ]
        )
    header = ["Depot", "Both proven", "Median", "Slowest", "Independent vans", "Saving"]
    same = [
        f for f in ours if any((f["depot"], f["seed"]) == (w["depot"], w["seed"]) for w in whole)
    ]
    rival = "; ".join(
        f"seed {a['seed']}, {_time(b)} against our {_time(a)}"
        for a, b in zip(same, whole, strict=True)
    )
    dearer = sum(f["cooperative"]["cost"] > f["independent"]["cost"] for f in ours)
    return (
        f"150 customers. Times are for both models together, limited to {SCENARIO.seconds:g} s. "
        "Vans and savings are means, with the "
        "chapter's on its own instances in brackets. It allowed 1,200 s for each model.\n\n"
        f"{table(header, rows)}\n\n"
        f"Cooperation is dearer on {dearer} of {len(ours)} instances. "
        f"HiGHS on each whole model, with the depot at the edge: {rival}.\n\n"
        f"`python benchmarks/courier.py`, seeds 1 to {len(ours) // len(_DEPOTS)}, one run on each "
        f"core, {machine.description()}."
    )


def _time(facts: Facts) -> str:
    return f"{facts['seconds']:.1f} s" + ("" if facts["proven"] else " (not proven)")


def main() -> None:
    """Measure, and write the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, choices=range(1, 101), metavar="N")
    parser.add_argument("--page", type=Path, default=pages.PAGE, metavar="FILE")
    options = parser.parse_args()
    seeds, context = range(1, options.seeds + 1), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(len(machine.cores()), context) as pool:
        ours = [pool.submit(run, depot, seed, False) for seed, depot in product(seeds, _DEPOTS)]
        whole = [pool.submit(run, "edge", seed, True) for seed in seeds[:2]]
        text = section([each.result() for each in ours], [each.result() for each in whole])
    print(text)
    pages.write_section(options.page, "courier", text)


if __name__ == "__main__":
    main()
