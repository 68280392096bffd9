"""The rules of a working day in projects and in experiment folders."""

import json
import pickle
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from commandline import ROOT, routelab, write
from day_kit import RULES, day_instance, random_route
from experiment_kit import rows
from export_kit import town
from project_kit import reopened, spelt_out

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import read_instance
from routelab.instances.model.working_day import EVERY_RULE, Rule, rules_of
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.roads.kept import KeptStreets, KnownLegs
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.digest import problem_digest
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.project import archive
from routelab.solvers.project.contents import Project, SavedRun
from routelab.solvers.running.records import Record
from routelab.solvers.running.settings import Settings

STORED = ROOT / "tests" / "stored" / "project-3-day.routelab"
RELOADING = Plan((Route((Visit(0), Visit(1, reload=0))),))


def with_plan(instance, plan, start=None):
    record = Record(Settings(iterations=1), start)
    run = SavedRun(name="run", plan=Tours.of(plan), solved=instance, record=record)
    return Project(instance=instance, runs=(run,))


def small_van():
    """One van must reload for a and b. The prize of c is worth the way, and that of d is not."""
    order = {"delivery": (4,)}
    stops = order, order, {"prize": 5000}, {"prize": 40}
    instance = town(*stops, fleet=[{"count": 1, "capacity": (5,), "trips": 2}])
    return replace(instance, travel=replace(instance.travel, streets=None))


@pytest.mark.parametrize("seed", range(8))
def test_every_rule_and_every_reload_comes_back(tmp_path, seed):
    instance = day_instance(seed, 8, set(RULES) if seed % 2 else None)
    plan = Plan((random_route(Random(seed), instance),))
    project = with_plan(instance, plan, start=plan)
    again = reopened(tmp_path, project)
    assert spelt_out(again) == spelt_out(project)
    assert problem_digest(again.instance) == problem_digest(instance)
    assert evaluate(again.instance, again.runs[0].plan.plan()).cost == evaluate(instance, plan).cost


def test_a_profile_keeps_its_own_streets_which_no_worker_is_sent(tmp_path):
    instance, path = small_van(), np.array([[7.0, 43.0], [7.5, 43.5]])
    known = KnownLegs.of(np.zeros((5, 2)), {(0, 1): path})
    truck = replace(instance.travel, streets=KeptStreets(credit="Trucks", known=known))
    instance = replace(instance, travel=replace(instance.travel, profiles={"truck": truck}))
    travel = reopened(tmp_path, Project(instance=instance)).instance.travel
    assert (travel.streets, travel.of("truck").streets.paths([(0, 1)])[0].tolist()) == (
        None,
        path.tolist(),
    )
    assert pickle.loads(Loaded.of(instance, "day").pickled).travel.of("truck").streets is None


def test_a_vroom_request_keeps_what_its_reply_needs(tmp_path):
    vehicle = {"id": 7, "start_index": 0, "breaks": [{"id": 3, "time_windows": [[0, 50]]}]}
    jobs = [{"id": 1, "location_index": 1, "description": "shop", "setup": 5}]
    legs = {"car": {"durations": [[0, 9], [9, 0]]}}
    request = json.dumps({"vehicles": [vehicle], "jobs": jobs, "matrices": legs})
    project = Project(instance=read_instance(write(tmp_path, "request.json", request)))
    assert spelt_out(reopened(tmp_path, project)) == spelt_out(project)


def test_a_reload_at_a_depot_that_is_not_there_is_refused(tmp_path):
    instance, wrong = small_van(), Plan((Route((Visit(0), Visit(1, reload=1))),))
    with pytest.raises(InputError, match="the plan of run 1 does not fit"):
        with_plan(instance, wrong)
    with pytest.raises(InputError, match="the plan that it started from does not fit"):
        reopened(tmp_path, with_plan(instance, RELOADING, start=wrong))


def test_the_stored_project_with_every_rule_opens():
    project = archive.read(STORED)
    [run] = project.runs
    figures = evaluate(project.instance, run.plan.plan())
    assert rules_of(project.instance) == EVERY_RULE - {Rule.USUAL_ROUTES, Rule.UNDER_WAY}
    assert figures.feasible and any(route.reloads for route in figures.routes)
    assert figures.cost == pytest.approx(run.curve[-1, 3])


def test_the_stored_day_under_way_opens_whole_and_goes_on():
    path = STORED.with_name("project-4.routelab")
    project = archive.read(path)
    day, plan = project.instance, project.runs[-1].plan.plan()
    figures = evaluate(day, plan)
    assert (figures.violations, figures.unserved, round(figures.cost, 2)) == ((), (), 340.41)
    assert (day.now, len(project.earlier.instance.stops), len(day.stops)) == (33_300, 24, 27)
    assert [kind.name for kind in day.fleet if kind.out_of_service] == ["Van 1"]
    assert "Quay Street" in day.travel.of(day.fleet[3].legs).streets.lines.names
    assert day.stops[0].address and day.stops[0].customer
    later = routelab("replan", path, "--now", "10:00", "--iterations", 20, "--json").json
    assert later["problems"] == []


def test_a_run_with_reloads_and_prizes_is_replayed(tmp_path):
    archive.write(given := tmp_path / "given.routelab", Project(instance=small_van()))
    path = tmp_path / "solved.routelab"
    solved = routelab("solve", given, "--iterations", 50, "--out", path, "--json").json
    assert (solved["trips"], solved["cost"]) == (2, 5 * 1500 + 40)
    again = routelab("replay", path, "--json").json
    assert again | {"seconds": 0} == solved | {"seconds": 0, "identical": True}


def test_an_experiment_counts_no_stop_that_is_left_out_by_choice(tmp_path):
    archive.write(tmp_path / "day.routelab", Project(instance=small_van()))
    design = 'instances = ["day.routelab"]\nseeds = 1\niterations = 50\n'
    design += '[[method]]\nsearch = "ruin-recreate"\n[[method]]\nsearch = "ils"\n'
    out = tmp_path / "out"
    routelab("experiment", write(tmp_path, "e.toml", design), "--out", out, "--workers", 1)
    found = {row["method"]: row for row in rows(out)}
    assert (found["ruin-recreate"]["unserved"], float(found["ruin-recreate"]["cost"])) == (
        "0",
        7540,
    )
    assert "reloads" in found["ils"]["error"]
    results = Results.open(out)
    [key], instance = results.keys(), results.instance("day")
    figures = evaluate(instance, results.plan(key, instance))
    assert (figures.feasible, figures.cost, results.curve(key).excess[-1]) == (True, 7540, 0)


def test_the_checksum_minds_a_vehicles_name_only_where_times_depend_on_it():
    def digests(**stop):
        fleets = [{"name": "van"}], [{"name": "truck", "driver": "Ada"}]
        return {problem_digest(town(stop, fleet=fleet)) for fleet in fleets}

    assert (len(digests()), len(digests(service_by_type={"van": 60}))) == (1, 2)
