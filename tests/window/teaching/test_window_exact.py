"""The proof of `exact` in the window."""

import threading

import numpy as np
from window_driver import solomon_file


def open_stops(app, tmp_path, count):
    rows = np.random.default_rng(0).integers(1, (99, 99, 7), (count, 3)).tolist()
    solomon_file(tmp_path / "stops.txt", rows, vehicles=25)
    app.open(tmp_path / "stops.txt")
    app.views.method.search.setCurrentText("exact")


def bound_curve(app):
    [curve] = (
        c for (_, kind), c in app.views.convergence.canvas.cost.curves.items() if kind == "bound"
    )
    return curve.getData()[1]


def test_a_run_ends_with_its_proof_which_holds_for_its_own_rules_only(app, tmp_path):
    open_stops(app, tmp_path, 12)
    app.press("run")
    app.finish()
    document = app.window.document
    assert app.window.control.ending == "Finished. Proven optimal"
    assert app.views.plan.proof.text() == "Proven optimal"
    assert bound_curve(app)[-1] == document.shown.best.totals.cost
    document.change_rules(lambda old: old.with_rules(rounding="round", objective="distance"))
    app.until(app.views.plan.proof.isHidden)


def test_stop_in_a_pause_gives_the_gap_and_frees_the_solver(app, tmp_path):
    open_stops(app, tmp_path, 70)
    app.search()
    app.until(lambda: app.window.control.entry.trace.bounded)
    app.pause()
    app.press("stop")
    app.finish()
    assert app.window.control.ending.startswith("Stopped. Proven gap ")
    assert "lower bound" in app.views.plan.proof.text()
    assert 0 < bound_curve(app)[-1] < app.window.document.shown.best.totals.cost
    app.until(lambda: all(thread.name != "HiGHS" for thread in threading.enumerate()))
