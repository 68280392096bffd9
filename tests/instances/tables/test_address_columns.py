"""Lists with addresses, against a geocoder that knows a handful of them."""

import csv
import json

import pytest
from table_kit import asked, paste_table, saved, says

import routelab
from routelab.app.commands.common.output import plan_facts
from routelab.instances.addresses import geocoders
from routelab.instances.addresses.matches import Address, Candidate, Match
from routelab.instances.evaluation import evaluate
from routelab.instances.io.tables import Choices, Remembering, Tables, build, paste_tables
from routelab.instances.plan import Plan, Route, Visit

MILL, YARD, LANE = (13.71, 51.01), (13.7, 51.0), (13.73, 51.03)
TWO = (
    Candidate("Kirchweg 1, Ober", (13.74, 51.04), "house"),
    Candidate("Kirchweg 1, Unter", (13.75, 51.05), "house"),
)
KNOWN = {
    "Mühlweg 3": Match((Candidate("Mühlweg 3, Au", MILL, "house"),)),
    "Hof 1": Match((Candidate("Hof 1, Au", YARD, "house"),)),
    "Gasse 7": Match((Candidate("Gasse, Au", LANE, "street"),)),
    "Gasse 90": Match((Candidate("Gasse, Au", LANE, "street"),)),
    "Kirchweg 1": Match(TWO, "fits 2 places"),
}
LIST = """Id;Street;Postcode;Town;Latitude;Longitude
a;Mühlweg 3;01067;Au;;
b;Gasse 7;01067;Au;0;0
c;Kirchweg 1;;;;
d;Nowhere 9;;;;
e;Hof 1;01067;Au;51.0601;13.7601
"""


class Handful:
    def __init__(self):
        self.asked = []

    def find(self, addresses, watch=None):
        self.asked += addresses
        return [KNOWN.get(str(its).partition(",")[0], Match()) for its in addresses]


def looked_up(text, geocoder=None, **choices):
    choices = Choices(**{"depot": "51.0,13.7", **choices})
    return build(paste_tables(text, choices), choices, geocoder=geocoder or Handful())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Address;E-mail address;Billing address", "Mühlweg 3, 01067 Au;a@b.example;Hof 1"),
        ("Address;Zip;City;Country", "Mühlweg 3, 01067 Au;01067;Au;DE"),
        ("Address;City;Ship to address;Ship to city", "Hof 1;Ober;Mühlweg 3;01067 Au"),
        ("Straße;Nr.;PLZ;Ort", "Mühlweg;3;01067;Au"),
        ("Rechnungsstraße;Lieferstraße;Hausnummer;PLZ Ort", "Hof;Mühlweg;3;01067 Au"),
        ("Adresse de livraison;Code postal;Ville", "Mühlweg 3;01067;Au"),
        ("Calle;Número;Código postal;Población", "Mühlweg;3;01067;Au"),
        ("Endereço;CEP;Cidade", "Mühlweg 3;01067;Au"),
        ("Name;Standort", "Mill;Mühlweg 3, 01067 Au"),
        ("Location;Weight", '"Mühlweg 3\n01067 Au, ";2'),
    ],
)
def test_an_address_is_known_by_its_header(header, row):
    outcome = looked_up(f"Id;{header}\na;{row}")
    [stop] = outcome.instance.stops
    assert (stop.id, stop.address, stop.place) == ("a", "Mühlweg 3, 01067 Au", MILL)
    assert asked(outcome) == []


@pytest.mark.parametrize(
    "text",
    [
        "Address\nMühlweg 3, 01067 Au\nHof 1, 01067 Au",
        "Mill;Mühlweg 3;01067;Au\nYard;Hof 1;01067;Au",
        "Name;Address\nMill;Mühlweg 3, 01067 Au\nYard;51.0000, 13.7000",
    ],
)
def test_addresses_are_read_as_they_are_pasted(text):
    outcome = looked_up(text)
    mill, yard = outcome.instance.stops
    assert (mill.address, mill.place, yard.place) == ("Mühlweg 3, 01067 Au", MILL, YARD)
    assert asked(outcome) == []


def test_only_a_certain_match_is_placed_and_coordinates_win():
    geocoder = Handful()
    outcome = looked_up(LIST, geocoder)
    a, b, c, d, e = outcome.instance.stops
    assert [(s.place, s.found_as) for s in (a, b, c, d, e)] == [
        *((MILL, "house"), (LANE, "street"), (None, ""), (None, ""), ((13.7601, 51.0601), ""))
    ]
    assert c.excluded == (
        "Its address, Kirchweg 1, cannot be placed (fits 2 places). It may be "
        "Kirchweg 1, Ober at 51.04,13.74; Kirchweg 1, Unter at 51.05,13.75."
    )
    assert d.excluded == "Its address, Nowhere 9, is not found."
    assert e.address == "Hof 1, 01067 Au"
    assert a.extra == {"Street": "Mühlweg 3", "Postcode": "01067", "Town": "Au"}
    assert len(geocoder.asked) == 4 and geocoder.asked[0] == Address("Mühlweg 3", "", "01067", "Au")
    assert says(outcome.instance, "1 at the house, 1 only on the street (row 3), 2 not placed")


def test_a_postcode_in_a_number_s_format_and_a_chosen_column():
    text = "Id;Street;Zip;Where\na;Hof 1;3,500;Gasse 7"
    assert looked_up(text).instance.stops[0].address == "Hof 1, 3500"
    assert looked_up(text, columns={"address": "Where"}).instance.stops[0].place == LANE


def test_the_options_of_read_reach_the_look_up(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(geocoders, "geocoder_for", lambda its, _: opened.append(its) or Handful())
    options = {"geocoder": "region.osm", "places": {"Kirchweg 1": (51.05, 13.75)}}
    instance = routelab.read(saved(tmp_path, LIST), depot="Hof 1", **options)
    assert (instance.depots[0].place, instance.stops[2].place) == (YARD, TWO[1].place)
    routelab.read(saved(tmp_path, "Street;lat;lon\nHof 1;51.01;13.71"), depot=(51, 13.7), **options)
    assert opened == ["region.osm"]  # once, and not for a list that has its coordinates


def test_a_chosen_place_needs_no_second_look_up():
    inner, text = Handful(), LIST + "f;Kirchweg 1;;;;\ng;;;;;"
    geocoder = Remembering(inner)
    first, second = (its for its in looked_up(text, geocoder).lookups if its.match.doubt)
    choices = Choices(places={"row 8": "51.08, 13.78", "Elsewhere 1": "51,13"})
    choices = choices.with_answer(first.placing(TWO[0].place))
    for answer, place in ((first.placing(TWO[0].place), TWO[0].place), (None, TWO[1].place)):
        choices = choices.with_answer(answer or second.placing(place, only_this_row=True))
        instance = looked_up(text, geocoder, places=choices.places).instance
        placed = {s.id: s.place for s in instance.stops if s.found_as == "by hand"}
        assert placed == {"c": TWO[0].place, "f": place, "g": (13.78, 51.08)}
    assert len(inner.asked) == 4 and says(instance, "'Elsewhere 1'", "not used")
    assert "a latitude and a longitude" in str(looked_up(LIST, places={"row 4": "151,13"}).error)


def test_a_depot_may_be_an_address_but_not_a_doubtful_one():
    assert looked_up(LIST, depot="Hof 1, Au").instance.depots[0].place == YARD
    outcome = looked_up(LIST, depot="Kirchweg 1")
    assert outcome.needs_depot and "Kirchweg 1, Unter at 51.05,13.75" in str(outcome.error)
    assert (outcome.lookups[0].row, outcome.lookups[0].match.candidates) == (0, TWO)

    def with_depots(address):
        depots = paste_table(f"Name;Address\nYard;{address}", "depots")
        return build(Tables(stops=paste_table(LIST, "stops"), depots=depots), geocoder=Handful())

    assert with_depots("Hof 1").instance.depots[0].place == YARD
    [fault] = with_depots("Kirchweg 1").faults
    assert fault.column == "Address" and "Kirchweg 1, Ober at" in fault.cause


def test_both_ends_of_a_job_are_looked_up():
    outcome = looked_up("Id;Pickup address;Delivery address\nj;Hof 1;Mühlweg 3")
    ends = [(stop.job_end, stop.address, stop.place) for stop in outcome.instance.stops]
    assert ends == [("pickup", "Hof 1", YARD), ("delivery", "Mühlweg 3", MILL)]


def test_merging_joins_one_house_but_not_one_street():
    text = "Id;Address\na;Mühlweg 3\nb;Mühlweg 3\nc;Gasse 7\nd;Gasse 90"
    assert [stop.id for stop in looked_up(text, merge=True).instance.stops] == ["a+b", "c", "d"]


def test_without_a_map_addresses_alone_are_one_error(tmp_path):
    path = saved(tmp_path, "Name;Street;Town\nA;Mühlweg 3;Au\nB;Gasse 7;Au")
    with pytest.raises(routelab.InputError, match=r"addresses but no coordinates.*--roads MAP"):
        routelab.read(path)
    outcome = build(paste_tables(LIST), Choices(depot="51,13.7"))
    assert outcome.needs_geocoder and outcome.instance.stops[0].excluded == "It has no coordinates."


def test_addresses_still_name_the_rows_of_a_matrix(tmp_path):
    stops = saved(tmp_path, "Address;Demand\nHof 1;0\nGasse 7;1\nMühlweg 3;2")
    legs = ";Gasse 7;Hof 1;Mühlweg 3\nGasse 7;0;5;6\nHof 1;5;0;7\nMühlweg 3;6;7;0"
    instance = routelab.read(stops, distances=saved(tmp_path, legs, "legs.csv"))
    assert [stop.id for stop in instance.stops] == ["Gasse 7", "Mühlweg 3"]
    assert instance.travel.distances[0].tolist() == [0, 5, 7]


def test_the_exports_say_how_exact_each_place_is(tmp_path):
    instance = looked_up(LIST).instance
    plan = Plan((Route((Visit(0), Visit(1), Visit(4))),))
    for name in ("plan.csv", "plan.geojson"):
        routelab.write(tmp_path / name, instance, plan)
    rows = [*csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())]
    cells = [(row["lat"], row["found_as"], row["Postcode"]) for row in rows[:3]]
    assert cells == [
        *(("51.01", "house", "01067"), ("51.03", "street", "01067"), ("51.0601", "", "01067"))
    ]
    assert "Latitude" not in rows[0]
    assert routelab.check(instance, tmp_path / "plan.csv").problems == ()
    features = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]
    assert [each["properties"]["found_as"] for each in features[1:3]] == ["house", "street"]
    assert plan_facts(instance, evaluate(instance, plan))["addresses"][1] == {
        **{"stop": "b", "address": "Gasse 7, 01067 Au", "found_as": "street"},
        **{"lat": 51.03, "lon": 13.73},
    }


def test_further_lines_belong_to_the_address():
    geocoder = Handful()
    looked_up(
        "Id;Address line 1;Address line 2;City\na;Old Mill;Mühlweg 3;Au\nb;Hof 1;;Au", geocoder
    )
    assert [*map(str, geocoder.asked)] == ["Old Mill, Mühlweg 3, Au", "Hof 1, Au"]


def with_vehicles(fleet, geocoder, **choices):
    choices = Choices(**choices)
    stops = paste_tables("Id;Lat;Lon\na;51.02;13.72", choices).stops
    return build(Tables(stops=stops, fleet=paste_table(fleet, "fleet")), choices, geocoder=geocoder)


@pytest.mark.parametrize(
    "header",
    ["Start address;End address", "Startadresse;Zieladresse", "Start location;End location"],
)
def test_a_vehicle_starts_and_ends_at_its_addresses(header):
    fleet = f"Name;{header}\nA;Hof 1;Mühlweg 3\nB;Mühlweg 3;\nC;Hof 1;Hof 1"
    instance = with_vehicles(fleet, Handful()).instance
    ends = [[instance.depots[k].place for k in (its.start, its.end)] for its in instance.fleet]
    assert ends == [[YARD, MILL], [MILL, MILL], [YARD, YARD]]


def test_a_vehicles_address_in_doubt_is_a_fault_until_it_is_placed():
    fleet = "Name;Start address;End address\nA;Hof 1;Kirchweg 1"
    [fault] = with_vehicles(fleet, Handful()).faults
    assert fault.column == "End address" and "Kirchweg 1, Unter" in fault.cause
    placed = with_vehicles(fleet, Handful(), places={"fleet end row 2": "51.03,13.73"}).instance
    assert placed.depots[placed.fleet[0].end].place == LANE
