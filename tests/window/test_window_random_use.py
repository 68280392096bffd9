"""A short soak: whatever is enabled must work, and leave nothing behind.

pytest-qt fails on any error in a slot. benchmarks/soak.py is the long one, with the same user.
"""

from desktop import census
from desktop.random_user import RandomUser

# They move the window, open another, or restyle every widget, which is slow.
LEFT_OUT = ("present", "lab", "light", "dark", "system", "large-type")


def test_no_order_of_actions_raises_an_error(app, tmp_path, no_recipes, capfd):
    user = RandomUser(app.window, tmp_path / "files", seed=0, left_out=LEFT_OUT)
    app.solve()
    for _ in range(80):
        user.act()
    user.come_to_rest()
    assert len(user.given) > 10
    assert "Traceback" not in capfd.readouterr().err  # an error on another thread


def test_runs_that_are_started_and_stopped_leave_no_object_and_no_thread(app, tmp_path):
    user, counts = RandomUser(app.window, tmp_path / "files", seed=0), []
    for runs in (1, 4):
        for _ in range(runs):
            user.run_and_stop("ruin-recreate")
        user.come_to_rest()
        counts.append(census.take())
    before, after = counts
    assert not after.qt_objects - before.qt_objects
    for kind in ("RunEntry", "Snapshot", "Run", "Worker", "_Call"):
        assert after.python_objects[kind] <= before.python_objects[kind], kind
    assert after.python_threads <= before.python_threads
    assert after.native_threads <= before.native_threads
