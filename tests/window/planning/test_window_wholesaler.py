"""A wholesaler's Monday, from its two tables to a plan in the window."""

import pytest
from import_driver import ImportDriver
from window_driver import cells, shown

from routelab.app.window.importing.dialog import ImportDialog
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

HOUR = 3600


def import_monday(app, data):
    app.window.files.open(str(data / "wholesaler" / "monday.csv"))
    user = ImportDriver(shown(app, ImportDialog), app.qtbot)
    user.settle()
    user.give_file(user.form.tables["fleet"], data / "wholesaler" / "fleet.csv")
    user.type_into(user.form.depot, "48.411048,15.611893")
    return user


@pytest.mark.parametrize("on_roads", [False, True])
def test_every_order_with_a_place_is_served(app, data, on_roads):
    user = import_monday(app, data)
    if on_roads:
        user.give_file(user.dialog.side.source.choose, data / "osm" / "krems.osm.gz")
    imported = user.confirm()
    app.until(lambda: app.document.scene.instance is imported)
    app.settle()
    assert bool(imported.travel.streets) == on_roads
    assert sum(stop.found_as == "house" for stop in imported.stops) == 24 * on_roads
    for group in Run(app.document.scene.instance, Settings()).kernels:
        compilation.compile_in_child(group=group)  # it may take longer than the driver waits
    app.solve(100)
    instance, evaluation = app.document.scene.instance, app.document.figures.evaluation
    assert evaluation.feasible and not instance.let_go
    assert all(instance.stops[left.stop].place is None for left in evaluation.unserved)
    assert any(text.startswith("Reload") for text in cells(app.views.itinerary, "Activity"))
    for route in evaluation.routes:
        stops = [instance.stops[stop] for stop in route.stops]
        for stop, start in zip(stops, route.start, strict=True):
            assert any(opens - 1 <= start <= closes + 1 for opens, closes in stop.windows)
            assert not stop.skills or "Cool" in instance.fleet[route.vehicle_type].name
        assert route.duration <= 6 * HOUR + 1 or len(route.pauses) > len(route.reloads)
    assert max(route.start.max() for route in evaluation.routes) > 14 * HOUR
