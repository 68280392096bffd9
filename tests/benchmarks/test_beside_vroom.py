"""The generated VROOM requests, and the verdict on the two solvers."""

import json

import pytest
from beside_vroom import Outcome, main, section
from cases import vroom_requests

import routelab
from routelab.instances.model.working_day import Rule, rules_of

pytest.importorskip("vroom")


def test_a_request_has_its_tasks_and_every_rule_of_the_comparison(tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(vroom_requests.request(1)))
    instance = routelab.read(path)
    assert (len(instance.stops), sum(bool(stop.job) for stop in instance.stops)) == (100, 40)
    assert rules_of(instance) >= {Rule.BREAKS, Rule.SEVERAL_WINDOWS, Rule.PAIRS, Rule.OWN_LEGS}


def test_a_cheaper_plan_that_assigns_fewer_tasks_is_worse():
    theirs = Outcome(0, 100, 1, 1)
    results = [(Outcome(0, 97, 1, 1), theirs), (Outcome(1, 50, 1, 1), theirs)]
    text = section(results, 100, "")
    assert all(words in text for words in ("worse on 1 of 2", "saves 3.0 %"))
    assert "worse on 0 of 1" in section(results[:1], 100, "")


def test_a_short_run_writes_its_section(tmp_path):
    page = tmp_path / "page.md"
    main(["--requests", "1", "--tasks", "15", "--seconds", "0.1", "--page", str(page)])
    assert "| VROOM |" in page.read_text("utf-8")
