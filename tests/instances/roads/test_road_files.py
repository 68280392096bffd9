"""The formats of maps, damaged ones, the cache, and cancelling."""

import bz2
import gzip
import os
import pickle
import re
import time

import numpy as np
import pytest
from pyproj import Transformer
from road_kit import BLOCKS, as_pbf, at, drawn, osm, place, saved

from routelab.instances.errors import InputError
from routelab.instances.roads import cache as stored
from routelab.instances.roads import prepared
from routelab.instances.roads.map_files.reading import is_road_file
from routelab.instances.roads.offline import with_roads

TOWN = osm(["ab oneway=yes name=Straße", "bc", "def", "ad", "be", "cf"])
ROUND = at((50, 0), (200, 0))
LEGS = np.array([[0, 150], [1_250, 0]])


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "roads"


def legs(path, **options):
    return with_roads(ROUND, path, **options).travel.distances.round().tolist()


def ways_first(text):
    lines = text.split("\n")
    return "\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]])


def negative(text):
    return re.sub('(id|ref)="', r'\1="-', text)


@pytest.mark.parametrize(
    "saving",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: "\r\n" + text.replace("\n", "\r\n"),
        lambda text: text.replace("</osm>", text.split("\n", 2)[2]),  # everything twice
        lambda text: (
            osm(["ab"])
            .split("\n")[-2]
            .replace('id="1"', 'id="9" action="delete"')
            .join([text.removesuffix("</osm>"), "</osm>"])
        ),
        ways_first,
        negative,
    ],
)
def test_a_map_is_the_same_however_it_was_saved_and_named(tmp_path, saving):
    path = saved(tmp_path, saving(TOWN), "download")
    assert is_road_file(path, path.read_bytes())
    assert legs(path) == LEGS.tolist()


@pytest.mark.parametrize("saving", [str, ways_first, negative])
def test_pbf_gives_what_xml_does(tmp_path, saving):
    path = as_pbf(saved(tmp_path, saving(TOWN))).rename(tmp_path / "download")
    assert is_road_file(path, path.read_bytes())
    assert legs(path) == LEGS.tolist()


def test_a_way_is_cut_where_the_file_lacks_a_node(tmp_path):
    path = saved(tmp_path, osm(["azb", "adeb"]))
    for one in (path, as_pbf(path)):
        assert with_roads(at((0, 0), (300, 0)), one).travel.distance(0, 1).round() == 1_100


@pytest.mark.parametrize(
    "data",
    [b"", b"id,lat,lon\n1,2,3", b"<gpx/>", b"PK\x03\x04", gzip.compress(b"text"), b"\x1f\x8b"],
    # An archive's bytes hold the time, and parallel workers must agree on the tests' names.
    ids=["empty", "table", "other XML", "zip", "packed text", "cut archive"],
)
def test_other_files_are_no_maps(data):
    assert not is_road_file("stops.csv", data)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("<html><body>Too many requests</body></html>", "not an OpenStreetMap file"),
        (TOWN[:-200], r"line \d+: the map is damaged or cut short"),
        (gzip.compress((TOWN + " " * 9_000).encode())[:-10], "archive is damaged or cut short"),
        (TOWN.replace('lat="0.00000000000"', 'lat="north"'), "node '97' lacks a valid"),
        (TOWN.replace('lat="0.00000000000"', 'lat="nan"'), "node '97' lacks a valid"),
        (osm(["ab highway=footway"]), "no road that a van may use"),
        (osm(["ab"], {}), "ways but not their nodes"),
        (osm(["abc oneway=yes"]), "there and back"),
        ('<graphml><graph><node id="n"/></graph></graphml>', "node 'n' has no numbers x and y"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "packed",
)
def test_a_bad_map_gets_a_message_with_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"town\.osm.*{message}"):
        legs(saved(tmp_path, content))


@pytest.mark.parametrize("packing", ["none", "lz4"])
def test_each_packing_of_a_pbf_file_gives_the_same_legs(tmp_path, packing):
    assert legs(as_pbf(saved(tmp_path, TOWN), packing)) == LEGS.tolist()


def test_a_pbf_file_that_is_cut_or_spoilt_anywhere_gives_a_message_or_the_map(tmp_path):
    data = as_pbf(saved(tmp_path, TOWN)).read_bytes()
    for k in range(0, len(data), 3):
        with pytest.raises(InputError):
            legs(saved(tmp_path, data[:k], "cut.pbf"))
        try:
            found = legs(saved(tmp_path, data[:k] + b"\xff" + data[k + 1 :], "spoilt.pbf"))
        except InputError:
            continue
        assert found == LEGS.tolist()


def graphml(crs, system="EPSG:4326", directed=True):
    """One way from a to b, two ways round by d and e, and a footpath back from b to a."""
    project = Transformer.from_crs("EPSG:4326", system, always_xy=True).transform
    xy = {letter: project(*place(*spot)) for letter, spot in BLOCKS.items()}

    def data(**values):
        return "".join(f'<data key="k{key}">{value}</data>' for key, value in values.items())

    def edge(letters, **values):
        line = ", ".join(f"{xy[letter][0]} {xy[letter][1]}" for letter in letters)
        inside = data(geometry=f"LINESTRING ({line})", **values)
        return f'<edge source="{letters[0]}" target="{letters[-1]}">{inside}</edge>'

    merged = {"highway": "['primary', 'tertiary']", "maxspeed": "[u'50', u'36']", "oneway": False}
    keys = ("x", "y", "crs", "geometry", "highway", "maxspeed", "oneway")
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        + "".join(f'<key id="k{key}" attr.name="{key}"/>' for key in keys)
        + f'<graph edgedefault="{"" if directed else "un"}directed">'
        + "".join(f'<node id="{n}">{data(x=xy[n][0], y=xy[n][1])}</node>' for n in "ab")
        + edge("ab", highway="residential", oneway=True, maxspeed="nan")
        + edge("ba", highway="['residential', 'footway']")
        + edge("adeb", **merged)
        + (edge("beda", **merged) if directed else "")
        + f"{data(crs=crs)}</graph></graphml>"
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("epsg:4326",),
        ("",),
        ("{'init': 'epsg:4326'}",),
        ("+init=epsg:4326",),
        ("epsg:4326", "EPSG:4326", False),
        ("EPSG:32636", "EPSG:32636"),
        ("+proj=utm +zone=36 +ellps=WGS84 +units=m +no_defs +type=crs", "EPSG:32636"),
        ("{'datum': 'WGS84', 'proj': 'utm', 'zone': 36, 'south': True}", "EPSG:32736"),
    ],
)
def test_graphml_is_read_in_degrees_or_projected(tmp_path, arguments):
    path = saved(tmp_path, graphml(*arguments), "graph.xml")
    assert is_road_file(path, path.read_bytes())
    travel = with_roads(at((50, 0), (200, 0), (100, 400), (200, 400)), path).travel
    assert travel.distances[:2, :2] == pytest.approx(LEGS, abs=0.01)
    assert travel.duration([2, 3], [3, 2]) == pytest.approx([10 / 0.78] * 2, abs=0.001)
    assert drawn(travel.streets.paths([(1, 0)])[0])[1:-1] == [BLOCKS[n] for n in "beda"]


@pytest.mark.parametrize(("crs", "message"), [("", "names no crs"), ("mine", "'mine' is unknown")])
def test_projected_graphml_needs_its_coordinate_system(tmp_path, crs, message):
    with pytest.raises(InputError, match=message):
        legs(saved(tmp_path, graphml(crs, "EPSG:32636")))


def work(path, instance=ROUND, **options):
    """Return whether the streets were joined, and whether their paths were prepared."""
    calls = []
    prepared.forget()
    with_roads(instance, path, watch=lambda *call: calls.append(call), **options)
    assert all(0 <= share <= 1 for _, share in calls)
    return ("Joining the streets", 0) in calls, ("Preparing the map's paths", 0) in calls


def test_the_cache_goes_by_content_and_speeds(tmp_path):
    path = saved(tmp_path, TOWN)
    assert work(path) == (True, True)
    assert work(saved(tmp_path, TOWN, "copy.osm")) == (False, False)
    assert legs(path) == LEGS.tolist()
    assert work(path, speeds={"residential": 20}) == (False, True)
    assert work(path, at((50, 0), (210, 0))) == (False, False)
    assert legs(saved(tmp_path, TOWN.replace('v="yes"', 'v="-1"'))) == LEGS.T.tolist()


@pytest.mark.parametrize("damage", ["emptied", "cut", "changed", "exchanged", "pickled"])
def test_a_damaged_cache_is_harmless(tmp_path, cache, damage):
    path = saved(tmp_path, TOWN)
    legs(path)
    contents = {file: file.read_bytes() for file in cache.iterdir()}
    for (file, data), other in zip(contents.items(), np.roll(list(contents), 1), strict=True):
        spoilt = {
            "cut": data[:-99],
            "changed": data[:-70] + b"?" * 9 + data[-61:],
            "exchanged": contents[other],
        }
        file.write_bytes(spoilt.get(damage, b""))
        if damage == "pickled":
            file.write_bytes(pickle.dumps({"weights": np.array([{}])}))
    assert work(path) == (True, True)
    assert work(path) == (False, False)
    assert legs(path) == LEGS.tolist()


def test_a_cache_that_cannot_be_written_is_harmless(tmp_path, cache):
    cache.parent.write_text("a file where the folder should be")
    assert legs(saved(tmp_path, TOWN)) == LEGS.tolist()


def test_the_cache_drops_what_was_unused_longest(cache, monkeypatch):
    monkeypatch.setattr(stored, "MOST_BYTES", 20_000)
    for age, name in enumerate("ab"):
        stored.store(name, {"x": np.zeros(1_000)})
        os.utime(cache / f"{name}.arrays", (time.time() - 100 + age,) * 2)
    assert stored.load("a")
    stored.store("c", {"x": np.zeros(1_000)})
    stored.store("huge", {"x": np.zeros(3_000)})
    assert sorted(file.stem for file in cache.iterdir()) == ["a", "c"]


@pytest.mark.parametrize("form", [lambda path: path, as_pbf], ids=["xml", "pbf"])
@pytest.mark.parametrize("cancelled", [KeyboardInterrupt, RuntimeError])
def test_the_watch_can_cancel_at_any_of_its_calls(tmp_path, monkeypatch, form, cancelled):
    monkeypatch.setattr(stored, "MOST_BYTES", 0)
    path, calls = form(saved(tmp_path, TOWN)), []
    with_roads(ROUND, path, watch=lambda *call: calls.append(call))
    assert len(calls) > 10
    for last in range(len(calls)):
        left = list(range(last))
        prepared.forget()

        def watch(doing, share, left=left):
            if not left:
                raise cancelled
            left.pop()

        with pytest.raises(cancelled):
            with_roads(ROUND, path, watch=watch)


def test_paths_are_remembered(tmp_path):
    streets, calls = with_roads(ROUND, saved(tmp_path, TOWN)).travel.streets, []
    for _ in range(2):
        streets.paths([(0, 1), (1, 0), (0, 1)], lambda *call: calls.append(call))
    assert [share for _, share in calls] == [0, 0.5]
