"""What is read of a map before any vehicle is considered: its atlas and its directory."""

import numpy as np
import pytest
import shapely
from road_kit import BLOCKS, as_pbf, drawn, osm, place, saved, tags_of

from routelab.instances.roads import prepared


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "cache"))


@pytest.fixture(params=[lambda path: path, as_pbf], ids=["xml", "pbf"])
def read(request, tmp_path):
    """Opens a map's text in each format, as it comes back from the cache."""

    def opened(text):
        path = request.param(saved(tmp_path, text))
        prepared.open_map(path)
        prepared.forget()
        return prepared.open_map(path)

    return opened


def with_more(text, *elements):
    return text.replace("</osm>", "".join(elements) + "</osm>")


def tagged(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags_of(tags).items())


def way(number, letters, tags=""):
    refs = "".join(f'<nd ref="{ord(letter)}"/>' for letter in letters)
    return f'<way id="{number}">{refs}{tagged(tags)}</way>'


def relation(number, members, tags):
    """A member is ROLE:LETTER for a node, or ROLE:NUMBER for a way."""
    listed = "".join(
        f'<member role="{role}" type="{"way" if ref.isdigit() else "node"}" '
        f'ref="{ref if ref.isdigit() else ord(ref)}"/>'
        for role, ref in (member.split(":") for member in members.split())
    )
    return f'<relation id="{number}">{listed}{tagged(tags)}</relation>'


def edges(atlas):
    return ["".join(map(chr, ends)) for ends in atlas.nodes[atlas.tails].reshape(-1, 2)]


def houses(directory):
    columns = [getattr(directory, c) for c in ("street", "number", "postcode", "town", "suburb")]
    labels = (" ".join(directory.texts[k] for k in row if k) for row in zip(*columns, strict=True))
    return dict(zip(labels, drawn(directory.places), strict=True))


def test_the_atlas_has_paths_and_ferries_with_the_tags_that_matter(read):
    text = osm(["abc name=High maxweight=6 lit=yes", "be highway=steps"])
    atlas = read(with_more(text, way(8, "ef", "route=ferry duration=0:10"), way(9, "ad"))).atlas()
    assert edges(atlas) == ["ab", "bc", "be", "ef"]
    assert [atlas.tag_sets[k] for k in atlas.way_tags[1:]] == [
        {"highway": "residential", "maxweight": "6"},
        {"highway": "steps"},
        {"route": "ferry", "duration": "0:10"},
    ]
    assert [atlas.names[k] for k in atlas.name_of] == ["High", "High", "", ""]


@pytest.mark.parametrize(
    ("tags", "cut"),
    [
        *((tags, True) for tags in ("barrier=gate", "highway=stop", "traffic_calming=hump")),
        *((tags, True) for tags in ("maxheight=3", "access=no", "railway=level_crossing")),
        *((tags, False) for tags in ("highway=street_lamp", "note=bend", "addr:housenumber=1")),
    ],
)
def test_a_way_is_cut_at_a_node_that_matters(read, tags, cut):
    atlas = read(osm(["abc"], marked={"b": tags})).atlas()
    assert edges(atlas) == (["ab", "bc"] if cut else ["ac"])
    assert [atlas.tag_sets[k] for k in atlas.node_tags if k] == [tags_of(tags)] * cut


def test_a_part_of_an_atlas_is_joined_up_where_only_a_path_met_it(read):
    ways = ["abcfed", "be highway=path"]
    atlas = read(osm(ways, marked={"f": "highway=traffic_signals"})).atlas()
    part = atlas.only(atlas.ways == 1)
    assert edges(part) == ["af", "fd"]
    assert drawn(part.points) == [BLOCKS[letter] for letter in "abcffed"]
    assert part.bounds.tolist() == [0, 4, 7]
    assert not len(atlas.only(atlas.ways == 0).points)


def test_lines_show_roads_and_named_paths_with_the_towns(read):
    ways = ["ab highway=primary", "bc highway=path name=Lane", "be highway=path"]
    marked = {"d": "place=village name=Au", "f": "place=locality name=Field"}
    outlines = (way(8, "abeda", "place=village name=Au"), way(9, "bcfeb", "place=town name=Berg"))
    lines = read(with_more(osm(ways, marked=marked), *outlines)).lines()
    assert lines.rank.tolist() == [2, 0]
    assert [lines.names[k] for k in lines.name_of] == ["", "Lane"]
    assert (lines.towns.names, lines.towns.rank.tolist()) == (("Au", "Berg"), [1, 2])
    assert drawn(lines.towns.places) == [(0, 400), (450, 200)]


def test_houses_are_on_nodes_buildings_and_multipolygons(read):
    marked = {
        "a": "addr:housenumber=1 addr:street=High addr:postcode=3500 addr:city=Krems",
        "c": "addr:conscriptionnumber=77 addr:place=Egelsee",
        "f": "addr:housenumber=4 addr:street=High addr:place=Stein",
    }
    text = with_more(
        osm(["abc"], marked=marked),
        way(5, "abeda", "addr:housenumber=2 addr:street=High"),
        way(6, "bcf"),
        way(7, "feb"),
        way(8, "xyzx", "addr:housenumber=9 addr:street=Beyond"),
        relation(1, "outer:6 outer:7", "type=multipolygon addr:housenumber=3 addr:street=High"),
    )
    assert houses(read(text).directory()) == {
        "High 1 3500 Krems": (0, 0),
        "Egelsee 77": (600, 0),
        "High 4 Stein": (600, 400),
        "High 2": (150, 200),
        "High 3": (450, 200),
    }


@pytest.mark.parametrize("name", ["name=High", ""])
def test_a_relation_gives_houses_their_street(read, name):
    marked = {"d": "addr:housenumber=1", "f": "addr:housenumber=3 addr:street=Own"}
    text = with_more(
        osm(["abc name=High"], marked=marked),
        way(5, "abeda", "addr:housenumber=2"),
        relation(1, "street:1 house:d house:5 house:f", f"type=associatedStreet {name}"),
    )
    assert set(houses(read(text).directory())) == {"High 1", "High 2", "Own 3"}


def test_an_interpolation_line_runs_from_number_to_number(read):
    marked = {"a": "addr:housenumber=1", "f": "addr:housenumber=9", "c": "addr:housenumber=13"}
    line = way(5, "adefc", "addr:interpolation=odd addr:street=High")
    directory = read(with_more(osm(["ab"], marked=marked), line)).directory()
    labels = list(houses(directory))
    assert [
        (labels[first], labels[last], step, drawn(points))
        for first, last, step, points in directory.interpolations
    ] == [
        ("High 1", "High 9", "odd", [BLOCKS[letter] for letter in "adef"]),
        ("High 9", "High 13", "odd", [BLOCKS[letter] for letter in "fc"]),
    ]


def test_only_areas_with_a_whole_border_are_kept(read):
    town = "type=boundary boundary=administrative admin_level=8"
    text = with_more(
        osm(["be"]),
        way(5, "bade"),
        way(6, "bcfe"),
        way(7, "bze"),
        relation(1, "outer:1 outer:5 admin_centre:a", f"{town} name=West"),
        relation(2, "outer:6 outer:1", "type=boundary boundary=postal_code postal_code=3500"),
        relation(3, "outer:1 outer:5 outer:99", f"{town} name=Lacks+a+way"),
        relation(4, "outer:5 outer:7", f"{town} name=Lacks+a+node"),
        relation(5, "outer:5", f"{town} name=Open"),
    )
    areas = read(text).directory().areas
    assert [area[:3] for area in areas] == [("West", "", 8), ("", "3500", 0)]
    inside = shapely.contains_xy(shapely.from_wkb([a.shape for a in areas]), *place(100, 100))
    assert inside.tolist() == [True, False]


def test_streets_and_towns_have_their_other_names(read):
    street = "ab name=Katu name:sv=Gatan alt_name=Tie;Kuja name:etymology=No"
    directory = read(osm([street], marked={"d": "place=city name=Turku name:sv=Åbo"})).directory()
    assert set(directory.other_names) == {
        *(("Katu", other) for other in ("Gatan", "Tie", "Kuja")),
        ("Turku", "Åbo"),
    }
    assert directory.lines.names == ("", "Katu")


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [
        ("Straße", "UTF-8", "utf-8"),
        ("Straße", "UTF-8", "cp1252"),
        ("Łąka", "ISO-8859-2", "iso-8859-2"),
        ("Łąka", "UTF-16", "utf-16"),
    ],
)
def test_a_name_is_whole_however_late_it_comes(tmp_path, name, declared, encoding):
    text = osm([f"ab name={name}"]).replace("UTF-8", declared)
    text = text.replace("<way", " " * 70_000 + "<way")
    assert prepared.open_map(saved(tmp_path, text.encode(encoding))).atlas().names == ("", name)


def test_a_graph_keeps_names_lights_and_the_strictest_of_merged_tags(tmp_path):
    keys = ("x", "y", "highway", "access", "name", "maxspeed")

    def data(**values):
        return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())

    merged = data(highway="['path', 'service']", access="['no', 'yes']", name="""["L'Eau"]""")
    text = (
        f"<graphml>{''.join(f'<key id={key!r} attr.name={key!r}/>' for key in keys)}<graph>"
        f'<node id="a">{data(x=1, y=1, highway="stop")}</node><node id="b">{data(x=1, y=2)}</node>'
        f'<edge source="a" target="b">{merged}{data(maxspeed=30)}</edge>'
        f'<edge source="b" target="a">{merged}{data(maxspeed=50)}</edge></graph></graphml>'
    )
    atlas = prepared.open_map(saved(tmp_path, text, "a.graphml")).atlas()
    assert [atlas.tag_sets[k] for k in np.append(atlas.way_tags, atlas.node_tags)] == [
        tags_of("highway=path access=no oneway=no maxspeed=30 maxspeed:backward=50"),
        {"highway": "stop"},
        {},
    ]
    assert atlas.names == ("", "L'Eau")
