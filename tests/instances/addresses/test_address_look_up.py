"""Addresses in a made-up country. Places are in metres east and north of its corner."""

import csv
from math import dist
from pathlib import Path
from random import Random

import numpy as np
import pytest
import shapely
from cases.villages import Region
from cases.written_addresses import WAYS

from routelab.instances.addresses import sites
from routelab.instances.addresses.directory import Area, Directory, Interpolation
from routelab.instances.addresses.geocoders import geocoder_for
from routelab.instances.addresses.matches import Address
from routelab.instances.addresses.offline import MapGeocoder
from routelab.instances.streets import Lines, Towns

DATA = Path(__file__).parents[4] / "shared" / "data"
DEGREE = 111_195


def degrees(points):
    return np.array(points, float).reshape(-1, 2) / DEGREE


def geocoder(houses, streets=(), towns=(), **more):
    """A house is ("street|number|postcode|town", x, y); a street and a town begin with a name."""
    rows = [[*text.split("|"), "", "", ""][:5] for text, *_ in houses]
    texts = tuple(dict.fromkeys(["", *(text for row in rows for text in row)]))
    ids = np.array([[texts.index(text) for text in row] for row in rows], np.int32).reshape(-1, 5)
    lines = Lines(
        degrees([street[1:] for street in streets]),
        np.arange(len(streets) + 1) * 2,
        np.zeros(len(streets), np.int8),
        tuple(street[0] for street in streets),
        np.arange(len(streets)),
        Towns(
            names=tuple(town[0] for town in towns),
            places=degrees([town[1:3] for town in towns]),
            rank=np.array([town[3] for town in towns], np.int8),
        ),
    )
    columns = dict(zip(("street", "number", "postcode", "town", "suburb"), ids.T, strict=True))
    places = degrees([house[1:] for house in houses])
    return MapGeocoder(Directory(places=places, texts=texts, lines=lines, **columns, **more))


def find(where, text):
    return where.find([Address(*text.split("|"))])[0]


def at(candidate):
    return tuple(round(value * DEGREE) for value in candidate.place)


WRITTEN = {
    "Mühlbachstraße|7|3500|Krems an der Donau": [
        "MUEHLBACHSTR. 7, 3500 KREMS",
        "muhlbach strasse 7 krems",
        "Mühlbachstr.7/2/14, A-3500 Krems/Donau, Österreich",
        "Bäckerei Huber Mühlbachstraße Nr. 7 Top 3 3500 Krems a. d. Donau",
        "3500 Krems, Mühlbachstraße 7",
        "Cafe 58, Mühlbahcstraße 7, 2. OG, Hinterhaus, 3500 Krems, Niederösterreich",
        "Mühlbachstraße 7 (Seiteneingang) Krems, Tel. 02732 12345",
        "Cafe 58 Mühlbachstraße 7",
        "7 Mühlbachstraße 2. OG 3500 Krmes",
        "Mühlbachstraße 7\n3500 Krems\nAT",
        "Mühlbachstraße 7 - 3500 Krems",
        "Mühlbachstrae|7.0|3500.0|Krems",
        "Mühlbachsrt. 7|7|A-3500|",
        "Mühlbachstraße 7, Lieferung im Keller|||3500 Krems",
    ],
    "Dr.-Karl-Renner-Gasse|38 d|3500|Krems": [
        "Doktor Karl Renner Gasse 38D",
        "Dr.-K.-Renner-G. 38d",
        "Karl-Renner-Gasse 38 d A-3500",
    ],
    "Herzoggasse|12-14|3500|Krems": ["Herzogg. 12", "Herzogg 14", "Herzog-Gasse 12 - 14"],
    "Sankt-Paul-Platz|3;5|3500|Krems": ["St. Paul Pl. 5", "St.-Paul-Platz 3"],
    "Straße des 17. Juni|135|02625|Bautzen": ["Str. des 17. Juni 135, D-02625 Bautzen"],
    "Am Tor|2|06108|Halle (Saale)": ["Am Tor 2, Halle", "Am Tor|2|6108|Halle/Saale"],
    "St John's Road|12|OX1 4AB|Oxford": [
        "12 Saint Johns Rd, Oxford OX1 4AB, United Kingdom",
        "Flat 2, 12 St. John's Rd Oxford ox14ab",
        "Acme Ltd 12 St Johns Road Oxford Oxfordshire OX1 4AB",
        "2/12 St John's Road, Oxford, Oxfordshire, OX1",
        "St John's Road|Flat 3, 12|OX1 4AB|Oxford",
        "Unit 4 12 St John's Road",
    ],
    "North Main Street|1200|62701|Springfield": [
        "1200 N Main St, Springfield, IL 62701-1234, USA",
        "1200 N. Main St. Apt 4 Springfield IL 62701",
        "1200 North Main Street #4",
    ],
    "Boulevard de la République|4bis|06240|Beausoleil": [
        "4 bis, bd de la Republique, 06240 Beausoleil Cedex 2, France",
        "4 BIS BD REPUBLIQUE BEAUSOLEIL",
    ],
    "Avenue du 3 Septembre|12|06320|Cap-d'Ail": ["12 av. du 3 Septembre 06320 Cap d'Ail"],
    "Rue Albert 1er|9|06320|Cap-d'Ail": ["9 r. Albert Ier, Cap d\u2019Ail"],
    "Calle de Alcalá|45|28014|Madrid": [
        "C/ Alcala, 45, 2º B, 28014 Madrid, España",
        "Alcalá nº 45 3º izq Madrid",
    ],
    "Via Giuseppe Garibaldi|12/A|20121|Milano": [
        "Via G. Garibaldi, 12a - 20121 Milano (MI)",
        "via garibaldi 12/a milano MI",
    ],
    "Piazza del Duomo|1|20121|Milano": ["P.zza Duomo 1, Milano"],
    "Tweede Jan Steenstraat|120|1074 CP|Amsterdam": [
        "2e Jan Steenstr. 120-3, 1074 CP Amsterdam",
        "Tweede Jan Steenstraat 120 hs 1074CP Amsterdam",
        "Tweede Jan Steenstraat|120-II|1074 CP|Amsterdam",
    ],
    "Yrjönkatu|8|00120|Helsinki": [
        "Yrjonk. 8 A 12, FI-00120 Helsinki",
        "Georgsgatan 8, 5. krs, 00120 Helsingfors",
    ],
    "Sankt Eriksgatan|14|112 39|Stockholm": [
        "S:t Eriksg. 14, 3 tr, SE-112 39 Stockholm",
        "St Eriksgatan 14 lgh 1102 11239 Stockholm",
        "Sankt Eriksgatan 14 112 39 Stockholm",
    ],
}


@pytest.fixture(scope="module")
def europe():
    names = (("Yrjönkatu", "Georgsgatan"), ("Helsinki", "Helsingfors"))
    return geocoder([(house, 500 * k, 0) for k, house in enumerate(WRITTEN)], other_names=names)


@pytest.mark.parametrize(
    ("row", "text"), [(k, text) for k, texts in enumerate(WRITTEN.values()) for text in texts]
)
def test_the_habits_of_each_language(europe, row, text):
    match = find(europe, text)
    assert not match.doubt
    assert (at(match.certain), match.certain.found_as) == ((500 * row, 0), "house")


@pytest.fixture(scope="module")
def valley():
    houses = [
        ("Feldweg|2", 0, 600),
        ("Feldweg|10", 400, 600),
        ("Hauptstraße|2|3500|Altdorf", 0, 0),
        ("Hauptstraße|2", 12, 5),  # a shop in it
        ("Hauptstraße|6", 80, 0),
        ("Hauptstraße|7", 80, 20),
        ("Hauptstraße|60", 900, 0),
        ("Hauptstraße|2|3500", 5000, 0),
        ("Hauptstraße|9", 5100, 0),
        ("Hauptstraße|2|3610", 20000, 0),
        ("Burgstraße|1", 0, 100),
        ("Eichenweg|1", 0, 150),
        ("Landstraße|1", 0, 200),
        ("Obere Gasse|1", 0, 250),
        ("Mayergasse|1", 0, 300),
        ("Meyergasse|1", 200, 300),
        ("North Washington Street|1", 0, 350),
        ("Kleinau|3", 10000, 0),
        ("Kleinau|7", 10050, 0),
        ("Seeweg|1", 30000, 0),
        ("Seeweg|1", 40000, 0),
    ]
    streets = [("Hauptstraße", 0, 10, 1000, 10), ("Kurzgasse", 0, 400, 100, 400)]
    towns = [("Altdorf", 0, 0, 1), ("Neudorf", 5000, 0, 1), ("Kleinau", 10000, 0, 1)]
    towns += [("Weiden", 20000, 0, 2), ("Au am See", 30000, 0, 1), ("Au im Tal", 40000, 0, 1)]
    line = Interpolation(0, 1, "even", degrees([(0, 600), (400, 600)]))
    return geocoder(houses, streets, towns, interpolations=(line,))


@pytest.mark.parametrize(
    ("text", "place", "found_as"),
    [
        ("Hauptstraße 2, Altdorf", (0, 0), "house"),
        ("Hauptstraße 2, 3500 Neudorf", (5000, 0), "house"),
        ("Hauptstraße 2, 3610", (20000, 0), "house"),
        ("Hauptstraße 60, Altdorf", (900, 0), "house"),
        ("Neudorf, Hauptstraße 2", (5000, 0), "house"),
        ("Hauptstraße 4, Altdorf", (40, 0), "between houses"),
        ("Hauptstraße 6b, Altdorf", (80, 0), "between houses"),
        ("Feldweg 4", (100, 600), "between houses"),
        ("Kurzgasse 5, Altdorf", (50, 400), "street"),
        ("|7|3500|Kleinau", (10050, 0), "house"),
        ("Haus Nr. 7, 3500 Kleinau", (10050, 0), "house"),
        ("3500 Kleinau 7|||Kleinau", (10050, 0), "house"),
        ("Kleinau 7", (10050, 0), "house"),
        ("Gasthof Post, Kleinau Nr. 3, 3500 Kleinau", (10000, 0), "house"),
        ("Seeweg 1, Au im Tal", (40000, 0), "house"),
    ],
)
def test_a_certain_match_says_how_exact_it_is(valley, text, place, found_as):
    match = find(valley, text)
    assert not match.doubt and (at(match.certain), match.certain.found_as) == (place, found_as)


@pytest.mark.parametrize(
    ("text", "doubt", "first"),
    [
        ("Hauptstraße 2", "fits 3 places", "Hauptstraße 2, 3500 Altdorf"),
        ("Hauptstraße 2, 3500", "fits 2 places", "Hauptstraße 2, 3500 Altdorf"),
        ("Hauptstraße 9", "fits 3 places", "Hauptstraße 9, Neudorf"),
        ("Hauptstraße 9, Altdorf", "no number 9, and the street is 1 km", "Hauptstraße, Altdorf"),
        ("Hauptstraße 30, Altdorf", "no number 30", "Hauptstraße, Altdorf"),
        ("Hauptstraße, 3500 Altdorf", "has no house number", "Hauptstraße, Altdorf"),
        ("Feldweg 5", "no number 5", "Feldweg, Altdorf"),
        ("Seeweg 1, Au", "fits 2 places", "Seeweg 1, Au am See"),
        ("Seeweg 1, Au am Berg", "'Au am Berg' is not on the map", "Seeweg 1, Au am See"),
        ("Burgstraße 1, Neudorf", "no such street in 'Neudorf'", "Burgstraße 1, Altdorf"),
        ("Burgstraße 1, Wien", "'Wien' is not on the map", "Burgstraße 1, Altdorf"),
        ("Burgstraße|1|3500|Wien", "'Wien' is not on the map", "Burgstraße 1, Altdorf"),
        ("Wien, Burgstraße 1", "'Wien' is not on the map", "Burgstraße 1, Altdorf"),
        ("Wien Burgstraße 1", "'Wien' is not on the map", "Burgstraße 1, Altdorf"),
        ("1 Burgstraße Wien", "'Wien' is not on the map", "Burgstraße 1, Altdorf"),
        ("Burgstraße 1, Ay", "'Ay' is not on the map", "Burgstraße 1, Altdorf"),
        ("Burgstraße 1, Wien, Altdorf", "'Wien' is not on the map", "Burgstraße 1, Altdorf"),
        ("Hauptstraße 2, Neuderf", "'Neuderf' is not", "Hauptstraße 2, 3500 Neudorf"),
        ("Burgstraße 5, Altdorf", "no number 5", "Burgstraße, Altdorf"),
        ("Burgstraße 1, 1010", "postcode '1010'", "Burgstraße 1, Altdorf"),
        ("Burgstraße 1, 1010 Altdorf", "postcode '1010'", "Burgstraße 1, Altdorf"),
        ("Hauptstraße 2, 3610 Altdorf", "postcode '3610'", "Hauptstraße 2, 3500 Altdorf"),
        ("Bergstraße 1, Altdorf", "no street 'Bergstraße'", "Burgstraße 1, Altdorf"),
        ("Burggasse 1, Altdorf", "no street 'Burggasse'", "Burgstraße 1, Altdorf"),
        ("Eschenweg 1", "no street 'Eschenweg'", "Eichenweg 1, Altdorf"),
        ("Untere Landstraße 1, Altdorf", "no street 'Untere Landstraße'", "Altdorf"),
        ("Kremser Landstraße 1", "no street 'Kremser Landstraße'", "Landstraße 1, Altdorf"),
        ("1 South Washington Street", "no street", "North Washington Street 1, Altdorf"),
        ("1 Landstraße West|||Altdorf", "'West' is not on the map", "Landstraße 1, Altdorf"),
        ("Moyergasse 1", "'Moyergasse' fits 2 streets", "Mayergasse 1, Altdorf"),
        ("Kleinau 5", "only the village", "Kleinau"),
        ("Waldweg 3 Kleinau", "no street 'Waldweg'", "Kleinau"),
        ("Waldweg 3, Kleinau", "no street 'Waldweg'", "Kleinau"),
        ("3500 Neudorf", "has no street", "Neudorf"),
        ("|||Neudorf", "has no street", "Neudorf"),
    ],
)
def test_what_may_be_wrong_is_never_placed_in_silence(valley, text, doubt, first):
    match = find(valley, text)
    labels = [candidate.label for candidate in match.candidates]
    assert doubt in match.doubt and labels[0] == first and len(set(labels)) == len(labels)


def test_a_boundary_counts_for_more_than_the_nearest_village():
    areas = tuple(
        Area(name, code, 8, shapely.box(*degrees([(x, -900), (x + 4000, 900)]).ravel()).wkb)
        for name, code, x in (("Gemeinde Links", "1111", -2000), ("Rechts", "2222", 2000))
    )
    towns = [("Links", 0, 0, 1), ("Rechts", 2300, 0, 1)]
    where = geocoder([("Weg|1", 1900, 0)], towns=towns, areas=areas)
    assert find(where, "Weg 1, 1111 Links").certain.label == "Weg 1, 1111 Links"
    assert find(where, "Weg 1, Rechts").doubt and find(where, "Weg 1, 2222").doubt


def test_a_road_through_two_villages_has_each_ones_numbers():
    where = geocoder([("Dorfstraße|1|1111|Ost", 0, 0), ("Dorfstraße|9|2222|West", 250, 0)])
    assert find(where, "Dorfstraße 9, 2222").certain
    assert find(where, "Dorfstraße 9, 1111").doubt and find(where, "Dorfstraße 9, Ost").doubt


def test_a_map_that_names_no_town_contradicts_none():
    assert find(geocoder([("Ring|1", 0, 0)]), "Ring 1, 3500 Krems").certain


def test_a_large_index_comes_from_the_cache_and_answers_the_same(monkeypatch, tmp_path):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    region = Region(12, 1)
    addresses = [region.address(house) for house in range(0, 6000, 101)]
    expected = MapGeocoder(region.directory).find(addresses)
    monkeypatch.setattr(sites, "_SLOW", 0)
    monkeypatch.setattr(sites, "_COMMON", 0)
    MapGeocoder(region.directory, key="map")
    monkeypatch.setattr(sites, "KDTree", None)
    assert MapGeocoder(region.directory, key="map").find(addresses) == expected


def test_a_map_without_addresses_finds_nothing():
    for text in ("Ring 1, 3500 Krems", "", "12", ", ,"):
        match = find(geocoder([]), text)
        assert match.doubt and not match.candidates


def test_villages_that_share_street_names_are_never_mixed_up():
    region, random = Region(20, 3), Random(3)
    houses = random.sample(range(len(region.places)), 100)
    where, placed = MapGeocoder(region.directory), []
    for way in WAYS.values():
        matches = where.find([way(region.address(house), random) for house in houses])
        placed += [
            dist(match.certain.place, region.places[house]) * DEGREE
            for house, match in zip(houses, matches, strict=True)
            if match.certain
        ]
    assert max(placed) < 1 and len(placed) > 0.97 * len(houses) * len(WAYS)


def test_indexing_and_looking_up_can_be_cancelled(valley):
    def cancel(doing, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        MapGeocoder(Region(1, 1).directory, cancel)
    with pytest.raises(KeyboardInterrupt):
        valley.find([Address("Feldweg 2")], cancel)


@pytest.mark.skipif(not DATA.exists(), reason="needs osm/krems.osm.gz and wholesaler/*.csv")
@pytest.mark.parametrize("day", ["monday", "tuesday"])
def test_the_wholesalers_customers_are_all_found(day):
    with (DATA / "wholesaler" / f"{day}.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    addresses = [Address(row["Street"], "", row["Postcode"], row["Town"]) for row in rows]
    matches = geocoder_for(DATA / "osm" / "krems.osm.gz").find(addresses)
    for row, match in zip(rows, matches, strict=True):
        assert match.certain.found_as == "house"
        if row["Latitude"]:
            given = float(row["Longitude"]), float(row["Latitude"])
            assert dist(match.certain.place, given) * DEGREE < 50


def test_a_full_postcode_and_a_number_are_an_address():
    houses = [("Kade|12|1074 CP|Dam", 0, 0), ("Laan|12|1074CR|Dam", 900, 0)]
    where = geocoder([*houses, ("High Street|12|OX1 4AB|Oxford", 0, 9000)])
    written = ["1074 cp 12", "1074CR, 12", "|12|1074 CR|Dam", "12 OX1 4AB", "1074CP 12-3"]
    assert [at(find(where, text).certain)[0] for text in written] == [0, 900, 900, 0, 0]
    assert find(where, "1074 CP 14").doubt == "the map has no number 14 in that postcode"
    assert not find(where, "1074 ZZ 12").certain
