"""Every command in a random order: whatever is enabled must work. pytest-qt fails on any error."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

LEFT_OUT = {"quit", "present", "lab"}  # they close the window, move it, or open another
OFTEN = ["run", "step", "stop", "plan", "undo", "redo"] * 3


@pytest.mark.parametrize("seed", range(2))
def test_no_order_of_commands_and_drags_raises_an_error(app, seed, capfd):
    random, actions, view = np.random.default_rng(seed), app.window.bars.actions, app.views.map
    names, done = [*sorted(set(actions) - LEFT_OUT), *OFTEN], []
    app.solve()
    while len(done) < 120:
        name = names[random.integers(len(names))]
        if not actions[name].isEnabled():
            continue
        done.append(name)
        print(name)
        actions[name].trigger()
        app.qtbot.wait(int(random.choice([1, 20, 100])))
        for dialog in app.window.findChildren(QDialog):
            dialog.reject()
        if view.picture and random.random() < 0.3:
            start, end = (QPoint(*map(round, p)) for p in random.choice(view.picture.pixels, 2))
            QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=start)
            if random.random() < 0.5:
                QTest.mouseMove(view, start := end)
                app.qtbot.wait(20)
            QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=start)
    assert len(set(done)) > 30
    assert "Traceback" not in capfd.readouterr().err  # an error on another thread
