"""A cell's unit is its own, and the loads of the stops meet the right capacities."""

from math import inf

import pytest
from table_kit import asked, with_column, with_fleet


def loads(outcome):
    assert not outcome.faults and not outcome.questions
    return [stop.delivery[0] for stop in outcome.instance.stops]


def stops_with(header, *rows):
    lines = [f"s{k};48.1{k}01;11.5001;{row}" for k, row in enumerate(rows)]
    return "\n".join([f"id;lat;lon;{header}", "depot;48.1001;11.4901;", *lines])


@pytest.mark.parametrize(
    ("name", "cells", "amounts"),
    [
        ("Weight (t)", ["2", "750 kg", "1.2t"], [2, 0.75, 1.2]),
        ("Weight (kg)", ["40", "2 t", "500 g", "1,5 Tonnen"], [40, 2000, 0.5, 1500]),
        ("kg", ["100 lbs", "3 Kilos"], [45.359237, 3]),
        ("Volume [m³]", ["250 l", "2"], [0.25, 2]),
        ("Volume (l)", ["0.5 m3", "2 hl"], [500, 200]),
        ("Weight", ["300", "700", "1.5 t"], [300, 700, 1500]),
        ("Weight", ["300 kg", "700 kg", "1.5 t"], [300, 700, 1500]),
        ("Demand", ["1 pallet", "4 Pallets", "2"], [1, 4, 2]),
        ("Menge", ["1 Palette", "3 Paletten"], [1, 3]),
        ("Menge", ["1 Gebinde", "3 Gebinde"], [1, 3]),
        ("Parcels", ["1 pc", "3 pcs"], [1, 3]),
    ],
)
def test_each_cell_is_converted_to_its_column_s_unit(name, cells, amounts):
    assert loads(with_column(name, cells)) == pytest.approx(amounts)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Weight (kg)", ["5", "2 pallets"]),
        ("Pallets", ["5", "200 kg"]),
        ("Volume", ["5", "200 kg"]),
        ("Demand", ["1 pallet", "2 pallets", "7 boxes"]),
        ("Demand", ["1", "7 bananas"]),
    ],
)
def test_a_cell_that_measures_something_else_is_a_fault(name, cells):
    assert [fault.value for fault in with_column(name, cells).faults] == cells[-1:]


@pytest.mark.parametrize(
    ("cells", "first"), [(["2", "3", "800 kg"], "t"), (["20", "35", "1 t"], "kg")]
)
def test_one_cell_never_gives_the_others_its_unit(cells, first):
    assert asked(with_column("Weight", cells)) == [f"--unit delivery={first}"]


def test_the_unit_of_bare_cells_can_be_chosen_by_the_column_s_name():
    cells = [("2", "1"), ("800 kg", "1")]
    assert loads(with_column(("Weight", "Volume"), cells, units={"Weight": "t"})) == [2, 0.8]


def test_a_fleet_s_cells_have_units_of_their_own():
    fleet = (
        "name;Payload (kg);Max distance (km);Cost per km;Cost per hour\n"
        "A;3.5 t;100 mi;0.5 €/mi;0.5 €/min\nB;800;90000 m;0.3;36"
    )
    a, b = with_fleet(fleet, stops_with("Weight (t)", "1")).instance.fleet
    assert (a.capacity, b.capacity) == ((3.5,), (0.8,))
    assert (a.max_distance, b.max_distance) == (pytest.approx(160_934.4), 90_000)
    assert a.distance_cost == pytest.approx(0.5 / 1609.344)
    assert (a.time_cost, b.time_cost) == (pytest.approx(0.5 / 60), 0.01)


@pytest.mark.parametrize(
    ("stops", "fleet", "answer"),
    [
        ("Weight (t)\n2", "Payload\n3500", "--unit fleet.capacity=kg"),
        ("Weight (kg)\n900", "Payload\n3.5", "--unit fleet.capacity=t"),
        ("Weight\n900", "Payload (t)\n3.5", "--unit delivery=kg"),
        ("Weight (kg);Parcels\n9;1", "Capacity\n100", "--column 'delivery=Weight (kg)'"),
        ("Quantity;Weight\n9;1", "Capacity\n100", "--column delivery=Quantity"),
        ("Demand\n9", "Payload;Pallets\n100;4", "--column fleet.capacity=Payload"),
        ("Weight\n9", "Gross weight\n3500", "--column 'fleet.weight=Gross weight'"),
        ("Trays\n9", "Capacity\n100", "--column remark=Trays"),
    ],
)
def test_a_capacity_that_may_not_go_with_its_load_is_asked_about(stops, fleet, answer):
    header, row = fleet.split("\n")
    outcome = with_fleet(f"name;{header}\nVan;{row}", stops_with(*stops.split("\n")))
    assert asked(outcome) == [answer]


def test_a_typed_capacity_in_another_unit_is_asked_about():
    assert asked(with_column("Weight (t)", ["2"], capacity=(3500,))) == ["--answer weight=kg"]
    outcome = with_column("Weight (t)", ["2"], capacity=(3500,), answers={"weight": "kg"})
    assert outcome.instance.fleet[0].capacity == (3.5,)


@pytest.mark.parametrize(
    "header",
    [
        "Gross vehicle weight (kg);Max payload (kg)",
        "Weight (kg);Payload (kg)",
        "Max weight;Load capacity (kg)",
        "Zul. Gesamtgewicht;Nutzlast",
        "Kerb weight;Max weight",
    ],
)
def test_the_payload_wins_over_the_vehicle_s_weight(header):
    outcome = with_fleet(f"name;{header}\nVan;3500;1200", stops_with("Weight (kg)", "900"))
    assert (outcome.instance.fleet[0].capacity, asked(outcome)) == ((1200,), [])


def test_goods_count_with_their_packing():
    outcome = with_fleet("name;Payload\nVan;90", stops_with("Net weight;Gross weight", "8;10"))
    assert (outcome.instance.fleet[0].capacity, asked(outcome)) == ((inf, 90), [])


def test_compartments_meet_by_their_names():
    stops = stops_with("Dry weight (kg);Frozen weight (kg)", "8;10")
    outcome = with_fleet("name;Frozen capacity (kg);Dry capacity (kg)\nVan;20;90", stops)
    assert (outcome.instance.fleet[0].capacity, asked(outcome)) == ((90, 20), [])


@pytest.mark.parametrize(("answer", "capacity"), [("zero", (0,)), ("unlimited", ())])
def test_a_blank_capacity_beside_filled_ones_is_asked_about(answer, capacity):
    tables = "name;capacity\nVan;100\nBike;", stops_with("demand", "5")
    assert asked(with_fleet(*tables)) == ["--answer blank-capacity=unlimited"]
    outcome = with_fleet(*tables, answers={"blank-capacity": answer})
    assert (outcome.instance.fleet[1].capacity, asked(outcome)) == (capacity, [])


def test_money_is_no_load():
    assert with_column("Amount", ["12.50 €", "€ 3"]).instance.loads == ()


@pytest.mark.parametrize("header", ["Weight;Unit", "Menge;ME", "Gewicht;Gewichtseinheit"])
def test_a_column_of_units_belongs_to_the_amounts_beside_it(header):
    stops = stops_with(header, "500;KG", "700;kg", "1,5;TO")
    outcome = with_fleet("name;capacity;unit\nVan;2;t", stops)
    assert (loads(outcome), outcome.instance.fleet[0].capacity) == ([500, 700, 1500], (2000,))


def test_a_fleet_that_limits_none_of_the_loads_is_asked_about():
    outcome = with_fleet("name;Payload (kg)\nVan;900", stops_with("Pallets", "3"))
    assert asked(outcome) == ["--answer capacity=unlimited"]
