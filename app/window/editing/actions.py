"""The commands of the Edit menu, and those that begin a new instance."""

from collections.abc import Callable, Iterator
from functools import partial

from routelab.app.window.common.action import Action, toggle
from routelab.app.window.document.document import Document
from routelab.app.window.document.history import Step
from routelab.app.window.editing.changes import Changes
from routelab.app.window.editing.editor import Editor
from routelab.instances.editing.changes import new_depot, new_stop
from routelab.instances.editing.moves import NewRoute
from routelab.widgets.common.text import shortened


def edit_actions(document: Document, editor: Editor, changes: Changes) -> Iterator[Action]:
    idle = partial(Action, enabled=lambda: editor.at_rest)
    on_stops = partial(Action, enabled=lambda: editor.at_rest and editor.chosen)
    history = document.history

    def through_history(name: str, do: Callable[[], None], keys: str, steps: list[Step]) -> Action:
        def title() -> str:
            last = (shortened(step.label, 100).replace("&", "&&") for step in steps[-1:])
            return " ".join([f"&{name.title()}", *last])

        return Action(
            name, title(), do, keys, enabled=lambda: editor.at_rest and steps, retitle=title
        )

    def depot() -> int:
        """Return the depot of the selected route, or else the first."""
        drawing = document.drawing
        if drawing is None or (route := drawing.selected(document.selection)) is None:
            return 0
        return document.scene.instance.fleet[int(drawing.tours.types[route])].start

    yield through_history("undo", history.undo, "Ctrl+Z", history.done)
    yield through_history("redo", history.redo, "Ctrl+Shift+Z; Ctrl+Y", history.undone)
    yield idle("lasso", "Choose stops with a &lasso\tShift+drag", editor.lasso)
    yield on_stops("new-route", "Move to a &new route", lambda: editor.move(NewRoute()))
    yield on_stops("off-plan", "Take &off the plan", lambda: editor.move(None))
    add, remove = "Reload &before this stop", "Remove the reload &before this stop"
    yield Action(
        "reload",
        add,
        editor.toggle_reload,
        "Ctrl+Shift+D",
        enabled=lambda: editor.at_rest and editor.reload_place,
        retitle=lambda: remove if (place := editor.reload_place) and place[2] else add,
    )
    placing = partial(toggle, keys="Ctrl+M", enabled=lambda: changes.can_place)
    title = "&Place stops on the map"
    yield placing("place-stops", title, lambda: changes.placing, changes.set_placing)
    yield idle("add-stop", "&Add a stop...", lambda: changes.ask_new(new_stop))
    yield on_stops("change-stop", "&Change the stop...", changes.ask_node, "F2")
    yield on_stops("delete-stops", "&Delete the stops", changes.delete, "Del")
    yield idle("add-depot", "Add a depo&t...", lambda: changes.ask_new(new_depot))
    yield idle("delete-depot", "Delete a depot...", lambda: changes.ask_to_delete(depot()))
    yield idle("change-depot", "Change the d&epot...", lambda: changes.ask_node(depot()))
    yield idle("vehicle-types", "&Vehicle types...", changes.ask_fleet)
    yield idle("new-map", "&New empty map", changes.start_empty, "Ctrl+N")
    yield idle("generate", "&Generate stops...", changes.ask_generator)
