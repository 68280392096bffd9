"""The readers, the evaluation and the catalogue against published instances and plans."""

import csv
from dataclasses import replace
from itertools import permutations

import pytest
from instance_kit import CVRP, all_legs, read_text, saved

from routelab.instances import library
from routelab.instances.evaluation.checking import check_plan
from routelab.instances.io.formats import read_instance, read_plan
from routelab.instances.model import RushHours
from routelab.instances.model.working_day import Rule, rules_of

WRONG = {
    "B-n50-k8": "Stop 3 is served 2 times",
    "B-n57-k7": "states a cost of 1153, but its routes cost 1155",
    "E-n30-k3": "states a cost of 534, but its routes cost 537",
}


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def checked(instance, path):
    return check_plan(instance, read_plan(path, instance))


@pytest.mark.parametrize(
    ("folder", "count"),
    [
        ("x", 12),
        ("belgium", 2),
        ("cvrp-classics", 109),
        ("homberger-1000", 12),
        ("ortec", 8),
        ("mixed-fleet", 6),
        ("multi-depot", 4),
    ],
)
def test_published_plans_are_feasible_and_cost_what_they_state(data, folder, count):
    paths = sorted((data / folder).rglob("*.sol"))
    assert len(paths) == count
    for path in (path for path in paths if path.stem not in WRONG):
        instance = read_instance(path.with_suffix(".txt" if folder == "ortec" else ".vrp"))
        verdict = checked(instance, path)
        assert (verdict.problems, verdict.evaluation.unserved) == ((), ()), path.name
        assert len(verdict.notes) == (folder in ("mixed-fleet", "multi-depot")), path.name
        best = library.best_known(instance)
        assert verdict.evaluation.cost == pytest.approx(best.cost, rel=1e-5), path.name


@pytest.mark.parametrize("name", ["p01", "p08", "pr02", "Golden_1", "Golden_9", "Golden_17"])
def test_cordeaus_and_goldens_plans_cost_what_they_state(data, name):
    suffixes = (".vrp", ".sol") if name.startswith("Golden") else ("", ".res")
    problem, routes = (data / "classic-text" / (name + suffix) for suffix in suffixes)
    verdict = checked(read_instance(problem), routes)
    assert (verdict.problems, verdict.notes) == ((), ())


@pytest.mark.parametrize("number", [1, 6])
def test_or_librarys_files_take_the_plans_of_their_vrplib_copies(data, number):
    instance = read_instance(data / "classic-text" / f"vrpnc{number}.txt")
    copy = data / "cvrp-classics" / "CMT" / f"CMT{number}.vrp"
    verdict = checked(instance, copy.with_suffix(".sol"))
    assert (verdict.problems, verdict.notes) == ((), ())
    assert instance.stops[0].service == read_instance(copy).stops[0].service


@pytest.mark.parametrize(
    ("folder", "count", "scale", "rule"),
    [
        ("reloads", 12, 10, Rule.RELOADS),
        ("prizes", 6, 10, Rule.OPTIONAL_STOPS),
        ("backhauls", 4, 1, Rule.BACKHAULS),
        ("alternatives", 4, 1, Rule.ALTERNATIVES),
        ("allowed-vehicles", 4, 1000, None),
        ("rush-hour", 9, 1, Rule.RUSH_HOURS),
    ],
)
def test_plans_under_the_rules_of_a_working_day_cost_what_they_state(
    data, folder, count, scale, rule
):
    paths = [*(data / folder).glob("*.vrp"), *(data / folder).glob("*/*_*.json")]
    assert len(paths) == count
    for path in paths:
        instance = read_instance(path)
        name = "solutions.json" if folder == "rush-hour" else f"{path.stem}.sol"
        plan = read_plan(path.with_name(name), instance)
        verdict = check_plan(instance, plan)
        assert verdict.problems == (), path.name
        assert all(left.by_choice for left in verdict.evaluation.unserved), path.name
        assert scale * verdict.evaluation.cost == pytest.approx(plan.stated_cost, rel=5e-6)
        if rule:
            assert rule in rules_of(instance)
            assert library.best_known(instance) == (None, pytest.approx(verdict.evaluation.cost))


@pytest.mark.parametrize(("folder", "count"), [("pairs-li-lim", 74), ("pairs-cities", 16)])
def test_plans_for_pairs_have_the_best_known_vehicles_and_lengths(data, folder, count):
    known = {row["name"]: row for row in rows(data / folder / "best-known.csv")}
    paths = list((data / folder).rglob("*.txt"))
    assert len(paths) == count
    for path in paths:
        instance, row = read_instance(path), known[path.stem]
        verdict = checked(instance, path.with_suffix(".sol"))
        length = pytest.approx(float(row.get("distance") or row["minutes"]), abs=0.0101)
        assert (verdict.problems, verdict.notes) == ((), ()), path.name
        figures = verdict.evaluation.vehicles, verdict.evaluation.cost
        assert figures == (int(row["vehicles"]), length) == library.best_known(instance), path.name


def test_belhaizas_last_customer_has_the_windows_that_its_row_counts(data):
    for name in ("cm101", "cm205", "rcm101", "rcm205", "rm101", "rm205"):
        path = data / "several-windows" / f"{name}.txt"
        windows = read_instance(path).stops[-1].windows
        stated = path.read_text().split()[-2 * len(windows) - 1 :]
        assert [*map(float, stated)] == [len(windows), *(end for own in windows for end in own)]


@pytest.mark.parametrize("name", WRONG)
def test_the_wrong_published_plans_are_caught(data, name):
    path = data / "cvrp-classics" / name[0] / f"{name}.sol"
    assert WRONG[name] in checked(read_instance(path.with_suffix(".vrp")), path).problems[0]


def test_solomons_best_plans_are_reproduced_under_both_conventions(data):
    folder, vehicles = data / "solomon", 0
    for row in rows(folder / "best-known.csv"):
        name = row["instance"]
        instance = read_instance(folder / f"{name}.txt")
        [path] = (folder / "routes-fewest-vehicles").glob(f"{name.lower()}*")
        fewest = checked(instance, path)
        assert (fewest.problems, fewest.notes) == ((), ()), name
        assert fewest.evaluation.cost == pytest.approx(float(row["distance"]), rel=1e-5), name
        vehicles += fewest.evaluation.vehicles

        dimacs = instance.with_rules(rounding="dimacs", objective="distance")
        shortest = checked(dimacs, folder / "routes-shortest" / f"{name}.sol")
        assert (shortest.problems, shortest.notes) == ((), ()), name
        assert library.best_known(dimacs) == (None, pytest.approx(shortest.evaluation.cost))
    assert vehicles == 405


def test_tsplibs_optimal_tours_have_their_published_lengths(data):
    tours = 0
    for row in rows(data / "tsplib" / "optimal.csv"):
        path = data / "tsplib" / row["file"]
        instance = read_instance(path)
        assert instance.travel.size == int(row["dimension"])
        assert library.best_known(instance).cost == int(row["optimum"])
        if path.with_suffix(".opt.tour").exists():
            verdict = checked(instance, path.with_suffix(".opt.tour"))
            assert (verdict.ok, verdict.evaluation.cost) == (True, int(row["optimum"])), path.name
            tours += 1
    assert tours == 8


def optimum(instance):
    """Solve a tiny CVRP: price each set of stops that fits a vehicle, then partition."""
    legs, [capacity] = all_legs(instance).tolist(), instance.fleet[0].capacity
    demand = [0, *(stop.delivery[0] for stop in instance.stops)]
    price = {}
    for size in range(1, 6):
        for route in permutations(range(1, len(demand)), size):
            if sum(demand[node] for node in route) <= capacity:
                length = sum(legs[a][b] for a, b in zip((0, *route), (*route, 0), strict=True))
                stops = sum(1 << node - 1 for node in route)
                price[stops] = min(length, price.get(stops, length))
    best = [0]
    for todo in range(1, 1 << len(instance.stops)):
        best.append(min(cost + best[todo ^ s] for s, cost in price.items() if todo & s == s))
    return best[-1]


@pytest.mark.parametrize(("name", "value"), [("eil7", 114), ("eil13", 290)])
def test_a_triangle_with_a_wrong_label_still_gives_the_known_optimum(data, name, value):
    assert optimum(read_instance(data / "tsplib" / f"{name}.vrp")) == value


def test_the_asymmetric_rounds_have_their_last_node_as_depot_and_a_fixed_fleet(data):
    for row in rows(data / "asymmetric-cvrp" / "best-known.csv"):
        instance = read_instance(data / "asymmetric-cvrp" / f"{row['instance']}.dat")
        assert instance.depots[0].id == str(int(row["customers"]) + 1)
        assert instance.fleet[0].count == int(row["vehicles"])
        assert library.best_known(instance).cost == int(row["optimum"])


def test_hombergers_text_files_are_known_with_their_vehicles(data):
    instances = map(read_instance, (data / "homberger-200").glob("*.txt"))
    assert sum(library.best_known(instance).vehicles for instance in instances) == 694


def test_the_catalogue_holds_the_published_figures(data):
    more = [
        row if row["objective"] == "vehicles" else row | {"best_vehicles": ""}
        for row in rows(data / "library-more.csv")
    ]
    published = rows(data / "library.csv") + more
    assert len(published) == len(library.catalogue())
    for row in published:
        [entry] = library.select([f"{row['set']}/{row['name']}"])
        for key in ("repository", "commit", "path", "sha256", "rounding", "objective"):
            assert getattr(entry, key) == row[key]
        assert entry.best_cost == pytest.approx(float(row["best_cost"]))
        assert str(entry.best_vehicles or "") == row["best_vehicles"]


def test_a_known_file_is_recognised_by_content_and_not_by_name(data, tmp_path):
    text = (data / "cvrp-classics" / "CMT" / "CMT1.vrp").read_text()
    resaved = text.replace("COMMENT", "COMMENT : mine").replace("\n", " \r\n").encode("utf-16")
    copy = read_text(tmp_path, resaved)
    assert (copy.travel.rounding, library.best_known(copy)) == ("exact", (None, 524.611))
    for other in (text.replace("160", "161"), CVRP.replace("tiny", "CMT1")):
        impostor = read_instance(saved(tmp_path, other, "CMT1.vrp"))
        assert (impostor.travel.rounding, library.best_known(impostor)) == ("round", None)


def test_a_record_holds_only_for_the_unchanged_instance_under_its_rules(data):
    instance = read_instance(data / "solomon" / "C101.txt")
    rounded = instance.with_rules(rounding="round")
    assert library.best_known(rounded) is None
    assert library.best_known(rounded.with_rules(rounding="exact")) == (10, 828.94)
    assert library.best_known(instance.with_rules(objective="product")) is None
    assert library.best_known(instance.with_rules(rush=RushHours.during([(0, 9, 0.5)]))) is None
    assert library.best_known(replace(instance, stops=instance.stops[::-1])) is None
