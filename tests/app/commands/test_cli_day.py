"""What `solve` and `check` say of the rules of a working day."""

from dataclasses import replace

import pytest
from commandline import RECTANGLE, routelab, write
from export_kit import exported, working_day

from routelab.solvers.project import archive
from routelab.solvers.project.contents import Project


def saved(folder, suffix=".csv"):
    """Return the files of the day, without its stop that has no place, and of its plan."""
    instance, plan = working_day()
    hotel = instance.stops[4]
    stops = (*instance.stops[:3], replace(hotel, id="d", prize=0), hotel)
    instance = replace(instance, stops=stops, travel=replace(instance.travel, streets=None))
    instance = instance.with_fleet((replace(instance.fleet[0], count=1),))
    archive.write(folder / "day.routelab", Project(instance=instance))
    return folder / "day.routelab", exported(folder, suffix, instance, plan)


def test_the_json_has_the_trips_the_choices_and_the_parts_of_the_cost(tmp_path):
    outcome = routelab("check", *saved(tmp_path), "--json")
    facts = outcome.json
    assert (outcome.status, facts["unserved"], facts["problems"]) == (0, [], [])
    assert (facts["vehicles"], facts["trips"], facts["breaks"], facts["cost"]) == (1, 2, 1, 7870)
    assert [left["stop"] for left in facts["by_choice"]] == ["d", "e"]
    assert facts["surcharges"] == {"forgone": 40, "lateness": 60, "overtime": 270}
    assert facts["rules"][0] == "reloads"


def test_the_summary_names_the_rules_and_lists_choices_apart(tmp_path):
    out = routelab("check", *saved(tmp_path)).out
    for words in (
        "reloads, several windows, soft windows, breaks, overtime, optional stops\n",
        "3 of 3 served, and 2 more left out by choice\n",
        "Trips       2\nBreaks      1\n",
        "7,870, with 40 for prizes forgone, 60 for lateness and 270 for overtime\n",
        "\nLeft out by choice\n  d: ",
    ):
        assert words in out
    assert "Unserved" not in out


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_run_starts_from_an_exported_plan_with_its_reload(tmp_path, suffix):
    day, plan = saved(tmp_path, suffix)
    outcome = routelab("solve", day, "--start-from", plan, "--search", "none", "--json")
    assert (outcome.json["trips"], outcome.json["cost"]) == (2, 7870)


def test_a_plain_instance_has_none_of_these_keys(tmp_path):
    files = write(tmp_path, "r.vrp", RECTANGLE), write(tmp_path, "r.sol", "Route #1: 1 2 3\n")
    assert list(routelab("check", *files, "--json").json) == [
        *("instance", "stops", "feasible", "vehicles", "distance", "cost", "unserved", "problems")
    ]
