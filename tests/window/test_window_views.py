"""The map, the shared selection, the forms and the themes, in the real window."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from window_driver import cells, solomon_file

from routelab.app.window.common import appearance
from routelab.app.window.shell.bars import EXPORT_MENU, MENUS
from routelab.solvers import registry
from routelab.widgets.common.scene import Selection
from routelab.widgets.common.theme import DARK, LIGHT
from routelab.widgets.panels.parameter_form import ParameterForm


def test_a_stop_clicked_on_the_map_is_selected_in_every_view(solved):
    solved.click(solved.views.map, solved.pixel_of(17))
    assert solved.document.selection == Selection(stop=17)
    assert solved.views.stops.currentIndex().row() == 17
    route = next(k for k, stops in enumerate(solved.document.plan.tours) if 17 in stops)
    assert solved.views.plan.routes.currentIndex().row() == route
    solved.click(solved.views.map, QPoint(4, 120))
    assert solved.document.selection == Selection()
    assert not solved.views.plan.routes.selectionModel().hasSelection()


def test_a_route_clicked_in_the_table_fades_the_others_on_the_map(launch, tmp_path):
    app = launch(solomon_file(tmp_path / "two.txt", [(30, 0, 20), (0, 40, 20)]))
    app.solve(5)
    picture = app.views.map.picture
    other = int(picture.drawing.tours.stops[0])
    full = picture.theme.route(int(picture.drawing.colours[0]))

    def painted():
        image = app.views.map.grab().toImage()
        return image.pixelColor(app.pixel_of(other) * image.devicePixelRatio())

    assert painted() == full
    app.click_row(app.views.plan.routes, 1)
    assert painted() != full


def test_a_route_clicked_in_the_schedule_unfolds_into_its_visits(solved):
    solved.press("schedule")
    chart = solved.views.schedule.chart
    pitch, top = solved.window.appearance.theme.px(22), solved.window.appearance.theme.px(18)
    solved.click(chart.viewport(), QPoint(20, top + pitch // 2))
    assert solved.views.plan.routes.chosen == 0
    solved.click(chart.viewport(), QPoint(20, top + 2 * pitch + pitch // 2))
    assert solved.document.selection.stop == solved.document.plan.tours.stops[1]


@pytest.mark.parametrize("tab", ["schedule", "stops"])
@pytest.mark.parametrize("route", [6, 9])
def test_a_tab_that_is_opened_later_has_the_selected_stop_in_view(solved, tab, route):
    stop = int(max(list(solved.document.plan.tours)[route]))
    solved.click(solved.views.map, solved.pixel_of(stop))
    stop = solved.document.selection.stop
    solved.press(tab)
    chart, table = solved.views.schedule.chart, solved.views.stops
    heights = range((table if tab == "stops" else chart).viewport().height())
    if tab == "stops":
        assert stop in {table.item_at(QPoint(5, y)) for y in heights}
    else:
        assert stop in {chart._find(QPointF(5, y))[1] for y in heights}


def test_a_sorted_table_selects_the_stop_that_its_row_shows(solved):
    solved.press("stops")
    table = solved.views.stops
    table.horizontalHeader().setSortIndicator(1, Qt.SortOrder.AscendingOrder)
    order = solved.document.plan.tours.stops.tolist()
    assert cells(table, "Stop") == [solved.document.scene.instance.stops[s].id for s in order]
    solved.click_row(table, 3)
    assert solved.views.map.picture.selection == Selection(stop=order[3])


def test_clicks_go_through_the_stops_at_one_address(launch, tmp_path):
    app = launch(solomon_file(tmp_path / "same.txt", [(10, 10, 1)] * 3))
    chosen = []
    for _ in range(4):
        app.click(app.views.map, app.pixel_of(0))
        chosen.append(app.document.selection.stop)
    assert chosen == [0, 1, 2, 0]


def test_hovering_tells_of_a_stop_a_depot_and_a_route(launch, tmp_path):
    app = launch(solomon_file(tmp_path / "one.txt", [(30, 40, 7)]))
    app.solve(5)
    view = app.views.map
    depot, stop = (QPointF(*pixel) for pixel in view.picture.pixels)
    assert "Delivery 7" in view.describe(stop) and "Arrives at 50" in view.describe(stop)
    assert "Depot 0" in view.describe(depot)
    assert "distance 100" in view.describe((depot + stop) / 2)


def test_the_wheel_zooms_around_the_pointer_dragging_pans_and_fit_undoes_both(app, qapp):
    view, at = app.views.map, app.pixel_of(5)
    fitted = view.picture.camera
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    qapp.sendEvent(view, QWheelEvent(at, at, QPoint(), QPoint(0, 120), *plain, False))
    assert view.picture.camera.scale == pytest.approx(1.25 * fitted.scale)
    assert (app.pixel_of(5) - at).manhattanLength() <= 2
    at, background = app.pixel_of(5), QPoint(3, 100)
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=background)
    QTest.mouseMove(view, background + QPoint(30, 20))
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=background + QPoint(30, 20))
    assert app.pixel_of(5) == at + QPoint(30, 20)
    assert app.document.selection == Selection()
    app.press("fit")
    assert view.picture.camera == fitted


def test_a_method_that_refuses_the_instance_is_greyed_out_with_the_reason(app):
    choice = app.views.method.constructor
    app.open("sample:mixed-fleet")
    item = choice.model().item(choice.findData("savings"))
    assert not item.isEnabled()
    assert "cannot handle a mixed fleet" in item.text()
    assert choice.currentData() == "insertion"
    app.open("sample:random")
    assert choice.currentData() == "savings"


@pytest.mark.parametrize("role", ["constructor", "search"])
def test_every_parameter_has_a_field_that_takes_its_whole_range(qtbot, role):
    for method in registry.methods(role):
        form = ParameterForm(method, "paper")
        qtbot.addWidget(form)
        assert list(form.fields) == [parameter.name for parameter in method.parameters]
        assert form.changes() == {}
        for parameter in method.parameters:
            field = form.fields[parameter.name]
            assert parameter.name in field.toolTip()
            if parameter.kind in ("int", "float"):
                assert field.value() == method.preset("paper")[parameter.name]
                assert (field.minimum(), field.maximum()) == (parameter.low, parameter.high)


def test_a_preset_fills_the_form_and_only_departures_from_it_are_passed_on(app):
    panel = app.views.method
    method = next(m for m in registry.methods("search") if m.preset("paper") != m.preset("tuned"))
    paper, tuned = method.preset("paper"), method.preset("tuned")
    name = next(n for n in paper if paper[n] != tuned[n] and type(paper[n]) in (int, float))
    panel.search.setCurrentText(method.name)
    panel.preset.setCurrentText("paper")
    field = panel.forms[method.name].fields[name]
    assert (field.value(), panel.settings().parameters) == (paper[name], {})
    app.type_into(field, tuned[name])
    assert panel.settings().parameters == {f"{method.name}.{name}": tuned[name]}


def test_a_number_that_is_still_being_typed_counts(app):
    app.views.method.seed.selectAll()
    QTest.keyClicks(app.views.method.seed, "42")
    assert app.views.method.settings().seed == 42


def test_the_theme_and_large_type_are_remembered(launch):
    first = launch()
    for action, theme in (("light", LIGHT), ("dark", DARK)):
        first.press(action)
        assert first.views.map.grab().toImage().pixelColor(2, 2).name() == theme.surface
    normal = first.views.method.search.font().pointSizeF()
    first.press("large-type")
    second = launch()
    assert second.views.map.picture.theme.surface == DARK.surface
    assert second.views.method.search.font().pointSizeF() > 1.25 * normal


def test_the_theme_follows_the_system(app, qapp, monkeypatch):
    for dark, theme in ((True, DARK), (False, LIGHT)):
        monkeypatch.setattr(appearance, "_system_is_dark", lambda dark=dark: dark)
        scheme = Qt.ColorScheme.Dark if dark else Qt.ColorScheme.Light
        qapp.styleHints().colorSchemeChanged.emit(scheme)
        assert app.views.map.picture.theme.surface == theme.surface


def test_the_window_fits_a_small_laptop_even_in_large_type(solved):
    solved.press("large-type")
    least = solved.window.minimumSizeHint()
    assert least.width() <= 1366 and least.height() <= 700


def test_every_action_is_in_a_menu_and_no_two_share_a_shortcut(app):
    actions = app.window.table.declared.values()
    listed = " ".join([*MENUS.values(), EXPORT_MENU]).split()
    assert [action.id for action in actions if action.id not in listed] == []
    keys = [key for action in actions for key in action.keys.split("; ") if key]
    assert len(keys) == len(set(keys))
