import pytest
from commandline import RECTANGLE, routelab, write


@pytest.mark.parametrize("suffix", [".sol", ".csv"])
def test_check_agrees_with_a_split_plan_only_with_the_flag(tmp_path, suffix):
    file = write(tmp_path, "big.vrp", RECTANGLE.replace("3 10\n", "3 70\n"))
    plan, brief = tmp_path / f"plan{suffix}", ("--split", "--iterations", 300, "--json")
    solved = routelab("solve", file, *brief, "--out", plan).json
    assert (solved["vehicles"], solved["unserved"]) == (3, [])
    [split] = solved["splits"]
    assert (split["stop"], sum(part["delivery"][0] for part in split["parts"])) == ("3", 70)

    checked = routelab("check", file, plan, "--split", "--json")
    assert checked.status == 0
    assert (checked.json["splits"], checked.json["cost"]) == (solved["splits"], solved["cost"])
    assert "Served in parts\n  3: " in routelab("check", file, plan, "--split").out
    assert routelab("check", file, plan).status == 1
    assert routelab("check", file, plan, "--smallest-part", 25).status == 1
    assert routelab("solve", file, *brief, "--start-from", plan).json["splits"] == solved["splits"]
