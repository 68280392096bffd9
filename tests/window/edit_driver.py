"""Real mouse and key events for editing by hand."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from window_driver import solomon_file

from routelab.instances.plan import Plan, Route, Tours, Visit

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
ROWS = [(30, 0, 10), (30, 40, 10), (0, 40, 10), (-30, 0, 10), (-30, -40, 10)]


def two_routes(launch, tmp_path):
    """Open a rectangle of 140 that fills its vehicle, and a triangle of 120 with room for one."""
    app = launch(solomon_file(tmp_path / "five.txt", ROWS))
    plan = Plan(tuple(Route(tuple(map(Visit, stops))) for stops in ((0, 1, 2), (3, 4))))
    app.document.add_run("given", (), Tours.of(plan))
    app.settle()
    app.window.activateWindow()
    app.until(app.window.isActiveWindow)
    return app


def routes(app):
    return [stops.tolist() for stops in app.document.plan.tours]


def on_map(app, x, y):
    """Return the point of the window at which a place appears."""
    camera = app.views.map.picture.camera
    right, up = (x - camera.x) * camera.scale, (y - camera.y) * camera.scale
    point = QPoint(round(camera.width / 2 + right), round(camera.height / 2 - up))
    return app.views.map.mapTo(app.window, point)


def on_row(app, table, row, down=0):
    point = table.visualRect(table.model().index(row, 0)).center() + QPoint(0, down)
    return table.viewport().mapTo(app.window, point)


def hold(app, start, *path, held=PLAIN):
    """Press and move, through the window system's own delivery of events."""
    handle = app.window.windowHandle()
    QTest.mousePress(handle, LEFT, held, start)
    for point in path:
        QTest.mouseMove(handle, point)


def release(app, point):
    QTest.mouseRelease(app.window.windowHandle(), LEFT, PLAIN, point)
    app.settle()


def drag(app, start, *path, held=PLAIN):
    hold(app, start, *path, held=held)
    release(app, path[-1])


def click(app, point, held=PLAIN):
    QTest.mouseClick(app.window.windowHandle(), LEFT, held, point)
    app.settle()


def key(app, code, held=PLAIN):
    QTest.keyClick(app.window.windowHandle(), code, held)
    app.settle()


def fill(dialog, texts):
    for title, text in texts.items():
        dialog.form.lines[title].clear()
        QTest.keyClicks(dialog.form.lines[title], text)


def changed(app, act):
    """Do something, and return the instance that comes of it."""
    old = app.document.scene.instance
    act()
    app.until(lambda: app.document.scene.instance is not old)
    app.settle()
    return app.document.scene.instance
