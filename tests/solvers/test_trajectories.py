"""Stored projects replay their runs, so a seeded run must take the same course in every release.

A fingerprint covers each batch: where it ends, and the current and the best routes there. Those in
`trajectories.json` are never changed. A new method adds its own.
"""

import hashlib
import json
from pathlib import Path

import pytest
from solver_kit import METHODS, awkward_for, routes_of, settings_for

from routelab.instances import generator
from routelab.solvers import registry
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

STORED = Path(__file__).with_name("trajectories.json")
# The others do 40 iterations. An iteration may be one draw, or a whole generation.
ITERATIONS = {
    "ruin-recreate": 400,
    "exact": 10,
    "scatter": 2,
    "annealing": 150,
    "multiobjective": 5,
}


def cases():
    """Yield a name, an instance and settings."""
    windows, plain = generator.clustered(40, 1, windows=True), generator.uniform(40, 2)
    for method in METHODS:
        limit = {"iterations": ITERATIONS.get(method.name, 40)} if method.role == "search" else {}
        tuned, paper = (settings_for(method, preset=p, seed=7, **limit) for p in ("tuned", "paper"))
        yield f"{method.name}, windows", windows, tuned
        yield f"{method.name}, paper", plain, paper
        yield f"{method.name}, every rule", awkward_for(method, 3, stops=20), tuned

    usual = Settings(iterations=400, seed=7)
    for objective in ("vehicles", "product", "energy", "latency"):
        yield f"ruin-recreate, {objective}", windows.with_rules(objective=objective), usual
    yield "ruin-recreate, split", plain.with_rules(split=True), usual
    yield "ruin-recreate, balance", windows.with_rules(balance="duration"), usual
    yield "ruin-recreate, breeding", windows, Settings(iterations=20_000, seed=7)
    yield "ruin-recreate, threads", generator.uniform(400, 3), Settings(iterations=2000, threads=2)
    yield "ruin-recreate, no matrix", generator.uniform(1600, 4), usual
    descent = settings_for(registry.find("search", "descent"))
    yield "descent, energy", plain.with_rules(objective="energy"), descent


def fingerprint(instance, settings):
    run, digest, more = Run(instance, settings), hashlib.sha256(), True
    while more:
        more = run.advance()
        if not run.working:  # how often a method's own thread is found at work is up to the clock
            now = run.snapshot()
            course = [now.phase, now.iterations, routes_of(now.current), routes_of(now.best)]
            digest.update(json.dumps(course).encode())
    return digest.hexdigest()[:12]


@pytest.mark.parametrize("case", list(cases()), ids=lambda case: case[0])
def test_a_seeded_run_takes_the_course_that_was_released(case):
    name, instance, settings = case
    assert fingerprint(instance, settings) == json.loads(STORED.read_text("utf-8")).get(name)
