"""Today's routes on the command line."""

import openpyxl
import pytest
from commandline import routelab, write

ORDERS = """\
id,x,y,demand,Route,Seq
a,10,0,1,Ann,1
b,-10,0,1,Ann,2
c,-11,0,1,Bob,1
d,11,0,1,Bob,2
"""
FLEET = "Vehicle,Driver,Capacity,Fixed cost,Cost per km\nVan 1,Ann,2,5,1\nVan 2,Bob,2,5,1\n"


@pytest.fixture
def day(tmp_path):
    fleet = write(tmp_path, "fleet.csv", FLEET)
    return write(tmp_path, "orders.csv", ORDERS), "--fleet", fleet, "--depot", "0,0"


def test_the_json_the_text_and_the_workbook_have_the_saving(day, tmp_path):
    facts = routelab("solve", *day, "--iterations", 200, "--json").json
    baseline = facts["baseline"]
    keys = "stops", "vehicles", "distance", "hours", "cost", "problems"
    assert [baseline[key] for key in keys] == [4, 2, 84, 84, 94, []]
    assert (facts["cost"], baseline["plan"]["cost"], len(baseline["moved"])) == (54, 54, 2)
    text = routelab("solve", *day, "--iterations", 200, "--out", tmp_path / "plan.xlsx").out
    assert "Cost 94.00 54.00 40.00 less (43 %)" in " ".join(text.split())
    rows = [*openpyxl.load_workbook(tmp_path / "plan.xlsx")["Saving"].values]
    assert rows[0][1:4] == ("Cost today", "Cost planned", "Cost saved")
    assert (rows[1][:4], rows[3][0]) == (("All vehicles", 94, 54, 40), "Van 2, Bob")
    assert routelab("check", *day, tmp_path / "plan.xlsx", "--json").json["baseline"] == baseline


def test_a_price_keeps_the_drivers_and_is_in_no_cost_and_a_project_keeps_it_all(day, tmp_path):
    project = tmp_path / "day.routelab"
    flags = "--start-from", "today", "--move-cost", 100, "--out", project
    facts = routelab("solve", *day, "--iterations", 200, *flags, "--json").json
    assert (facts["cost"], facts["baseline"]["moved"]) == (94, [])
    assert routelab("replay", project, "--json").json["identical"]
    assert routelab("check", project, "today", "--json").json["cost"] == 94


def test_an_exported_plan_opens_as_a_list_with_the_same_routes(tmp_path):
    orders = write(
        tmp_path,
        "orders.csv",
        "id,lat,lon,Pallets,Hours,Service (min)\n"
        + "".join(f'0{k},48.1{k},11.5{k % 3},2,"8-9, 1{k}-18",30\n' for k in range(6)),
    )
    fleet = "Vehicle,Pallets,Max trips,Break (min),Break after (h)\nVan,5,3,30,2\nBike,2,1,,"
    flags = "--fleet", write(tmp_path, "fleet.csv", fleet), "--depot", "48.1,11.5", "--json"
    made = routelab("solve", orders, *flags, "--iterations", 200, "--out", tmp_path / "p.csv").json
    again = routelab("check", tmp_path / "p.csv", "today", *flags).json
    assert made["trips"] > made["vehicles"] and made["breaks"]
    for key in ("stops", "trips", "breaks", "distance", "rules"):
        assert again[key] == made[key]


def test_a_list_without_routes_has_no_baseline(day):
    flags = "--column", "route=", "--iterations", 1
    assert "baseline" not in routelab("solve", *day, *flags, "--json").json
    refused = routelab("solve", *day, *flags, "--start-from", "today")
    assert (refused.status, "--column route=NAME" in refused.err) == (2, True)
