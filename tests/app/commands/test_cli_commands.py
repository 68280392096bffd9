import contextlib
import sys
import threading
import types
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import version
from pathlib import Path

import pytest
from commandline import COMMAND, RECTANGLE, ROOT, process, routelab, write

from routelab.app import display
from routelab.app.commands.common.output import print_json


@pytest.mark.parametrize(
    ("plan", "status", "feasible", "unserved", "problem"),
    [
        ("Route #1: 1 2 3\nCost 14\n", 0, True, [], None),
        ("Route #1: 1 3\n", 0, True, ["3"], None),
        ("Route #1: 1 2 3\nCost 11\n", 1, True, [], "states a cost of 11"),
        ("Route #1: 1 2 3\nRoute #2: 1\n", 1, False, [], "2 times"),
    ],
)
def test_check_exits_1_exactly_if_it_lists_a_problem(
    tmp_path, plan, status, feasible, unserved, problem
):
    files = write(tmp_path, "rectangle.vrp", RECTANGLE), write(tmp_path, "plan.sol", plan)

    outcome, text = routelab("check", *files, "--json"), routelab("check", *files)

    facts = outcome.json
    assert (outcome.status, text.status, facts["feasible"]) == (status, status, feasible)
    assert [left["stop"] for left in facts["unserved"]] == unserved
    assert len(facts["problems"]) == status
    if problem:
        assert problem in facts["problems"][0]
        assert problem in text.out


def test_check_applies_the_flags_that_describe_the_instance(tmp_path):
    files = write(tmp_path, "a.vrp", RECTANGLE), write(tmp_path, "a.sol", "Route #1: 1 2 3\n")

    assert routelab("check", *files, "--capacity", 30).status == 0
    assert routelab("check", *files, "--capacity", 29).status == 1


def test_the_best_known_cost_is_shown_only_for_the_unchanged_instance(data):
    files = data / "x" / "X-n101-k25.vrp", data / "x" / "X-n101-k25.sol"

    assert "27,591; the gap is 0.00 %" in routelab("check", *files).out
    assert "Best known" not in routelab("check", *files, "--capacity", 300).out


def test_a_bad_file_gets_one_message_with_file_and_line(tmp_path):
    bad = write(tmp_path, "bad.vrp", RECTANGLE.replace("3 3 4", "3 3 four"))

    outcome = process(*COMMAND, "solve", bad, "--json")

    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"routelab: {bad}, line 9: ")
    assert outcome.err.count("\n") == 1


def test_json_has_null_for_numbers_that_are_not_finite(capsys):
    print_json({"cost": float("inf"), "list": [{"low": float("nan")}, 1.5]})

    assert capsys.readouterr().out == '{"cost": null, "list": [{"low": null}, 1.5]}\n'


def test_algorithms_lists_each_method_with_its_parameters():
    facts, text = routelab("algorithms", "--json").json, routelab("algorithms").out

    assert list(facts) == ["constructors", "searches"]
    assert {m["name"] for m in facts["constructors"]} >= {"savings", "solomon-i1", "cwdth"}
    assert {m["name"] for m in facts["searches"]} >= {"ruin-recreate", "ils", "annealing"}
    assert all(method["parameters"] for method in facts["searches"])
    for method in facts["constructors"] + facts["searches"]:
        assert f"  {method['name']}: " in text
        assert all(f"    {parameter['name']}=" in text for parameter in method["parameters"])


@contextlib.contextmanager
def mirror(content):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            thread.join()


def test_library_prints_the_path_of_a_download_and_needs_no_server_again(
    data, tmp_path, monkeypatch
):
    content = (data / "x" / "X-n101-k25.vrp").read_bytes()
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    with mirror(content) as url:
        monkeypatch.setenv("ROUTELAB_LIBRARY_URL", url)
        first = routelab("library", "X-n101-k25")

    assert Path(first.out.strip()).read_bytes() == content
    assert routelab("library", "X-n101-k25") == first
    rows = [line.split()[:3] for line in routelab("library").out.splitlines()]
    assert ["x", "100", "1"] in rows


def test_library_says_when_it_is_offline(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))

    outcome = routelab("library", "C101")

    assert (outcome.status, outcome.out) == (2, "")
    assert "offline" in outcome.err


def test_version_is_that_of_the_installed_package():
    assert routelab("--version") == (0, f"routelab {version('routelab')}\n", "")


def test_a_misspelt_command_is_not_taken_for_a_file():
    outcome = routelab("slove", "sample:town")

    assert outcome.status == 2
    assert "did you mean solve?" in outcome.err


def test_without_a_command_the_arguments_go_to_the_window(monkeypatch):
    calls = []
    window = types.SimpleNamespace(launch=lambda *arguments: calls.append(arguments) or 7)
    monkeypatch.setitem(sys.modules, "routelab.app.window.shell.launch", window)
    monkeypatch.setattr(display, "obstacle", lambda: None)

    assert routelab().status == routelab("a.vrp", "--start").status == 7
    assert calls == [(None, False, None, None), ("a.vrp", True, None, None)]


BARE_NAMES = {"api", "app", "instances", "resources", "solvers", "widgets"}
LIST_IMPORTS = """
import atexit, runpy, sys
atexit.register(lambda: print(*{name.split(".")[0] for name in sys.modules}, file=sys.stderr))
runpy.run_module("routelab", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("arguments", "needs_numba"),
    [
        ("--help", False),
        ("solve --help", False),
        ("library", False),
        ("check sample:town PLAN", False),
        ("algorithms", True),
        ("solve sample:town --iterations 5", True),
    ],
)
def test_a_command_imports_no_qt_no_bare_folder_and_numba_only_if_it_must(
    tmp_path, arguments, needs_numba
):
    plan = write(tmp_path, "plan.sol", "Route #1: 1\n")
    words = [plan if word == "PLAN" else word for word in arguments.split()]

    outcome = process(sys.executable, "-c", LIST_IMPORTS, *words, cwd=ROOT)

    imported = set(outcome.err.splitlines()[-1].split())
    assert outcome.status == 0
    assert not imported & {"PySide6", "pyqtgraph", *BARE_NAMES}
    assert ("numba" in imported) == needs_numba
