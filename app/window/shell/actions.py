"""The commands that belong to no feature: the views under the map, the zoom and the theme."""

from collections.abc import Iterator
from functools import partial

from routelab.app.window.common.action import Action
from routelab.app.window.common.appearance import Appearance
from routelab.app.window.document.document import Document
from routelab.app.window.views.workbench import Workbench
from routelab.solvers.scenarios import TITLES
from routelab.widgets.map.view import MapView


def view_actions(views: Workbench) -> Iterator[Action]:
    yield Action("zoom-in", "Zoom &in", views.map.zoom_in, "Ctrl++; Ctrl+=")
    yield Action("zoom-out", "Zoom &out", views.map.zoom_out, "Ctrl+-")
    yield Action("fit", "&Fit the map", views.map.fit, "Ctrl+0")
    yield Action(
        "tiles",
        "&Map background",
        lambda: views.show_tiles(not views.tiles.on),
        help="Fetch map tiles for the area in view from a server",
        checked=lambda: views.tiles.on,
    )
    yield Action("tile-server", "Server for the bac&kground...", views.ask_tile_url)
    for k, title in enumerate(("Convergence", "Schedule", "Stops")):
        yield Action(title.lower(), title, partial(views.show_tab, k), f"Ctrl+{k + 1}")

    def is_current(position: int) -> bool:
        return views.panels.currentIndex() == position

    for k, (name, title) in enumerate({"plan": "Plan", **TITLES}.items()):
        show = partial(views.panels.setCurrentIndex, k)
        yield Action(name, title, show, f"Alt+{k + 1}", checked=partial(is_current, k))


def plan_view_actions(document: Document, view: MapView) -> Iterator[Action]:
    yield Action(
        "best",
        "Show the &best plan",
        lambda: document.show_best(not document.showing_best),
        "Ctrl+B",
        enabled=lambda: document.shown,
        checked=lambda: document.showing_best,
    )
    yield Action(
        "by-load",
        "Line &width by load",
        lambda: view.set_by_load(not view.by_load),
        checked=lambda: view.by_load,
    )


def appearance_actions(appearance: Appearance) -> Iterator[Action]:
    def scheme(name: str, title: str) -> Action:
        choose = partial(appearance.choose_scheme, name)
        return Action(name, title, choose, checked=lambda: appearance.scheme == name)

    yield scheme("system", "Follow the &system's theme")
    yield scheme("light", "&Light")
    yield scheme("dark", "&Dark")
    yield Action(
        "large-type",
        "Large &type",
        appearance.toggle_large_type,
        "Ctrl+T",
        "Larger type, for a projector",
        "large-type",
        checked=lambda: appearance.large,
    )
