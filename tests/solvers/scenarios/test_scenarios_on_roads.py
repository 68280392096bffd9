"""The scenarios on a map's streets and on matrices, from the files to the saved project."""

import json
from dataclasses import replace
from itertools import pairwise
from math import degrees, inf

import numpy as np
import pytest
from road_kit import at, drawn, osm, place, saved

from routelab.instances.io import loading
from routelab.instances.io.exports import records
from routelab.instances.io.tables import Choices
from routelab.instances.mercator import project, unproject
from routelab.instances.model import VehicleType
from routelab.instances.questions import Unanswered
from routelab.instances.roads.offline import with_roads
from routelab.instances.travel import EARTH_RADIUS, Travel
from routelab.solvers import scenarios
from routelab.solvers.jit import compilation
from routelab.solvers.project import archive
from routelab.solvers.project.contents import Project, SavedScenario
from routelab.solvers.scenarios.kept import Kept
from routelab.solvers.scenarios.relief import changes
from routelab.solvers.scenarios.relief.model import Incident
from routelab.solvers.scenarios.relief.planning import planner, rounds
from routelab.solvers.scenarios.relief.roads import Roads
from routelab.solvers.scenarios.relief.ways import place_along, way
from routelab.solvers.scenarios.scenario import Job

# A van drives from a to b round the block, by d and e. People walk straight there.
TOWN = osm(["ab highway=footway", "ad", "de", "eb", "ef", "fc"])
A, B, C, D, FAR = (0, 0), (300, 0), (600, 0), (0, 400), (0, 9_000)
CALM = {"steps": "1", "incidents": 0, "vehicles": 1, "margin": 0}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(planner, "LONGEST", inf)


def prepared(name, instance, **values):
    scenario = scenarios.find(name)
    return scenario.case(instance, params := scenario.with_values(values), 1), params


def solved(name, case, params, seconds=0.2):
    scenario = scenarios.find(name)
    for group in scenario.kernels:
        compilation.load(group)
    return scenario.solve(case, Job(params=params, seconds=seconds))


def reopened(name, outcome, params, folder):
    tab = SavedScenario(result=Kept(name, params, outcome))
    content = Project(instance=outcome.case.instance, scenarios={name: tab})
    archive.write(folder / "kept.routelab", content)
    return archive.read(folder / "kept.routelab").scenarios[name].result.outcome


def shapes(outcome, folder):
    records.write(folder / "out.geojson", outcome.records())
    return json.loads((folder / "out.geojson").read_text(encoding="utf-8"))["features"]


def area(spot, metres, factor):
    centre = tuple(project(np.array(place(*spot)))[0].tolist())
    return Incident(centre=centre, radius=degrees(metres / EARTH_RADIUS), factor=factor, begins=0)


@pytest.mark.parametrize("name", scenarios.TITLES)
def test_a_stop_off_the_roads_is_reported_in_every_form_also_when_reopened(name, tmp_path):
    instance = with_roads(at(A, B, FAR, C, D), saved(tmp_path, TOWN))
    case, params = prepared(name, instance)
    outcome = reopened(name, solved(name, case, params), params, tmp_path)
    [left] = outcome.facts()["unserved"]
    assert left["stop"] == "s2" and "Not on a road" in left["reason"]
    assert "Unserved: s2" in outcome.summary() and "s2: Not on a road" in case.instance.notes[0]
    assert any("Not on a road" in str(row) for row in outcome.records().rows)
    [point] = [f for f in shapes(outcome, tmp_path) if f["properties"].get("unserved_reason")]
    assert point["geometry"]["coordinates"] == pytest.approx(place(*FAR))


@pytest.mark.parametrize("name", ["two-period", "relief"])
def test_legs_that_the_whole_fleet_drives_are_kept_and_a_mixed_fleet_is_asked_about(name):
    instance, own = at(A, B, C), Travel(distances=np.full((3, 3), 7.0))
    instance = replace(instance, travel=replace(instance.travel, profiles={"bike": own}))
    bikes = VehicleType(profile="bike")
    case, _ = prepared(name, instance.with_fleet((bikes,)))
    assert case.instance.travel.distance(0, 1) == 7 and not case.instance.let_go
    with pytest.raises(Unanswered, match="own legs"):
        prepared(name, instance.with_fleet((bikes, VehicleType())))


@pytest.mark.parametrize("method", ["fast", "memetic"])
def test_two_periods_drive_a_one_way_ring_the_right_way_round(method):
    nodes = np.arange(5)
    ahead = (nodes - nodes[:, None]) % 5.0
    ahead[0, 2] = inf
    instance = replace(at(A, B, C, D, FAR), travel=Travel(distances=ahead, durations=60 * ahead))
    case, params = prepared("two-period", instance, method=method, normal=3, generations=200)
    front = solved("two-period", case, params).front
    assert front[0].paths == ((0, 1, 2, 3, 4, 0),) and front[0].longest == 300
    assert not any((0, 2) in plan.legs for plan in front)


def test_relief_is_slowed_and_barred_where_its_streets_run_and_not_on_the_straight_line(tmp_path):
    case, _ = prepared("relief", with_roads(at(A, B), saved(tmp_path, TOWN)), **CALM)
    free, on_line, on_street = case.times[0, 1], (150, 0), (150, 400)
    assert Roads(case, [area(on_line, 55, inf)]).leg(0, 1) == (free, True)
    assert Roads(case, [area(on_street, 55, inf)]).leg(0, 1) == (free, False)
    slowed = Roads(case, [area(on_street, 55, 3)]).leg(0, 1)[0]
    assert slowed == pytest.approx(free * (1 + 2 * 110 / 1_100), rel=1e-4)
    assert drawn(unproject(place_along(way(case, 0, 1), 0.5))) == [on_street]


@pytest.mark.parametrize("few", [0, 100])
def test_relief_goes_by_another_site_round_a_closed_street(few, tmp_path, monkeypatch):
    monkeypatch.setattr(rounds, "_FEW_NODES", few)
    # The urgent site is due east, but its street bends north through the closed area.
    nodes = {"a": A, "c": C, "n": (300, 200), "s": (300, -400)}
    instance = with_roads(at(A, C, nodes["s"]), saved(tmp_path, osm(["anc", "as", "sc"], nodes)))
    instance = replace(instance, stops=(replace(instance.stops[0], closes=1.0), instance.stops[1]))
    case, params = prepared("relief", instance, **CALM)
    case = replace(case, incidents=(area(nodes["n"], 50, inf),))
    outcome = solved("relief", case, params)
    assert [event.node for event in outcome.log if event.kind == "serve"] == [2, 1]
    assert not outcome.ledger.faults and not outcome.ledger.owed


def test_a_new_request_gets_legs_on_the_streets_and_the_run_is_reopened_as_it_was(tmp_path):
    one_way = osm(["abcfeda oneway=yes"])
    case, params = prepared("relief", with_roads(at(A, B), saved(tmp_path, one_way)), **CALM)
    click = tuple(project(np.array(place(600, 200)))[0].tolist())
    case = changes.with_request(case, case.requests[0], click)
    assert case.instance.travel.distance([1, 2], [2, 1]) == pytest.approx([500, 1_500], abs=1)
    assert case.times[1, 2] < case.times[2, 1] < inf
    outcome = solved("relief", replace(case, incidents=(area(C, 100, 3),)), params)
    again = reopened("relief", outcome, params, tmp_path)
    assert again.facts() == outcome.facts() and not again.ledger.faults
    assert outcome.ledger.travel_time > sum(case.times[leg] for leg in pairwise([0, 1, 2])) + 1


@pytest.mark.parametrize("fleet", [(VehicleType(),), (VehicleType(profile="truck"),)])
def test_couriers_walk_the_footways_and_vans_drive_a_vans_roads(fleet, tmp_path):
    nodes = {"a": A, "b": B, "d": D, "e": (300, 400), "g": (0, 900), "h": (300, 900)}
    town = osm(["ab highway=footway", "ad", "de maxweight=6", "eb", "dghe"], nodes)
    instance = with_roads(at(A, B).with_fleet(fleet), saved(tmp_path, town))
    case, params = prepared("courier", instance)
    travel = case.instance.travel
    assert [travel.distance(0, 1), travel.of("foot").distance(0, 1)] == pytest.approx(
        [1_100, 300], abs=1
    )
    assert case.foot.minutes[0, 1] == 4 and not case.instance.let_go
    assert prepared("courier", instance, walk_speed=2)[0].foot.minutes[0, 1] in (9, 10)
    outcome = reopened("courier", solved("courier", case, params, 10), params, tmp_path)
    walks = [f for f in shapes(outcome, tmp_path) if f["properties"].get("action") == "walk"]
    assert drawn(np.array(walks[0]["geometry"]["coordinates"])) == [A, B]


@pytest.mark.parametrize("name", ["two-period", "relief"])
def test_a_mixed_fleet_that_is_let_go_keeps_to_the_heaviest_ones_roads(name, tmp_path):
    town = saved(tmp_path, osm(["ab maxweight=6", "ad", "de", "eb"]))
    fleet = (VehicleType(name="Van"), VehicleType(name="Big", weight=12_000))
    instance = with_roads(at(A, B, D).with_fleet(fleet), town)
    with pytest.raises(Unanswered, match="own legs"):
        prepared(name, instance)
    made = prepared(name, instance, let_go="own-legs")[0].instance
    assert made.travel.distance(0, 1) == pytest.approx(1_100, abs=1)
    assert "All vehicles drive the roads of Big." in made.notes


def courier_minutes(folder, table, units, usual, foot):
    def written(name, values):
        (folder / name).write_text(f",depot,x\ndepot,0,{values[0]}\nx,{values[1]},0\n")
        return folder / name

    (folder / "list.csv").write_text(table)
    given = loading.Additions(
        choices=Choices(units=units),
        **{kind: written(f"van-{kind}.csv", values) for kind, values in usual.items()},
        **{
            f"profile_{k}": {"foot": written(f"foot-{k}.csv", values)} for k, values in foot.items()
        },
    )
    case, _ = prepared("courier", scenarios.find("courier").read(folder / "list.csv", given))
    return [mode.minutes[[0, 1], [1, 0]].tolist() for mode in (case.van, case.foot)]


VANS = {"distances": (2, 3), "durations": (5, 7)}
ON_CLOCK, UNITS = "id,flight\ndepot,\nx,12:00\n", {"distances": "km", "durations": "min"}


@pytest.mark.parametrize(
    ("units", "usual", "foot", "minutes"),
    [
        (UNITS, VANS, {}, [[5, 7], [24, 36]]),
        (UNITS, VANS, {"distances": (1, 1.5)}, [[5, 7], [12, 18]]),
        (UNITS, VANS, {"durations": (11, 13)}, [[5, 7], [11, 13]]),
        (
            UNITS,
            {"distances": (2, ""), "durations": (5, "")},
            {"distances": (1, 1)},
            [[5, inf], [12, 12]],
        ),
        ({}, {"durations": (5, 7)}, {}, [[5, 7], [21, 30]]),
    ],
)
def test_couriers_take_matrices_of_their_own_and_bare_numbers_are_minutes(
    units, usual, foot, minutes, tmp_path
):
    assert courier_minutes(tmp_path, ON_CLOCK, units, usual, foot) == minutes
