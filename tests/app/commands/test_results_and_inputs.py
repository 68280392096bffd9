"""A result says what it leaves out, survives a signal, and never replaces an input."""

import signal
import sys
from dataclasses import replace
from datetime import date, datetime
from zipfile import ZipFile

import pytest
from commandline import routelab as command
from commandline import write
from instance_kit import plan_of

import routelab
from routelab import functions
from routelab.app.commands.common import running
from routelab.instances.io import loading
from routelab.solvers.running.run import Run

STOPS = "id,lat,lon,weight\na,50.01,8.01,1\nb,50.02,8.0,1\n"
INPUTS = {
    "stops.csv": STOPS,
    "depots.csv": "id,lat,lon\nyard,50,8\n",
    "fleet.csv": "name,count,capacity\nvan,2,10\n",
    "km.csv": ",yard,a,b\nyard,0,2,3\na,2,0,2\nb,3,2,0\n",
    "min.csv": ",yard,a,b\nyard,0,4,6\na,4,0,4\nb,6,4,0\n",
}
RULE = "drivers' breaks (column 'Lunch')"
PLAN = plan_of([0, 1])
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and POSIX signals")


@pytest.fixture
def instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in INPUTS.items():
        write(tmp_path, name, text)
    files = {"depot": "depots.csv", "fleet": "fleet.csv", "distances": "km.csv"}
    units = {"distances": "km", "durations": "min"}
    return routelab.read("stops.csv", **files, durations="min.csv", units=units)


@pytest.mark.parametrize("name", INPUTS)
def test_write_spares_every_input_from_any_folder_and_after_any_change(instance, tmp_path, name):
    (tmp_path / "below").mkdir()
    changed = replace(instance, name="other").with_rules(leave="early")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("below")
        with pytest.raises(routelab.InputError, match="would overwrite a file that was read"):
            routelab.write(f"../below/../{name}", changed, PLAN)
        routelab.write(name, changed, PLAN)  # the same name, but another file
    assert (tmp_path / name).read_text() == INPUTS[name]


@posix
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_write_spares_an_input_behind_a_link(instance, tmp_path, link):
    getattr(tmp_path / "plan.pdf", link)(tmp_path / "fleet.csv")
    with pytest.raises(routelab.InputError, match="would overwrite"):
        routelab.write("plan.pdf", instance, PLAN)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.sol"])
@pytest.mark.parametrize("earlier", [PLAN, plan_of()])
def test_a_plan_that_was_read_may_be_written_over(instance, name, earlier):
    routelab.write(name, instance, earlier)
    assert routelab.check(instance, name).ok
    routelab.write(name, instance, plan_of([0], [1]))
    assert routelab.check(instance, name).evaluation.vehicles == 2


@pytest.fixture
def with_a_rule_let_go(monkeypatch):
    load = loading.load
    monkeypatch.setattr(loading, "load", lambda *given: replace(load(*given), let_go=(RULE,)))


@pytest.mark.usefixtures("instance", "with_a_rule_let_go")
def test_every_summary_says_what_was_let_go(tmp_path):
    given = ["stops.csv", "--depot", "depots.csv"]
    solve = ["solve", *given, "--iterations", 5, "--out", "p.sol", "--out", "p.routelab"]
    for line in (solve, ["check", *given, "p.sol"], ["replay", "p.routelab"]):
        summary = command(*line)
        assert summary.status == 0
        assert f"Let go      {RULE}\n" in summary.out
        assert "no problems" not in summary.out
        assert command(*line, "--json").json["let_go"] == [RULE]
    with ZipFile("p.routelab") as project:
        assert not any(tmp_path.name.encode() in project.read(n) for n in project.namelist())


def test_check_does_not_count_a_stop_without_coordinates(tmp_path):
    given = [write(tmp_path, "stops.csv", STOPS + "c,,,1\n"), "--depot", "50,8"]
    plan = write(tmp_path, "with.sol", "Route #1: 1 3 2\n")
    without = command("check", *given, write(tmp_path, "without.sol", "Route #1: 1 2\n"), "--json")
    summary, facts = command("check", *given, plan), command("check", *given, plan, "--json").json
    assert summary.status == 1
    assert "2 of 3 served" in summary.out
    assert "km, without the way to 1 unserved stop" in summary.out
    assert facts["unserved"] == [{"stop": "c", "reason": "It has no coordinates."}]
    assert facts["distance"] == without.json["distance"]
    started = command("solve", *given, "--start-from", plan)
    assert (started.status, "visits stop c" in started.err) == (2, True)


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_request_to_end_writes_the_best_plan_so_far(tmp_path, monkeypatch, name):
    number, advance = signal.Signals[name], Run.advance

    def signalled(run):
        if run.iterations:
            signal.raise_signal(number)
        return advance(run)

    monkeypatch.setattr(Run, "advance", signalled)
    before = signal.signal(number, lambda *_: pytest.fail("the command did not take the signal"))
    try:
        outcome = command("solve", "sample:fifteen", "--seconds", 300, "--out", tmp_path / "p.sol")
    finally:
        signal.signal(number, before)
    assert (outcome.status, "Interrupted" in outcome.err) == (0, True)
    assert "15 of 15 served" in command("check", "sample:fifteen", tmp_path / "p.sol").out


def test_sigterm_while_reading_ends_as_ctrl_c_does(monkeypatch):
    monkeypatch.setattr(loading, "load", lambda *_: signal.raise_signal(signal.SIGTERM))
    assert command("solve", "sample:fifteen") == (130, "", "routelab: interrupted\n")


@posix
def test_a_run_under_nohup_goes_on():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with running.catching_ctrl_c() as interrupted:
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert not interrupted.is_set()


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("let_go", wrong) for wrong in (True, [1], b"all", {"breaks": False})),
        *(("answers", wrong) for wrong in ("a=b", ["a"], {"a": 1})),
        *(("date", wrong) for wrong in (20260317, False, ["2026-03-17"])),
        *(("hidden_rows", wrong) for wrong in (True, False, "yes")),
        ("hidden_columns", ["keep"]),
    ],
)
def test_read_refuses_an_option_of_the_wrong_type(option, value):
    with pytest.raises(routelab.InputError, match=f"^{option} takes "):
        routelab.read("sample:fifteen", **{option: value})


@pytest.mark.parametrize("day", ["2026-03-17", date(2026, 3, 17), datetime(2026, 3, 17, 9)])
def test_read_takes_a_day_and_rules_in_each_form(monkeypatch, day):
    monkeypatch.setattr(functions, "load", lambda path, given: given.choices)
    choices = routelab.read("any.csv", date=day, let_go=["breaks, pairs", "prizes"])
    assert (choices.date, choices.let_go) == ("2026-03-17", {"breaks", "pairs", "prizes"})
