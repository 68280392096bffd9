"""The commands of the Edit menu, and those that begin a new instance."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from routelab.app.window.common.action import Action
from routelab.app.window.document.history import History, Step
from routelab.instances.editing import changes
from routelab.instances.editing.moves import NewRoute
from routelab.widgets.common.text import shortened

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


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


def _home(window: "MainWindow") -> int:
    """Return the depot of the selected route, or else the first."""
    document, drawing = window.document, window.document.drawing
    if drawing is None or (route := drawing.selected(document.selection)) is None:
        return 0
    return document.scene.instance.fleet[int(drawing.tours.types[route])].start


EDIT_ACTIONS = (
    _history("undo", "Ctrl+Z", lambda history: history.done),
    _history("redo", "Ctrl+Shift+Z; Ctrl+Y", lambda history: history.undone),
    _edit("lasso", "Choose stops with a &lasso\tShift+drag", lambda w: w.editor.lasso()),
    _edit("new-route", "Move to a &new route", lambda w: w.editor.move(NewRoute()), stops=True),
    _edit("off-plan", "Take &off the plan", lambda w: w.editor.move(None), stops=True),
    Action(
        "place-stops",
        "&Place stops on the map",
        lambda w: w.editor.changes.set_placing(not w.editor.changes.placing),
        "Ctrl+M",
        enabled=lambda w: w.editor.at_rest and (w.editor.changes.placing or not w.views.map.tool),
        checked=lambda w: w.editor.changes.placing,
        for_plan=True,
    ),
    _edit("add-stop", "&Add a stop...", lambda w: w.editor.changes.ask_new(changes.new_stop)),
    _edit(
        "change-stop",
        "&Change the stop...",
        lambda w: w.editor.changes.ask_node(),
        "F2",
        stops=True,
    ),
    _edit(
        "delete-stops", "&Delete the stops", lambda w: w.editor.changes.delete(), "Del", stops=True
    ),
    _edit("add-depot", "Add a depo&t...", lambda w: w.editor.changes.ask_new(changes.new_depot)),
    _edit("delete-depot", "Delete a depot...", lambda w: w.editor.changes.ask_to_delete(_home(w))),
    _edit("change-depot", "Change the d&epot...", lambda w: w.editor.changes.ask_node(_home(w))),
    _edit("vehicle-types", "&Vehicle types...", lambda w: w.editor.changes.ask_fleet()),
    _edit("new-map", "&New empty map", lambda w: w.editor.changes.start_empty(), "Ctrl+N"),
    _edit("generate", "&Generate stops...", lambda w: w.editor.changes.ask_generator()),
)
