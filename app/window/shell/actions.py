"""Every command of the window, declared once. Menus and the toolbar are built from this table."""

from typing import TYPE_CHECKING

from routelab.app.window.common.action import Action
from routelab.app.window.document.files import EXPORTS
from routelab.app.window.editing.actions import EDIT_ACTIONS
from routelab.app.window.editing.locking import LOCK_ACTIONS
from routelab.app.window.projects.actions import PROJECT_ACTIONS
from routelab.app.window.review.actions import REVIEW_ACTIONS
from routelab.app.window.teaching.lessons import Lesson, lessons
from routelab.solvers.scenarios import TITLES
from routelab.widgets.panels.method_help import GUIDE

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


def _can_begin(window: "MainWindow") -> bool:
    document = window.document
    return bool(document.opened) and not document.busy and _is_at_rest(window)


def _is_at_rest(window: "MainWindow") -> bool:
    return window.control.state == "idle" and not window.recipes.busy


def _can_go(window: "MainWindow") -> bool:
    return _can_begin(window) or window.control.state == "paused"


def _can_step(window: "MainWindow") -> bool:
    return _can_go(window) or window.control.state == "running"


def _has_plan(window: "MainWindow") -> bool:
    shown = window.document.shown
    return shown is not None and (shown.complete or len(shown.best.tours) > 0)


def _can_continue(window: "MainWindow") -> bool:
    return _can_begin(window) and _has_plan(window) and window.views.method.search.currentData()


def _clear_runs(window: "MainWindow") -> None:
    alive = window.control.entry if window.control.state != "idle" else None
    window.document.remove_runs(lambda run: run not in (window.document.shown, alive))


def _export(suffix: str, keys: str) -> Action:
    return Action(
        f"export-{suffix}",
        f"{EXPORTS[suffix]} (.{suffix})...",
        lambda w: w.ask_export(suffix),
        keys,
        enabled=lambda w: _can_export(w, suffix),
    )


def _can_export(window: "MainWindow", suffix: str) -> object:
    if suffix in ("png", "svg"):
        return window.views.map.picture
    if desk := window.panels.desk:
        return desk.outcome and suffix in ("csv", "geojson")
    return _has_plan(window)


def _panel(position: int, name: str, title: str) -> Action:
    return Action(
        name,
        title,
        lambda w: w.views.panels.setCurrentIndex(position),
        f"Alt+{position + 1}",
        checked=lambda w: w.views.panels.currentIndex() == position,
    )


def _lesson(name: str, lesson: Lesson) -> Action:
    return Action(name, lesson.title, lambda w: w.teacher.begin(lesson))


def _turn(name: str, title: str, by: int, keys: str) -> Action:
    return Action(
        name, title, lambda w: w.teacher.turn(by), keys, enabled=lambda w: w.teacher.can_turn(by)
    )


def _scheme(scheme: str, title: str) -> Action:
    return Action(
        scheme,
        title,
        lambda w: w.appearance.choose_scheme(scheme),
        checked=lambda w: w.appearance.scheme == scheme,
    )


def _tab(position: int, name: str) -> Action:
    return Action(name.lower(), name, lambda w: w.views.show_tab(position), f"Ctrl+{position + 1}")


ACTIONS = (
    Action(
        "open",
        "&Open...",
        lambda w: w.ask_file(),
        "Ctrl+O",
        "Open a spreadsheet of stops, a benchmark instance, a project, a plan or a map",
        "open",
    ),
    Action(
        "paste",
        "Paste &stops...",
        lambda w: w.panels.paste() if w.panels.desk else w.planner.paste(),
        "Ctrl+V",
    ),
    Action(
        "library",
        "&Library...",
        lambda w: w.show_library(),
        "Ctrl+L",
        "Open a sample or a public benchmark instance",
        "library",
    ),
    Action(
        "open-plan",
        "Open a &plan...",
        lambda w: w.files.ask_plan(),
        "Ctrl+Shift+O",
        enabled=lambda w: w.document.opened,
        for_plan=True,
    ),
    Action(
        "load-recipe",
        "Load re&cipe...",
        lambda w: w.recipes.ask(),
        help="Run a Python file that adds a search",
        enabled=_is_at_rest,
        for_plan=True,
    ),
    Action(
        "reload-recipe",
        "Reloa&d the recipe",
        lambda w: w.recipes.reload(),
        "Ctrl+R",
        "Run the file of the latest recipe again",
        enabled=lambda w: _is_at_rest(w) and w.recipes.latest,
        for_plan=True,
    ),
    Action(
        "travel",
        "&Travel...",
        lambda w: w.planner.ask_travel(),
        "Ctrl+D",
        "Drive on real roads, or use your own distances and times",
        "travel",
        _can_begin,
        for_plan=True,
    ),
    Action(
        "plan-settings",
        "&Vehicles and balance...",
        lambda w: w.planner.ask_settings(),
        help="Change the vehicles, when they leave, and how evenly they share the work",
        enabled=_can_begin,
        for_plan=True,
    ),
    Action(
        "remedies",
        "&What would serve the unserved stops?",
        lambda w: w.planner.ask_remedies(),
        enabled=_can_begin,
        for_plan=True,
    ),
    Action(
        "compare-energy",
        "Least distance against least &energy...",
        lambda w: w.planner.ask_comparison(w.kernels.ready),
        help="See both plans side by side, and both figures for each number of vehicles",
        enabled=_can_begin,
        for_plan=True,
    ),
    *(_export(suffix, "Ctrl+E" if suffix == "csv" else "") for suffix in EXPORTS),
    *EDIT_ACTIONS,
    *LOCK_ACTIONS,
    Action("quit", "&Quit", lambda w: w.ask_to_quit(), "Ctrl+Q"),
    *PROJECT_ACTIONS,
    Action(
        "run",
        "&Run",
        lambda w: w.run(),
        "F5",
        "Solve, or go on after a pause",
        "run",
        _can_go,
        for_desk=(lambda desk: desk.run(), lambda desk: desk.can_run),
    ),
    Action(
        "pause",
        "&Pause",
        lambda w: w.control.pause(),
        "F6",
        "Hold the run and its clock",
        "pause",
        lambda w: w.control.state == "running",
        for_desk=(lambda desk: desk.pause(), lambda desk: desk.can_pause),
    ),
    Action(
        "step",
        "S&tep",
        lambda w: w.step(),
        "F7",
        "Do one step of the construction or one iteration of the search",
        "step",
        _can_step,
        for_plan=True,
    ),
    Action(
        "step-move",
        "Step by &move",
        lambda w: w.inside.step("move"),
        "Shift+F7",
        enabled=_can_step,
        for_plan=True,
    ),
    Action(
        "step-improvement",
        "Step to the next &improvement",
        lambda w: w.inside.step("improvement"),
        "Ctrl+F7",
        enabled=_can_step,
        for_plan=True,
    ),
    Action(
        "play",
        "Pla&y step by step",
        lambda w: w.inside.play(not w.inside.playing),
        "F9",
        enabled=_can_step,
        checked=lambda w: w.control.playing,
        for_plan=True,
    ),
    Action(
        "inside",
        "See insid&e the method",
        lambda w: w.inside.show(not w.inside.is_open),
        "Ctrl+I",
        checked=lambda w: w.inside.is_open,
        for_plan=True,
    ),
    Action(
        "stop",
        "&Stop",
        lambda w: w.control.stop(),
        "F8",
        "End the run and keep its best plan",
        "stop",
        lambda w: w.control.state in ("running", "paused"),
        for_desk=(lambda desk: desk.stop(), lambda desk: desk.can_stop),
    ),
    Action(
        "continue",
        "&Continue from this plan",
        lambda w: w.continue_from_plan(),
        "Shift+F5",
        "Start the chosen search from the best plan of the shown run",
        "continue",
        _can_continue,
        for_plan=True,
    ),
    *REVIEW_ACTIONS,
    Action(
        "lab",
        "L&ab...",
        lambda w: w.show_lab(),
        "Ctrl+Shift+L",
        "Compare methods over many runs, or have one tuned",
        "lab",
    ),
    Action(
        "clear-runs",
        "C&lear the other runs",
        _clear_runs,
        enabled=lambda w: w.document.runs[1:],
        for_plan=True,
    ),
    Action(
        "best",
        "Show the &best plan",
        lambda w: w.document.show_best(not w.document.showing_best),
        "Ctrl+B",
        enabled=lambda w: w.document.shown,
        checked=lambda w: w.document.showing_best,
        for_plan=True,
    ),
    Action(
        "by-load",
        "Line &width by load",
        lambda w: w.views.map.set_by_load(not w.views.map.by_load),
        checked=lambda w: w.views.map.by_load,
        for_plan=True,
    ),
    Action(
        "overlay",
        "O&verlay of the method's state",
        lambda w: w.overlays.show(not w.overlays.on),
        "Ctrl+U",
        "Draw what the method remembers, such as its tabu list, pheromone or population",
        checked=lambda w: w.overlays.on,
        for_plan=True,
    ),
    Action("zoom-in", "Zoom &in", lambda w: w.views.map.zoom_in(), "Ctrl++; Ctrl+="),
    Action("zoom-out", "Zoom &out", lambda w: w.views.map.zoom_out(), "Ctrl+-"),
    Action("fit", "&Fit the map", lambda w: w.views.map.fit(), "Ctrl+0"),
    Action(
        "tiles",
        "&Map background",
        lambda w: w.views.show_tiles(not w.views.tiles.on),
        help="Fetch map tiles for the area in view from a server",
        checked=lambda w: w.views.tiles.on,
    ),
    Action("tile-server", "Server for the bac&kground...", lambda w: w.views.ask_tile_url()),
    Action("deselect", "Select &nothing", lambda w: w.editor.let_go(), "Esc"),
    *(_tab(*tab) for tab in enumerate(("Convergence", "Schedule", "Stops"))),
    *(_panel(k, *panel) for k, panel in enumerate({"plan": "Plan", **TITLES}.items())),
    _scheme("system", "Follow the &system's theme"),
    _scheme("light", "&Light"),
    _scheme("dark", "&Dark"),
    Action(
        "large-type",
        "Large &type",
        lambda w: w.appearance.toggle_large_type(),
        "Ctrl+T",
        "Larger type, for a projector",
        "large-type",
        checked=lambda w: w.appearance.large,
    ),
    *(_lesson(*each) for each in lessons().items()),
    _turn("next-page", "&Next page", 1, "Ctrl+PgDown"),
    _turn("last-page", "&Previous page", -1, "Ctrl+PgUp"),
    Action(
        "end-lesson",
        "&End the lesson",
        lambda w: w.teacher.end(),
        enabled=lambda w: w.teacher.lesson,
    ),
    Action(
        "present",
        "P&resentation mode",
        lambda w: w.teacher.present(not w.appearance.presenting),
        "F11",
        checked=lambda w: w.appearance.presenting,
    ),
    Action("first-steps", "&First steps", lambda w: w.show_help(GUIDE)),
    Action("help", "How the &method works", lambda w: w.ask_help(), "F1"),
)

# "|" is a separator, and a name with a capital letter is a submenu.
MENUS = {
    "&File": "new-map generate | open Recent paste library open-plan | save save-as recover"
    " | load-recipe reload-recipe | Export | quit",
    "&Edit": "undo redo | lasso new-route off-plan"
    " | place-stops add-stop change-stop delete-stops"
    " | add-depot change-depot delete-depot | vehicle-types",
    "&Plan": "travel plan-settings remedies | lock pin clear-locks | compare compare-energy",
    "&Solve": "run pause step stop continue | back forward branch"
    " | inside step-move step-improvement play | clear-runs | race lab",
    "&View": "best by-load overlay | zoom-in zoom-out fit deselect | tiles tile-server"
    f" | convergence schedule stops | plan {' '.join(TITLES)} | system light dark | large-type",
    "&Teach": f"{' '.join(lessons())} | next-page last-page end-lesson | present",
    "&Help": "first-steps help",
}
EXPORT_MENU = " ".join(f"export-{suffix}" for suffix in (*EXPORTS, "gif")).replace(
    "export-png", "| export-png"
)
TOOLBAR = "open library travel | run pause step stop continue | Export lab"
