from PySide6.QtCore import QPoint
from window_driver import cells, solomon_file

from routelab.widgets.common import details


def test_ticking_split_serves_a_large_stop_and_shows_its_parts(launch, tmp_path):
    app = launch(solomon_file(tmp_path / "big.txt", [(10, 0, 50), (10, 1, 10)]))
    panel = app.views.method
    app.click(panel.split, QPoint(8, panel.split.height() // 2))
    app.settle()
    assert "cannot handle split" in panel.search.itemText(panel.search.findData("ils"))
    app.type_into(panel.smallest_part, 20)
    app.settle()
    assert app.document.scene.instance.smallest_part == 20

    app.solve()
    for _ in range(2):
        assert cells(app.views.stops, "Route")[0] == "1 | 2"
        assert sorted(cells(app.views.stops, "Parts")[0].split(" + ")) == ["20", "30"]
        tooltip = details.of_stop(app.document.scene.instance, 0, app.document.figures)
        assert "handles 20 of 50" in tooltip.replace("&nbsp;", " ")
        app.press("continue")
        app.finish()

    app.click(panel.split, QPoint(8, panel.split.height() // 2))
    app.settle()
    assert panel.search.itemText(panel.search.findData("ils")) == "ils"
    assert not app.document.figures.evaluation.feasible
