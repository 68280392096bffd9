"""A fleet's gross weights and sizes, and what must not be taken for them."""

import pytest
from table_kit import asked, paste_table, with_fleet

from routelab.instances.io.tables import Choices, Tables, build

STOPS = "name;lat;lon;Weight (kg)\nDepot;48.1001;11.5001;\nA;48.1101;11.5101;90"
IN_OHIO = STOPS.replace("48.", "40.").replace("11.", "-83.")


def fleet_with(header, *rows, stops=STOPS, **choices):
    lines = [f"name;Capacity (kg);{header}", *(f"V{k};900;{row}" for k, row in enumerate(rows))]
    return with_fleet("\n".join(lines), stops, **choices)


def sizes(outcome):
    assert not (outcome.faults or outcome.error or outcome.questions)
    return [(k.weight, k.height, k.width, k.length) for k in outcome.instance.fleet]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Gross weight (kg);Height (m);Width (m);Length (m)", "12000;3.5;2.5;9"),
        ("GVW;Vehicle height;Overall width;Length", "12;350;2500;9"),
        ("Zul. Gesamtgewicht;Höhe;Breite;Länge", "12.000;3,5;2,5;9,0"),
        ("zGG in t;Fahrzeughöhe (mm);Gesamtbreite;Außenlänge", "12;3.500;250 cm;9 m"),
        ("PTAC;Hauteur;Largeur;Longueur hors tout", "12 t;3,50;2,50;9"),
        ("MMA (kg);Altura;Anchura;Longitud", "12000;3.5;2.5;9"),
        ("Peso bruto total;Altura (cm);Largura;Comprimento", "12000 kg;350;2.5;9"),
    ],
)
def test_weights_and_sizes_are_read_in_five_languages(header, row):
    outcome = fleet_with(header, row)
    assert sizes(outcome) == [(12000, 3.5, 2.5, 9)]
    assert (outcome.instance.fleet[0].capacity, len(outcome.instance.depots)) == ((900,), 1)


def test_each_cell_may_have_its_own_unit_or_be_empty():
    rows = "3.5;11'6\"", "7500;10 ft", "26,000 lb;8 ft 4 in", ";0"
    found = [size[:2] for size in sizes(fleet_with("Gross weight;Height", *rows))]
    assert found == [(3500, 3.5052), (7500, 3.048), (11793.4016, 2.54), (None, None)]


@pytest.mark.parametrize(
    ("header", "row", "stops", "answer"),
    [
        ("Length", "2500", STOPS, "--unit fleet.length=cm"),
        ("Length", "20", IN_OHIO, "--unit fleet.length=m"),
        ("GVWR", "26000", IN_OHIO, "--unit fleet.weight=kg"),
        ("Length;Width;Height", "3.2;1.7;1.8", STOPS, "--answer sizes=vehicle"),
        ("Max height", "2.2", STOPS, "--answer sizes=vehicle"),
    ],
)
def test_two_plausible_readings_are_asked_about(header, row, stops, answer):
    assert asked(fleet_with(header, row, stops=stops)) == [answer]


@pytest.mark.parametrize(
    ("header", "cell"), [("Gross weight (kg)", "3.5"), ("Height", "12"), ("Height", "3 kg")]
)
def test_what_no_vehicle_measures_is_a_bad_cell(header, cell):
    assert [(f.column, f.value) for f in fleet_with(header, cell).faults] == [(header, cell)]


def test_other_weights_and_sizes_are_not_the_vehicle_s():
    nothing = [(None,) * 4]
    header = "Kerb weight;Cargo height;Länge (Laderaum);Breite (Laderaum)"
    outcome = fleet_with(header, "2100;1.9;3.25;1.75")
    assert (sizes(outcome), len(outcome.instance.depots)) == (nothing, 1)
    assert fleet_with("Length (h)", "8").instance.fleet[0].length is None
    assert sizes(fleet_with("Length;Width", "3.2;1.7", answers={"sizes": "bay"})) == nothing
    outcome = fleet_with("Breite;Länge", "48,12;11,52")
    assert (sizes(outcome), outcome.instance.depots[1].place) == (nothing, (11.52, 48.12))


def test_a_mere_weight_is_the_capacity_unless_a_payload_stands_beside_it():
    [kind] = with_fleet("name;Weight\nVan;1200", STOPS).instance.fleet
    assert (kind.capacity, kind.weight) == ((1200,), None)
    [kind] = with_fleet("name;Weight;Payload\nTruck;12000;5000", STOPS).instance.fleet
    assert (kind.capacity, kind.weight) == ((5000,), 12000)


def test_on_a_map_the_profiles_that_it_knows_need_no_matrices():
    def questions(profile, on_map):
        fleet = paste_table(f"name;Capacity (kg);Profile\nA;900;van\nB;900;{profile}", "fleet")
        tables = Tables(stops=paste_table(STOPS, "stops"), fleet=fleet)
        return asked(build(tables, Choices(), on_map=on_map))

    assert questions("Truck", True) == questions("bike", True) == []
    assert questions("bike", False) == questions("drone", True) == ["--let-go profiles"]
