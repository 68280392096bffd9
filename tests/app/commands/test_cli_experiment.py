"""`routelab experiment`: its file, its folder, and what interrupts it."""

import errno
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from commandline import COMMAND, RECTANGLE, ROOT, routelab, write
from experiment_kit import plans, rows, small

from routelab.instances.errors import InputError
from routelab.solvers.experiments import design, folder, subjects
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.execution import runner

GOOD = 'instances = ["sample:town-5"]\niterations = 5\n[[method]]\n'


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("experiment")
    outcome = routelab("experiment", small(home), "--out", home / "out", "--workers", 2, "--json")
    assert (outcome.status, outcome.json["runs"], outcome.json["failed"]) == (0, 12, 0)
    return home


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


def again(home, *flags):
    return routelab(
        "experiment", home / "small.toml", "--out", home / "out", "--workers", 1, *flags
    )


def test_a_row_has_the_figures_of_its_plan_and_the_plan_of_solve(finished, tmp_path):
    out = finished / "out"
    names = {"ils", "default (removed=3)", "default (removed=6)"}
    assert {row["method"] for row in rows(out)} == names
    row = next(
        r
        for r in rows(out)
        if (r["instance"], r["seed"]) == ("town-20", "2") and "6" in r["method"]
    )
    checked = routelab("check", "sample:town-20", out / row["plan"], "--json").json
    assert (checked["cost"], checked["vehicles"]) == (float(row["cost"]), int(row["vehicles"]))
    flags = ("--iterations", 30, "--seed", 2, "--set", "removed=6", "--out", tmp_path / "a.sol")
    routelab("solve", "sample:town-20", *flags)
    assert (tmp_path / "a.sol").read_text() == (out / row["plan"]).read_text()
    last = (out / row["trace"]).read_text().split()[-1].split(",")
    assert (int(last[1]), float(last[3])) == (30, pytest.approx(checked["cost"]))
    assert "default (removed=6)" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seed = 3\n" + GOOD, "there is no key 'seed'; did you mean seeds?"),
        (GOOD + 'serach = "ils"', "method 1: there is no key 'serach'; did you mean search?"),
        (
            GOOD + 'name = "a"\nsearch = "anealing"',
            "method 1 ('a'): there is no search 'anealing'; did you mean annealing?",
        ),
        (GOOD + "set = { remove = 3 }", "no parameter 'remove'; did you mean removed?"),
        (GOOD + "set = { removed = [3, -1] }", "removed must be a number from"),
        (GOOD + "set = { removed = [] }", "removed is an empty list"),
        (GOOD + 'preset = "papers"', "there is no preset 'papers'; did you mean paper?"),
        (GOOD + "seeds = 3", "it belongs above the first [[method]]"),
        (GOOD + "[[method]]", "the name 'ruin-recreate' is used twice"),
        ("seeds = 0\n" + GOOD, "seeds must be a count from 1"),
        ("seeds = [1, 1]\n" + GOOD, "different whole numbers"),
        ("seeds = true\n" + GOOD, "seeds must be a whole number"),
        ("seconds = nan\n" + GOOD, "seconds must be a number above 0"),
        ('objective = "vehicle"\n' + GOOD, "did you mean vehicles?"),
        (GOOD + "[read]\ndepots = '1,2'", "read: there is no key 'depots'; did you mean depot?"),
        (GOOD.replace("iterations = 5\n", ""), "it has no limit"),
        (GOOD.replace("[[method]]", ""), "there is no [[method]]"),
        (GOOD.replace("sample:town-5", "bad.tom"), "did you mean bad.toml?"),
        (GOOD.replace("town-5", "town-500"), "a town has from 1 to 175 stops"),
        ("instances = [", "this is not TOML"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, text, words):
    outcome = routelab("experiment", write(tmp_path, "bad.toml", text), "--out", tmp_path / "out")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert words in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_grid_has_every_combination_and_survives_saving(tmp_path):
    text = GOOD + 'search = "ils"\nname = "w"\nseconds = 2\nset.ils.strength = [1, 2]'
    read = design.read(write(tmp_path, "a.toml", text + '\npreset = ["paper", "tuned"]'))
    assert [(v.settings.preset, *v.settings.parameters.values()) for v in read.variants] == [
        (preset, strength) for preset in ("paper", "tuned") for strength in (1, 2)
    ]
    assert {(v.settings.seconds, v.settings.iterations) for v in read.variants} == {(2, None)}
    design.write(tmp_path / "b.toml", read.table)
    assert design.read(tmp_path / "b.toml").variants == read.variants


def test_instances_of_one_name_are_told_apart_and_plans_are_passed_over(tmp_path):
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
        write(tmp_path / name, "R101.vrp", RECTANGLE)
    write(tmp_path / "a", "R101.sol", "Route #1: 1 2 3\nCost 14\n")
    write(tmp_path / "b", "monday.vrp", RECTANGLE)
    read = design.read(write(tmp_path, "x.toml", GOOD.replace("sample:town-5", "*/*")))
    found = [(each.subject.name, each.subject.group) for each in subjects.load_all(read)]
    assert found == [("a/R101.vrp", "R1"), ("b/R101.vrp", "R1"), ("monday", "b")]


def test_a_stop_list_takes_its_depot_and_capacity_from_the_file(tmp_path):
    write(tmp_path, "stops.csv", "lat,lon,demand\n43.71,7.4,4\n43.72,7.4,4\n")
    text = GOOD.replace("sample:town-5", "stops.csv") + '[read]\ndepot = "43.7,7.4"\ncapacity = 5'
    [loaded] = subjects.load_all(design.read(write(tmp_path, "x.toml", text)))
    assert (loaded.instance.depots[0].place, loaded.instance.fleet[0].capacity) == (
        (7.4, 43.7),
        (5,),
    )


def test_the_shipped_study_is_on_asymmetric_instances_and_every_example_is_valid():
    examples = {f.stem: design.read(f"example:{f.stem}") for f in design.EXAMPLES.glob("*.toml")}
    legs = [each.instance.travel.distances for each in subjects.load_all(examples["ils-vs-sa"])]
    assert [len(each) - 1 for each in legs if (each != each.T).any()] == [64, 90, 107, 154]


def test_a_refused_run_is_a_row_with_its_error_and_names_stay_text(tmp_path):
    text = (
        GOOD.replace("town-5", "mixed-fleet")
        + 'name = "=../x"\nconstructor = ["savings", "insertion"]'
    )
    write(tmp_path, "small.toml", text)
    for _ in range(2):
        assert again(tmp_path, "--json").json["failed"] == 1
        refused, good = rows(tmp_path / "out")
    assert refused["error"].startswith("savings cannot handle")
    assert (refused["feasible"], refused["cost"], good["feasible"]) == ("false", "", "true")
    assert good["method"].startswith("'=") and ".." not in good["plan"]


def test_only_a_torn_row_and_a_new_seed_are_run_again(finished, copy):
    before = (copy / "out" / "runs.csv").read_bytes()
    (copy / "out" / "runs.csv").write_bytes(before[:-9])
    small(copy, seeds=3)
    assert again(copy).status == 0
    after = (copy / "out" / "runs.csv").read_bytes()
    assert after.splitlines()[:12] == before.splitlines()[:12]
    assert len(plans(copy / "out")) == 18
    assert plans(finished / "out").items() <= plans(copy / "out").items()


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("small.toml", "iterations = 30", "iterations = 31", "had iterations 30, and now has 31"),
        ("small.toml", "[3, 6]", "[3, 7]", "the method 'default (removed=6)' is gone"),
        ("small.toml", "seeds = 2", "seeds = 1", "the seed 2 is gone"),
        ("small.toml", "seeds = 2", 'seeds = 2\nrounding = "dimacs"', "or its rules have changed"),
        ("rounds/Größe.vrp", "CAPACITY: 30", "CAPACITY: 20", "the instance Größe or its rules"),
        ("out/experiment.json", '"format": 4', '"format": 5', "from a newer version"),
        ("out/experiment.json", '"methods"', '"method"', "experiment.json: the file is damaged"),
        ("out/runs.csv", ",true,", ",true,x", "runs.csv, line 2: the row cannot be read"),
    ],
)
def test_a_changed_experiment_never_mixes_with_old_results(copy, name, old, new, words):
    write(copy, name, (copy / name).read_text("utf-8").replace(old, new))
    before = {path: path.read_bytes() for path in (copy / "out").glob("[!.]*.*")}
    outcome = again(copy)
    assert outcome.status == 2 and words in outcome.err
    assert before == {path: path.read_bytes() for path in before}


def test_a_folder_has_one_writer_and_no_file_of_another_is_overwritten(copy, tmp_path):
    with folder.opened(copy / "out", Results.open(copy / "out").manifest):
        assert "another experiment is writing" in again(copy).err
    write(tmp_path, "runs.csv", "mine\n")
    assert routelab("experiment", copy / "small.toml", "--out", tmp_path).status == 2
    assert (tmp_path / "runs.csv").read_text("utf-8") == "mine\n"


def test_a_full_disk_is_named_and_loses_no_run(finished, tmp_path, monkeypatch):
    room, write_bytes = iter(range(7)), Path.write_bytes

    def full(path, data):
        if next(room, None) is None:
            write_bytes(path, data[:5])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write_bytes(path, data)

    small(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        outcome = again(tmp_path)
    assert outcome.status == 2 and "cannot be written" in outcome.err
    assert len(rows(tmp_path / "out")) == 3 and not multiprocessing.active_children()
    assert again(tmp_path).status == 0
    assert plans(tmp_path / "out") == plans(finished / "out")


def test_the_run_of_a_worker_that_dies_is_made_again(finished, tmp_path):
    killed = []

    def kill_once(progress):
        if progress.results and progress.share > 0.2 and not killed:
            killed.extend(multiprocessing.active_children())
            killed[0].kill()

    results = runner.run(
        design.read(small(tmp_path)), tmp_path / "out", count=1, listener=kill_once
    )
    assert killed and not results.failed
    assert plans(tmp_path / "out") == plans(finished / "out")


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_after_an_interruption_the_same_command_makes_the_rest(finished, tmp_path, how):
    out, file = tmp_path / "out", small(tmp_path, seeds=10)
    command = [*COMMAND, "experiment", file, "--out", out, "--workers", "1"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.PIPE) as child:
        while child.poll() is None and not ((out / "runs.csv").exists() and len(rows(out)) > 2):
            time.sleep(0.005)
        (os.killpg if how == "SIGINT" else os.kill)(child.pid, getattr(signal, how))
        complaint = child.stderr.read()  # ends only when the worker has gone too
    assert child.returncode == (130 if how == "SIGINT" else -9) and b"Traceback" not in complaint
    kept = rows(out)[:-1]
    assert len(kept) < 59 and again(tmp_path).status == 0
    assert rows(out)[: len(kept)] == kept and len(plans(out)) == 60
    assert plans(finished / "out").items() <= plans(out).items()


def test_a_folder_of_format_1_opens_whole():
    results = Results.open(ROOT / "tests" / "stored" / "experiment-1")
    assert results.whole and len(results.runs) == 2
    instance = results.instance("town-5")
    for key in results.runs:
        assert sorted(s for r in results.plan(key, instance).routes for s in r.stops) == [*range(5)]
        assert len(results.curve(key).seconds) > 1


def test_a_plan_is_not_opened_on_an_instance_that_has_changed(tmp_path):
    out = tmp_path / "out"
    results = runner.run(design.read(small(tmp_path)), out, stopped=out.exists)
    assert len(results.instance("Größe").stops) == 3
    write(tmp_path / "rounds", "Größe.vrp", RECTANGLE.replace("3 3 4", "3 3 5"))
    with pytest.raises(InputError, match="it has changed"):
        results.instance("Größe")
