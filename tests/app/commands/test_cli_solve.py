import os
import signal
import struct
import subprocess
import sys

import pytest
from commandline import COMMAND, RECTANGLE, Outcome, routelab, write

from routelab.solvers.running.run import Run


@pytest.fixture
def rectangle(tmp_path):
    return write(tmp_path, "rectangle.vrp", RECTANGLE)


@pytest.fixture
def runs(monkeypatch):
    """The runs that were advanced. Each is stopped at once."""
    seen = []
    monkeypatch.setattr(Run, "advance", lambda run: seen.append(run))
    return seen


def test_json_has_exactly_the_documented_keys(rectangle):
    outcome = routelab("solve", rectangle, "--iterations", 50, "--seed", 3, "--json")

    facts = outcome.json
    assert outcome.status == 0
    assert isinstance(facts.pop("seconds"), float)
    assert facts == {
        "instance": "rectangle",
        "stops": 3,
        "feasible": True,
        "vehicles": 1,
        "distance": 14,
        "cost": 14,
        "unserved": [],
        "iterations": 50,
        "seed": 3,
    }


def test_capacity_replaces_that_of_the_file(rectangle):
    facts = routelab("solve", rectangle, "--capacity", 10, "--iterations", 50, "--json").json

    assert (facts["vehicles"], facts["distance"]) == (3, 2 * (3 + 5 + 4))


def test_too_small_a_fleet_gives_status_0_and_the_id_of_the_stop_left_out(rectangle):
    fleet = "--capacity", 10, "--vehicles", 2
    outcome = routelab("solve", rectangle, *fleet, "--iterations", 500, "--json")

    (left,) = outcome.json["unserved"]
    assert (outcome.status, outcome.json["feasible"]) == (0, True)
    assert left["stop"] == "3"  # the far corner
    assert left["reason"]


def test_vehicles_takes_a_number_for_each_type():
    outcome = routelab(
        "solve", "sample:mixed-fleet", "--vehicles", "1,0,1,0", "--search", "none", "--json"
    )

    assert outcome.json["vehicles"] == 2


def test_every_out_file_is_written_and_check_agrees_with_solve(tmp_path):
    targets = [tmp_path / f"plan.{extension}" for extension in ("sol", "csv", "geojson")]
    flags = [part for target in targets for part in ("--out", target)]

    solved = routelab("solve", "sample:mixed-fleet", "--iterations", 200, *flags, "--json").json
    checked = routelab("check", "sample:mixed-fleet", targets[0], "--json").json

    assert all(target.stat().st_size for target in targets)
    assert checked["problems"] == []
    assert checked["cost"] == pytest.approx(solved["cost"])


def test_a_seed_and_an_iteration_limit_fix_the_plan(tmp_path):
    def plan(seed):
        out = tmp_path / "plan.sol"
        routelab("solve", "sample:random", "--iterations", 3000, "--seed", seed, "--out", out)
        return out.read_text()

    assert plan(5) == plan(5) != plan(6)


def test_start_from_keeps_the_given_plan_without_a_search_and_improves_it_with_one(rectangle):
    crossed = write(rectangle.parent, "crossed.sol", "Route #1: 2 1 3\n")
    start = "solve", rectangle, "--start-from", crossed, "--json"

    kept = routelab(*start, "--search", "none").json

    assert (kept["distance"], kept["iterations"]) == (5 + 4 + 5 + 4, 0)
    assert routelab(*start, "--iterations", 100).json["distance"] == 14


@pytest.mark.parametrize(
    ("flags", "seconds"), [([], 10), (["--iterations", 5], None), (["--seconds", 2], 2)]
)
def test_the_limit_is_ten_seconds_only_if_none_is_given(rectangle, runs, flags, seconds):
    routelab("solve", rectangle, *flags)

    assert runs[0].settings.seconds == seconds


def test_the_flags_reach_the_run(rectangle, runs):
    searches = routelab("algorithms", "--json").json["searches"]
    parameter = next(s for s in searches if s["name"] == "annealing")["parameters"][0]
    method = "--constructor", "insertion", "--search", "annealing", "--preset", "paper"
    rules = "--objective", "product", "--rounding", "dimacs", "--threads", 2
    routelab("solve", rectangle, *method, *rules, "--set", "{name}={default}".format(**parameter))

    settings, instance = runs[0].settings, runs[0].instance
    assert (settings.constructor, settings.search) == ("insertion", "annealing")
    assert (settings.preset, settings.threads) == ("paper", 2)
    assert settings.parameters == {parameter["name"]: str(parameter["default"])}
    assert (instance.objective, instance.travel.rounding) == ("product", "dimacs")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--out plan.docx", ".docx"),
        ("--out absent/plan.sol", "absent"),
        ("--start-from absent.sol", "absent.sol"),
        ("--search ruin", "no search 'ruin'"),
        ("--constructor saving", "did you mean savings?"),
        ("--preset fast", "fast"),
        ("--set nonsense", "KEY=VALUE"),
        ("--set nonsense=1", "nonsense"),
        ("--seconds 0", "above 0"),
        ("--seconds nan", "above 0"),
        ("--seconds soon", "soon"),
        ("--iterations -1", "iterations"),
        ("--threads 0", "threads"),
        ("--capacity heavy", "heavy"),
        ("--capacity 0", "above 0"),
        ("--capacity 1,2", "one number for each load"),
        ("--vehicles 1.5", "whole"),
        ("--vehicles 1,2", "one number for each vehicle type"),
        ("--objective speed", "speed"),
        ("--second 1", "--second"),
    ],
)
def test_a_bad_flag_gets_one_line_and_status_2_before_the_run(
    rectangle, runs, monkeypatch, flags, words
):
    monkeypatch.chdir(rectangle.parent)

    outcome = routelab("solve", rectangle, "--json", *flags.split())

    assert (outcome.status, outcome.out, runs) == (2, "", [])
    assert words in outcome.err
    assert outcome.err.count("\n") == 1


def test_out_never_overwrites_the_instance(tmp_path):
    instance = write(tmp_path, "misnamed.csv", RECTANGLE)

    assert routelab("solve", instance, "--search", "none", "--out", instance).status == 2
    assert instance.read_text() == RECTANGLE


def test_ctrl_c_before_there_is_a_plan_leaves_an_older_file_alone(rectangle, monkeypatch):
    older = write(rectangle.parent, "plan.sol", "Route #1: 1 2 3\n")
    monkeypatch.setattr(Run, "advance", lambda run: signal.raise_signal(signal.SIGINT) or True)

    assert routelab("solve", rectangle, "--out", older).status == 130
    assert older.read_text() == "Route #1: 1 2 3\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    import fcntl
    import termios

    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    out = tmp_path / "plan.sol"
    command = [*COMMAND, "solve", "sample:random", "--seconds", "300", "--out", out, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, text=True) as child:
        os.close(terminal)
        shown = b""
        while b"cost" not in shown:
            shown += (more := os.read(screen, 4096))
            assert more, shown
        child.send_signal(signal.SIGINT)
        printed = Outcome(child.wait(), child.stdout.read(), "")
    os.close(screen)

    assert b"Solving" in shown
    assert (printed.status, printed.json["unserved"]) == (0, [])
    assert printed.json["seconds"] < 300
    checked = routelab("check", "sample:random", out, "--json").json
    assert checked["distance"] == pytest.approx(printed.json["distance"])
