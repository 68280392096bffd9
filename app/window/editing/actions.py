"""The commands of the Edit menu."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from routelab.app.window.action import Action
from routelab.app.window.history import History, Step
from routelab.instances.editing.moves import NewRoute
from routelab.widgets.text import shortened

if TYPE_CHECKING:
    from routelab.app.window.main_window import MainWindow


def _history(name: str, keys: str, steps: Callable[[History], list[Step]]) -> Action:
    def title(window: "MainWindow") -> str:
        last = (shortened(step.label, 48) for step in steps(window.document.history)[-1:])
        return " ".join([f"&{name.title()}", *(words.replace("&", "&&") for words in last)])

    return Action(
        name,
        f"&{name.title()}",
        lambda w: w.document.undo() if name == "undo" else w.document.redo(),
        keys,
        enabled=lambda w: w.editor.at_rest and steps(w.document.history),
        for_plan=True,
        retitle=title,
    )


def _edit(
    name: str,
    title: str,
    do: Callable[["MainWindow"], None],
    keys: str = "",
    *,
    stops: bool = False,
) -> Action:
    """Return a command for between runs, which may need some chosen `stops`."""
    return Action(
        name,
        title,
        do,
        keys,
        enabled=lambda w: w.editor.at_rest and (not stops or w.editor.chosen),
        for_plan=True,
    )


EDIT_ACTIONS = (
    _history("undo", "Ctrl+Z", lambda history: history.done),
    _history("redo", "Ctrl+Shift+Z; Ctrl+Y", lambda history: history.undone),
    _edit("lasso", "Choose stops with a &lasso\tShift+drag", lambda w: w.editor.lasso()),
    _edit("new-route", "Move to a &new route", lambda w: w.editor.move(NewRoute()), stops=True),
    _edit("off-plan", "Take &off the plan", lambda w: w.editor.move(None), stops=True),
)
