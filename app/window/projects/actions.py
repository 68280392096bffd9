"""The commands for projects."""

from typing import TYPE_CHECKING

from routelab.app.window.common.action import Action

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


def _can_save(window: "MainWindow") -> object:
    return window.document.opened and not (window.document.busy or window.projects.saving)


PROJECT_ACTIONS = (
    Action(
        "save",
        "S&ave project",
        lambda w: w.projects.save(),
        "Ctrl+S",
        "Keep the instance, its roads, the settings and the runs in one file",
        enabled=_can_save,
    ),
    Action(
        "save-as",
        "Save pro&ject as...",
        lambda w: w.projects.save_as(),
        "Ctrl+Shift+S",
        enabled=_can_save,
    ),
    Action("recover", "Recover &unsaved work...", lambda w: w.projects.offer_recovery(asked=True)),
)
