"""Run, Pause, Step, Stop and Continue, and the list of runs."""

import pytest
from PySide6.QtCore import Qt
from window_driver import cells, solomon_file

from routelab.instances.evaluation import evaluate
from routelab.solvers import registry
from routelab.solvers.running.run import Run
from routelab.widgets.common.text import number


def test_the_window_opens_on_a_sample_that_is_ready_to_run(app):
    assert app.window.windowTitle() == "clustered - Routelab"
    names = ("run", "pause", "step", "stop", "continue", "export-csv")
    assert [name for name in names if app.enabled(name)] == ["run", "step"]


def test_a_run_ends_at_its_limit_and_shows_the_evaluation_of_its_best_plan(solved):
    assert solved.iterations == 300
    expected = evaluate(solved.document.scene.instance, solved.document.shown.best.tours.plan())
    assert solved.views.plan.cost.figure.text() == number(expected.cost)
    assert cells(solved.views.plan.routes, "Stops") == [str(len(r.stops)) for r in expected.routes]
    assert solved.views.map.showing.word == "Best"


def test_a_step_of_a_paused_search_is_one_iteration(app):
    app.search()
    before = app.pause()
    app.press("step")
    app.until(lambda: app.iterations > before)
    assert app.iterations == before + 1
    assert app.control.state == "paused"


def test_the_first_step_shows_the_beginning_of_the_construction(app):
    app.views.method.constructor.setCurrentText("solomon-i1")
    app.press("step")
    app.until(lambda: app.document.figures)
    assert 0 < len(app.views.map.picture.drawing.tours.stops) < 100
    assert app.views.plan.verdict.text().startswith("Building")


def test_a_changed_parameter_reaches_the_running_search(app, monkeypatch):
    changes, change = [], Run.change
    monkeypatch.setattr(
        Run, "change", lambda run, *what: (changes.append(what), change(run, *what))
    )
    app.search()
    form = app.views.method.forms[registry.DEFAULT_SEARCH]
    parameter = next(p for p in form.method.parameters if p.kind == "float")
    app.type_into(form.fields[parameter.name], parameter.high)
    app.until(lambda: app.control.entry.trace.marks)
    assert changes == [(f"{form.method.name}.{parameter.name}", parameter.high)]
    assert not app.views.method.search.isEnabled()


def test_continuing_starts_from_the_shown_plan_and_keeps_the_earlier_run(solved):
    first = solved.document.shown
    solved.press("continue")
    solved.finish()
    second = solved.document.shown
    assert solved.document.runs == [first, second]
    assert second.trace.samples[1].best_cost == first.best.totals.cost
    assert second.best.totals.cost <= first.best.totals.cost + 1e-6


def test_earlier_runs_overlay_the_plot_until_they_are_unticked(solved):
    first = solved.document.shown
    solved.views.method.search.setCurrentText("none")
    solved.solve()
    curves = solved.views.convergence.canvas.cost.curves
    assert curves[first.trace, "earlier"].getData()[1][-1] == first.best.totals.cost
    solved.views.runs.item(1).setCheckState(Qt.CheckState.Unchecked)
    assert (first.trace, "earlier") not in curves

    solved.click_row(solved.views.runs, 1)
    assert solved.views.map.picture.drawing.tours is first.best.tours
    solved.press("clear-runs")
    assert solved.document.runs == [first]


def test_a_run_keeps_its_icon_so_that_the_pixmap_cache_does_not_fill(solved):
    runs = solved.views.runs
    first = runs.item(0).icon().cacheKey()
    solved.views.method.search.setCurrentText("none")
    solved.solve()
    assert runs.item(1).icon().cacheKey() == first != runs.item(0).icon().cacheKey()


def test_the_plot_goes_by_seconds_or_by_iterations(solved):
    plot, entry = solved.views.convergence, solved.document.shown
    assert plot.canvas.cost.curves[entry.trace, "best"].getData()[0][-1] == entry.snapshot.seconds
    plot.axis.buttons["Iterations"].click()
    assert plot.canvas.vehicles.curves[entry.trace, "current"].getData()[0][-1] == 300


def test_the_map_shows_the_current_or_the_best_plan(app):
    app.search()
    entry = app.control.entry
    app.until(lambda: entry.current is not entry.best)
    assert app.views.map.picture.drawing.tours is entry.current.tours
    app.views.map.showing.buttons["Best"].click()
    assert app.views.map.picture.drawing.tours is entry.best.tours


def test_an_error_in_the_worker_keeps_the_window_and_the_plan(app, monkeypatch):
    app.search()
    with monkeypatch.context() as patch:
        patch.setattr(Run, "advance", lambda run, single=False: 1 / 0)
        app.finish()
    assert "ZeroDivisionError" in app.views.banner.message
    assert app.document.shown.best.totals.unserved == 0
    assert app.enabled("export-csv")
    app.solve()
    assert (app.iterations, app.views.banner.message) == (300, "")


def test_another_rounding_changes_the_figures_of_the_shown_plan(solved):
    exact = solved.document.plan.totals.distance
    solved.views.method.rounding.setCurrentText("round")
    solved.settle()
    rounded = solved.document.figures.evaluation.distance
    assert rounded == round(rounded) != exact
    assert solved.views.plan.cost.figure.text() == number(rounded)
    assert "(exact)" in solved.views.runs.item(0).text()


def test_the_chosen_objective_is_the_instances(app):
    app.views.method.objective.setCurrentText("product")
    app.settle()
    app.solve()
    product = app.document.figures.evaluation.objective
    assert app.views.plan.remark.text() == f"Product {number(product)}"


def test_a_stop_that_cannot_be_served_is_listed_with_the_reason(launch, tmp_path):
    app = launch(solomon_file(tmp_path / "heavy.txt", [(10, 0, 5), (0, 10, 106), (5, 5, 5)]))
    app.solve()
    assert cells(app.views.plan.unserved, "Unserved") == ["2"]
    assert "106" in app.views.plan.reason.text()
    assert cells(app.views.stops, "Route") == ["1", "unserved", "1"]


@pytest.mark.parametrize("rows", [[], [(0, 0, 1)], [(3, 4, 99)]])
def test_every_view_copes_with_next_to_nothing(launch, tmp_path, rows):
    app = launch(solomon_file(tmp_path / "tiny.txt", rows))
    app.solve(5)
    for tab in ("schedule", "stops", "convergence"):
        app.press(tab)
        app.window.grab()
    assert app.views.banner.message == ""
    assert app.views.plan.cost.figure.text() == "0"
