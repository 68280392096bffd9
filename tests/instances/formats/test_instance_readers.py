import codecs
import gzip
import re
from contextlib import suppress
from math import inf

import numpy as np
import pytest
from instance_kit import CVRP, SOLOMON, all_legs, read_text, saved

from routelab.instances.errors import InputError
from routelab.instances.io.formats import read_instance
from routelab.instances.model import Depot, Stop, VehicleType

WINDOWS = "TIME_WINDOW_SECTION\n1 0 99\n2 5 50\n3 0 60\n"


def adding(text):
    return CVRP.replace("EOF", text + "\nEOF")


def test_solomon_text_is_read_whatever_the_file_is_called(tmp_path):
    instance = read_instance(saved(tmp_path, SOLOMON, "X-n101-k25.vrp"))
    assert instance.name == "tiny"
    assert instance.depots == (Depot(id="0", place=(0, 0), closes=100),)
    assert instance.stops[0] == Stop(
        id="1", place=(3, 4), delivery=(6,), opens=10, closes=20, service=2
    )
    assert instance.fleet == (VehicleType(count=2, capacity=(10,)),)


def test_a_cvrp_has_an_unlimited_fleet_and_no_matrix(tmp_path):
    instance = read_text(tmp_path, CVRP)
    assert instance.fleet == (VehicleType(capacity=(10,)),)
    assert [(stop.id, stop.delivery) for stop in instance.stops] == [("2", (6,)), ("3", (5,))]
    assert instance.travel.distances is None


@pytest.mark.parametrize(
    ("text", "rounding", "objective"),
    [
        (SOLOMON, "exact", "vehicles"),
        (CVRP, "round", "distance"),
        (CVRP.replace("2 3 4", "2 3.5 4"), "exact", "distance"),
        (CVRP.replace("2 3 4", "2 300.5 4").replace("CVRP", "TSP"), "round", "distance"),
        (CVRP.replace("2 3 4", "2 0.5 0.4").replace("CVRP", "TSP"), "exact", "distance"),
        (adding(WINDOWS), "dimacs", "distance"),
        (adding("CAPACITY_SECTION\n1 5\n2 8"), "exact", "distance"),
    ],
)
def test_each_format_has_its_customary_rules(tmp_path, text, rounding, objective):
    instance = read_text(tmp_path, text)
    assert (instance.travel.rounding, instance.objective) == (rounding, objective)


@pytest.mark.parametrize("text", [SOLOMON, CVRP], ids=["solomon", "vrplib"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: ("# Köln\n" + text).encode("cp1252"),
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", " \n\n  ").replace(" ", "\t"),
        lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
        lambda text: text.lower().rstrip(),
        lambda text: text.replace("SECTION", "SECTION :").replace("EOF", ""),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_instance(tmp_path, text, save):
    clean, other = read_text(tmp_path, text), read_text(tmp_path, save(text))
    assert (other.name, other.depots, other.stops) == (clean.name, clean.depots, clean.stops)
    assert (other.fleet, other.travel.rounding) == (clean.fleet, clean.travel.rounding)


@pytest.mark.parametrize(
    ("kind", "point", "length"),
    [
        ("EUC_2D", "100 100", 141),
        ("CEIL_2D", "1 1", 2),
        ("EXACT_2D", "1 1", 2**0.5),
        ("MAN_2D", "3 -4", 7),
        ("MAX_2D", "3 -4", 4),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("ATT", "30 40", 16),
        ("GEO", "0 0.30", 56),  # half a degree of the equator is 55.7 km
    ],
)
def test_each_edge_weight_type_gives_its_length(tmp_path, kind, point, length):
    origin = "0 " * len(point.split())
    head = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\n"
    instance = read_text(tmp_path, f"{head}NODE_COORD_SECTION\n1 {origin}\n2 {point}")
    assert instance.travel.distance(0, 1) == pytest.approx(length)
    assert instance.fleet[0].count == 1
    assert instance.geographic == (kind == "GEO")


def with_matrix(cells, layout="FULL_MATRIX", size=3):
    keys = f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    return f"EDGE_WEIGHT_SECTION\n{cells}\n{keys}\n"


@pytest.mark.parametrize(
    ("layout", "cells"),
    [
        ("FULL_MATRIX", "99 1 2 3 1 99 4 5 2 4 99 6 3 5 6 99"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_each_layout_on_one_line_with_keys_after_it_gives_the_matrix(tmp_path, layout, cells):
    legs = all_legs(read_text(tmp_path, with_matrix(cells, layout, size=4)))
    assert legs.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_a_very_long_line_is_not_cut_inside_a_number(tmp_path):
    matrix = np.random.default_rng(0).integers(1000, 9999, (200, 200)) * (
        1 - np.eye(200, dtype=int)
    )
    text = with_matrix(" ".join(map(str, matrix.flat)), size=200)
    assert (all_legs(read_text(tmp_path, text)) == matrix).all()


@pytest.mark.parametrize("cell", ["", "-", "null", "NaN", "inf", "1e30", "999999999", "9999999"])
def test_a_blank_or_huge_cell_is_a_forbidden_leg(tmp_path, cell):
    instance = read_text(tmp_path, with_matrix(f"0\t1\t2\n{cell}\t0\t4\n5\t6\t-1"))
    assert all_legs(instance).tolist() == [[0, 1, 2], [inf, 0, 4], [5, 6, 0]]


def test_long_legs_among_other_long_legs_are_allowed(tmp_path):
    instance = read_text(tmp_path, with_matrix("0 9999999 2000000 0", size=2))
    assert all_legs(instance).max() == 9999999


def test_a_depot_at_the_end_comes_first_with_its_legs(tmp_path):
    instance = read_text(tmp_path, with_matrix("0 1 2\n3 0 4\n5 6 0") + "DEPOT_SECTION\n3\nEOF")
    assert [node.id for node in (*instance.depots, *instance.stops)] == ["3", "1", "2"]
    assert all_legs(instance).tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]


def test_distance_limits_the_duration_only_where_there_is_service(tmp_path):
    [plain] = read_text(tmp_path, adding("DISTANCE: 30")).fleet
    timed = read_text(tmp_path, adding("DISTANCE: 30\nSERVICE_TIME: 4"))
    assert (plain.max_distance, plain.max_duration) == (30, inf)
    assert (timed.fleet[0].max_distance, timed.fleet[0].max_duration) == (inf, 30)
    assert timed.stops[0].service == 4


def test_an_open_problem_has_open_routes(tmp_path):
    assert read_text(tmp_path, CVRP.replace("CVRP", "OVRP")).fleet[0].end is None


def test_vehicle_sections_become_types_with_counts_and_skills(tmp_path):
    text = adding(
        "VEHICLES: 3\nVEHICLES_MAX_DISTANCE: 70\n"
        "CAPACITY_SECTION\n1 5 6\n2 7 8\n3 5 6\n"
        "VEHICLES_FIXED_COST_SECTION\n1 10\n2 20\n3 10\n"
        "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 2 3\n3 3\n"
        "BACKHAUL_SECTION\n1 0 0\n2 0 0\n3 2 3"
    ).replace("1 0\n2 6\n3 5\n", "1 0 0\n2 6 1\n3 5 2\n")
    instance = read_text(tmp_path, text)
    facts = [(v.count, v.capacity, v.fixed_cost, v.max_distance) for v in instance.fleet]
    assert facts == [(2, (5, 6), 10, 70), (1, (7, 8), 20, 70)]
    assert (instance.stops[1].delivery, instance.stops[1].pickup) == ((5, 2), (2, 3))
    allowed = [[stop.skills <= v.skills for stop in instance.stops] for v in instance.fleet]
    assert allowed == [[False, True], [True, True]]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (SOLOMON.replace("10     20", "30     20"), 11, "closes at 20, before it opens at 30"),
        (SOLOMON.replace("    2      1", "    1      1"), 12, "customer 1 is already on line 11"),
        (SOLOMON.replace("90      3", "90"), 12, "needs 7 numbers"),
        (SOLOMON.replace("  2         10", ""), 10, "number of vehicles"),
        (CVRP.replace("2 3 4", "2 3,5 4"), 8, "'3,5', which is not a number; write a decimal"),
        (CVRP.replace("2 3 4", "2 nan 4"), 8, "not a number"),
        (CVRP.replace("2 3 4", "2 inf 4"), 8, "the largest number"),
        (CVRP.replace("2 3 4", "2 3"), 8, "needs 2 numbers after node 2"),
        (CVRP.replace("2 3 4", "3 3 4"), 9, "node 3 twice"),
        (CVRP.replace("2 3 4\n", ""), 6, "node 2 is missing"),
        (CVRP.replace("2 6", "2 -6"), 12, "must not be negative"),
        (CVRP.replace("1\n-1", "4\n-1"), 15, "the depot is node 4"),
        (CVRP.replace("1\n-1", "2\n-1"), 12, "a depot can have no demand"),
        (CVRP.replace(": 3", ": 1000000000"), 3, "over the limit of 50,000 stops"),
        (CVRP.replace("EUC_2D", "XRAY1"), 4, "'XRAY1' is not one of"),
        (CVRP.replace("CVRP", "PDPTW"), None, "no PICKUP_AND_DELIVERY_SECTION"),
        (CVRP.replace("CVRP", "VRPTW"), None, "no TIME_WINDOW_SECTION"),
        (CVRP.partition("DEMAND")[0], None, "no DEMAND_SECTION"),
        (CVRP + CVRP, 18, "NAME comes after EOF"),
        (adding("CAPACITY: 11"), 17, "CAPACITY is given twice"),
        (adding("MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 9"), 18, "node 9, which is not a client"),
        (CVRP.replace("2 3 4", "7 3 4"), 12, "node 2, but NODE_COORD_SECTION has no such node"),
        (adding("VEHICLES_DEPOT_SECTION\n1 2"), 18, "node 2, which is not in DEPOT_SECTION"),
        (adding("VEHICLES: 999999999\nCAPACITY_SECTION\n1 2"), 18, "vehicle 2 is missing"),
        (with_matrix("0 1 2\n3 0 4"), 1, "has 6 numbers; FULL_MATRIX with 3 nodes needs 9"),
        (with_matrix("0 1 2\n3 0 -4\n5 6 0"), 3, "must not be negative"),
        (with_matrix("0 1 2\nx 0 4\n5 6 0"), 3, "'x', which is not a number"),
        (with_matrix("0", size=7000), 3, "over the limit of 6,000 nodes"),
        (with_matrix("5 5 6 5 5 5", "LOWER_DIAG_ROW", 4), 1, "has 6 numbers"),
        (" \n", None, "the file is empty"),
        ("Dear planner\nHello", None, "or a Solomon, VRPLIB or TSPLIB instance"),
        ("Route #1: 1 2\nCost 5", None, "a plan, not an instance"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", None, "not a text file"),
        (gzip.compress(CVRP.encode(), mtime=0), None, "a gzip archive"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_gets_its_name_line_and_cause(tmp_path, text, line, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        read_text(tmp_path, text)
    assert (caught.value.file, caught.value.line) == (tmp_path / "problem.txt", line)


@pytest.mark.parametrize(
    "text",
    [SOLOMON, adding(WINDOWS + "CAPACITY_SECTION\n1 5\n2 8"), with_matrix("1 2 3", "UPPER_ROW")],
    ids=["solomon", "vrplib", "matrix"],
)
def test_no_damaged_word_or_cut_raises_anything_but_our_error(tmp_path, text):
    for word in re.finditer(r"\S+", text):
        before, after = text[: word.start()], text[word.end() :]
        for damaged in (
            before,
            *(before + x + after for x in ("", "0", "-1", "1e999", "a:", "\n")),
        ):
            with suppress(InputError):
                assert read_text(tmp_path, damaged).depots
