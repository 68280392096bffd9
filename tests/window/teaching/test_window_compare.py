"""Comparing two plans: matched routes, legs, stops and figures."""

from itertools import permutations

import numpy as np
import pytest
from planner_bench import Blocks, town
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from window_driver import cells

from routelab.app.window.review.compare_dialog import CompareDialog
from routelab.instances.io.formats import read_instance
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.widgets.common.scene import Scene
from routelab.widgets.tables.differences import Differences

LEFT = Qt.MouseButton.LeftButton


def line_file(folder, stops=5, uphill=0):
    """Write nodes along a line, 10 apart. A leg away from the depot is longer by `uphill`."""
    nodes = range(stops + 1)
    rows = (" ".join(str(10 * abs(a - b) + uphill * (b > a)) for b in nodes) for a in nodes)
    lines = ["NAME: line", "TYPE: CVRP", f"DIMENSION: {stops + 1}", "CAPACITY: 100"]
    lines += ["EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX"]
    lines += ["EDGE_WEIGHT_SECTION", *rows, "DEMAND_SECTION"]
    lines += [*(f"{k + 1} {10 * bool(k)}" for k in nodes), "DEPOT_SECTION", "1", "-1", "EOF"]
    (folder / "line.vrp").write_text("\n".join(lines) + "\n")
    return folder / "line.vrp"


def tours(*routes):
    """A visit is a stop, or a stop and its share."""
    visits = ([Visit(*v) if isinstance(v, tuple) else Visit(v) for v in r] for r in routes)
    return Tours.of(Plan(tuple(Route(tuple(each)) for each in visits)))


def scene_of(folder, **options):
    return Scene.of(read_instance(line_file(folder, **options)))


def test_the_order_of_the_routes_is_no_difference(tmp_path):
    a, b = tours([0, 1], [2], [3, 4]), tours([3, 4], [0, 1], [2])
    found = Differences.of(scene_of(tmp_path), a, b)
    assert found.routes == [(0, 1, ""), (1, 2, ""), (2, 0, "")]
    assert found.legs == found.stops == []
    assert found.drawings[1].colours.tolist() == found.drawings[0].colours[[2, 0, 1]].tolist()


@pytest.mark.parametrize(("uphill", "legs"), [(0, 0), (3, 8)])
def test_a_reversed_route_has_other_legs_only_on_an_asymmetric_matrix(tmp_path, uphill, legs):
    found = Differences.of(scene_of(tmp_path, uphill=uphill), tours([0, 1, 2]), tours([2, 1, 0]))
    assert found.routes == [(0, 0, "reversed")]
    assert [lone.turned for lone in found.legs] == [True] * legs
    # Out and back is 60 either way, with three legs uphill in A and one in B.
    assert [each.distance for each in found.evaluations] == [60 + 3 * uphill, 60 + uphill]


def test_a_leg_that_is_driven_twice_counts_twice(tmp_path):
    found = Differences.of(scene_of(tmp_path), tours([0], [1]), tours([0, 1]))
    assert sorted((lone.side, *sorted(lone.leg)) for lone in found.legs) == [
        (0, 0, 1),
        (0, 0, 2),
        (1, 1, 2),
    ]


@pytest.mark.parametrize("seed", range(5))
def test_matched_routes_share_as_many_stops_as_any_matching(tmp_path, seed):
    random = np.random.default_rng(seed)
    a, b = ([r.tolist() for r in np.array_split(random.permutation(14), k)] for k in (3, 5))
    found = Differences.of(scene_of(tmp_path, stops=14), tours(*a), tours(*b))
    most = max(sum(len({*x} & {*y}) for x, y in zip(a, p, strict=True)) for p in permutations(b, 3))
    assert sum(stop.moved for stop in found.stops) == 14 - most


def test_other_parts_and_unserved_stops_are_named(tmp_path):
    a = tours([0, (1, 0.5)], [(1, 0.5), 2], [3])
    b = tours([(1, 0.2), 2], [0, (1, 0.8)], [4])
    found = Differences.of(scene_of(tmp_path), a, b)
    assert [(each.stop, each.change) for each in found.stops] == [
        (1, "other parts"),
        (3, "served only in A"),
        (4, "served only in B"),
    ]
    assert [pair.change for pair in found.routes][2:] == ["only in A", "only in B"]
    assert len(Differences.of(scene_of(tmp_path), tours(), b).routes) == 3


def test_the_dialog_shows_legs_stops_and_figures_on_linked_maps(launch, tmp_path):
    app = launch(line_file(tmp_path))
    app.document.add_run("first", (), tours([0, 1, 2], [3, 4]))
    assert not app.enabled("compare")
    app.document.add_run("second", (), tours([2, 3, 4], [1, 0]))
    app.window.activateWindow()
    app.until(app.window.isActiveWindow)
    both = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
    QTest.keyClick(app.window, Qt.Key.Key_C, both)
    dialog = app.window.findChild(CompareDialog)
    app.until(lambda: not dialog.busy)
    figures, tables = dialog.tables.figures, dialog.tables.tables
    assert cells(figures, "A")[:2] == ["2", "160"]  # 60 + 100
    assert cells(figures, "Change")[:2] == ["same", "-20"]  # 100 + 40
    assert cells(figures, "%")[1] == "-12.50"
    assert cells(tables["Routes"], "Stops") == ["loses 1", "gains 1"]
    assert cells(tables["Stops"], "Change")[:2] == ["other route", "other legs"]
    left, right = (card.map for card in dialog.cards)
    assert left.picture.layer.legs().pairs() == [(2, 3), (0, 4)]
    assert right.picture.layer.legs().pairs() == [(3, 4), (0, 2)]

    app.click(dialog.tables.tabs.tabBar(), dialog.tables.tabs.tabBar().tabRect(2).center())
    app.click_row(tables["Stops"], 0)
    assert left.picture.selection.stop == right.picture.selection.stop == 2
    before = right.picture.camera
    QTest.mousePress(left, LEFT, pos=QPoint(200, 20))
    QTest.mouseMove(left, QPoint(260, 20))
    QTest.mouseRelease(left, LEFT, pos=QPoint(260, 20))
    assert left.picture.camera.x == right.picture.camera.x < before.x

    app.click(dialog.directed, QPoint(8, dialog.directed.height() // 2))
    app.until(lambda: not dialog.busy)
    assert "reversed" in cells(tables["Legs"], "Other plan")
    QTest.keyClick(dialog.choices[0], Qt.Key.Key_Down)
    app.until(lambda: not dialog.busy)
    assert dialog.note.text() == "The two plans have the same routes."


def test_both_maps_have_their_streets_and_closing_leaves_no_lookup_behind(app):
    streets = Blocks()
    app.window.projects.autosave.timer.setInterval(3_600_000)  # no project can hold such streets
    app.document.adopt("town", town(streets))
    app.settle()
    for routes in (([0, 1], [2]), ([0, 2], [1]), ([2, 1, 0],)):
        app.document.add_run("by hand", (), tours(*routes))
    app.press("compare")
    dialog = app.window.findChild(CompareDialog)
    maps = [card.map for card in dialog.cards]
    app.until(lambda: all(m.backdrop and not m.picture.paths.missing(m.picture.legs) for m in maps))
    streets.gate.clear()
    QTest.keyClick(dialog.choices[0], Qt.Key.Key_Up)
    app.until(lambda: not dialog.busy)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    app.qtbot.wait(20)
    streets.gate.set()
    app.until(lambda: app.window.tasks.idle)
    assert not app.views.banner.message
