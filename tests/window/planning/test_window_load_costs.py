"""The options of the load-dependent objectives, line width by load, and the comparison."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from window_driver import solomon_file

from routelab.app.window.review.energy_dialog import EnergyDialog
from routelab.app.window.review.energy_sweep import AS_IT_IS
from routelab.instances.evaluation import evaluate
from routelab.solvers import load_dependent
from routelab.solvers.jit import compilation

ROWS = [(10, 0, 20), (10, 10, 1), (0, 10, 2), (-10, 5, 9), (-12, -4, 3), (3, -9, 14)]


@pytest.fixture
def small(launch, tmp_path):
    compilation.load(load_dependent.GROUP)
    solomon_file(tmp_path / "small.txt", ROWS)
    return launch(tmp_path / "small.txt")


def choose(app, choice, text):
    choice.setCurrentText(text)
    app.settle()
    return app.document.scene.instance


def comparison(app, seconds=0.03):
    app.press("compare-energy")
    dialog = app.window.findChild(EnergyDialog)
    dialog.seconds.setValue(seconds)
    dialog.again.click()
    return dialog


def test_the_form_sets_each_option_and_greys_out_searches_that_refuse(small):
    form, rules = small.views.method, small.views.method.load_rules
    assert not rules.isVisible()
    choose(small, form.objective, "energy")
    assert (rules.tare.value(), rules.return_leg.isVisible()) == (0.15 * 30, False)
    assert not form.search.choose("tabu")
    small.type_into(rules.tare, 7)
    small.settle()
    choose(small, rules.flow, "collected")
    small.type_into(rules.vehicles, 4)
    small.settle()
    instance = choose(small, rules.fleet_rule, "exactly")
    assert (instance.tare, instance.flow, instance.every_vehicle) == (7, "collection", True)
    small.solve()
    figures = small.document.figures.evaluation
    assert (figures.vehicles, figures.feasible) == (4, True)
    assert small.views.plan.cost.figure.text() == f"{figures.cost:,.2f}"
    choose(small, form.objective, "latency")
    assert choose(small, rules.return_leg, "counts").return_leg
    assert not small.views.convergence.canvas.cost.curves  # a run under energy is no latency


def test_more_vehicles_than_stops_are_refused_and_the_form_goes_back(small):
    rules = small.views.method.load_rules
    choose(small, small.views.method.objective, "latency")
    choose(small, rules.fleet_rule, "exactly")
    small.type_into(rules.vehicles, 9)
    small.settle()
    assert "the fleet has 9" in small.views.banner.message
    assert rules.vehicles.value() == 5


def test_line_width_follows_the_load_on_board(small):
    small.solve()
    plain = small.views.map.grab().toImage()
    small.press("by-load")
    picture = small.views.map.picture
    loads = [
        load
        for route in small.document.figures.evaluation.routes
        for load in (route.start_load[0], *route.load[:, 0])
    ]
    assert picture.bands.steps.tolist() == [-(-8 * load // 30) for load in loads]
    assert small.views.map.grab().toImage() != plain
    assert small.window.bars.actions["by-load"].isChecked()


def test_the_comparison_shows_both_plans_for_each_fleet_and_hands_one_over(small):
    dialog = comparison(small)
    small.until(lambda: not dialog.busy)
    assert sorted(dialog.found) == [AS_IT_IS, 2, 3, 4, 5, 6]
    for found in dialog.found.values():
        sides = found.pair.shortest, found.pair.lightest
        short, light = (evaluate(found.pair.instance, side.tours.plan()) for side in sides)
        assert short.distance <= light.distance
        assert light.cost <= short.cost
        assert found.vehicles in (AS_IT_IS, short.vehicles)
    sizes, energies = dialog.plot.curves["cost", "lightest"].getData()
    assert energies.tolist() == [dialog.found[size].pair.lightest.totals.cost for size in sizes]
    small.click(dialog.plot.canvas.viewport(), dialog.plot.position(3).toPoint())
    QTest.keyClick(dialog.plot, Qt.Key.Key_Right)
    assert [half.vehicles.figure.text() for half in dialog.halves] == ["4", "4"]
    assert dialog.halves[1].cost.figure.text() == f"{energies[2]:,.2f}"
    dialog.halves[1].use.click()
    small.until(lambda: small.document.runs)
    small.settle()
    figures = small.document.figures.evaluation
    assert (figures.cost, figures.feasible) == (pytest.approx(energies[2]), True)


def test_cancel_ends_a_long_comparison(small):
    dialog = comparison(small, seconds=1000)
    small.until(lambda: "Solving" in dialog.note.text())
    dialog.cancel.click()
    small.until(lambda: small.window.tasks.idle)
    assert (dialog.note.text(), dialog.cancel.text()) == ("Cancelled.", "Close")


def test_a_mixed_fleet_is_compared_without_a_plot(launch):
    app = launch("sample:mixed-fleet")
    dialog = comparison(app, seconds=0.2)
    app.until(lambda: not dialog.busy)
    assert (list(dialog.found), dialog.plot.isVisible()) == ([AS_IT_IS], False)
