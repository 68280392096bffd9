"""Leads through a lesson, and turns the window into a presentation."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QWidget

from routelab.app.window.teaching.game import Game
from routelab.app.window.teaching.lessons import Lesson, Page
from routelab.widgets.lesson_card import LessonCard, Spotlight
from routelab.widgets.text import DOT

if TYPE_CHECKING:
    from routelab.app.window.main_window import MainWindow

_REACH = 18  # pixels


class Teacher(QObject):
    """A lesson begins once its sample is open, and ends when anything else is.

    It only fills in the form and points. The user makes every run, with the window's own controls.
    """

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.lesson: Lesson | None = None
        self.position = 0
        self.game: Game | None = None
        self.card, self.spotlight = LessonCard(), Spotlight(window)
        self._window, self._views = window, window.views
        self._wanted: Lesson | None = None
        self._unset: Page | None = None
        """A page whose settings wait for the living run to end."""
        self._ticked: list[str] = []
        above_map = self._views.banner.parentWidget()
        layout = above_map and above_map.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertWidget(0, self.card)
        self.card.back.clicked.connect(lambda: self.turn(-1))
        self.card.next.clicked.connect(lambda: self.turn(1))
        self.card.end.clicked.connect(self.end)
        window.document.replaced.connect(self._take_instance)
        window.control.changed.connect(self._catch_up)
        window.panels.changed.connect(self._catch_up)
        window.appearance.changed.connect(self._catch_up)
        window.inside.refreshed.connect(self._fold)
        window.overlays.plotted_changed.connect(self._fold)
        self._views.map.pointed.connect(self._click)

    @property
    def page(self) -> Page | None:
        return self.lesson.pages[self.position] if self.lesson else None

    def begin(self, lesson: Lesson) -> None:
        """Open a lesson's sample, and then its first page."""
        self._views.panels.setCurrentIndex(0)
        self._wanted = lesson
        self._window.open(lesson.instance)

    def can_turn(self, by: int) -> bool:
        """Return whether there is such a page. The game's second waits for a whole round."""
        if self.lesson is None or not 0 <= self.position + by < len(self.lesson.pages):
            return False
        return by < 0 or self.game is None or self.game.complete

    def turn(self, by: int) -> None:
        if self.can_turn(by):
            self.position += by
            self._show_page()

    def end(self) -> None:
        """Leave the lesson. Its runs stay."""
        if self.game:
            self._views.set_layer("game", None)
            self._views.map.set_tool("")
        self.lesson = self.game = self._unset = None
        while self._ticked:
            if (action := self._window.bars.actions[self._ticked.pop()]).isChecked():
                action.trigger()
        self.card.hide()
        self.spotlight.point_at(None)
        self._fold()
        self._window.bars.refresh()

    def present(self, on: bool) -> None:
        """Fill the screen, in large type and without the left panel, or go back."""
        state, full = self._window.windowState(), Qt.WindowState.WindowFullScreen
        self._window.setWindowState(state | full if on else state & ~full)
        self._window.appearance.present(on)
        self._fold()

    def _take_instance(self) -> None:
        wanted, self._wanted, opened = self._wanted, None, self._window.document.opened
        if self.lesson:
            self.end()
        if wanted and opened and opened.source == wanted.instance:
            self.lesson, self.position = wanted, 0
            self.game = Game(opened.scene) if wanted.pages[0].game else None
            self._show_page()

    def _show_page(self) -> None:
        lesson, page, actions = self.lesson, self.page, self._window.bars.actions
        assert lesson and page
        place = f"{self.position + 1} of {len(lesson.pages)}"
        self.card.title.setText(f"{lesson.title.upper()}{DOT}{place}")
        self.card.text.setText(page.text)
        self.card.show()
        set_ups = [each for each in lesson.pages[: self.position + 1] if each.search]
        if page.search or page.game:
            self._window.control.stop()
        self._unset = set_ups[-1] if set_ups else None
        self._window.bars.refresh()
        for name in (name for name in page.on if not actions[name].isChecked()):
            self._ticked.append(name)
            actions[name].trigger()
        if page.tab:
            actions[page.tab].trigger()
        self.spotlight.point_at(self._part(page.eye) if page.eye else None)
        self._catch_up()

    def _catch_up(self) -> None:
        if self.lesson is None:
            return
        if self._unset and self._window.control.state == "idle":
            page, self._unset = self._unset, None
            self._fill_in(page)
        self._fold()
        self.card.setVisible(self._window.panels.desk is None)
        self.spotlight.set_theme(self._window.appearance.theme)
        self.card.say(self._play(self.game) if self.game and not self._window.panels.desk else "")
        self.card.back.setEnabled(self.can_turn(-1))
        self.card.next.setEnabled(self.can_turn(1))
        self._window.bars.refresh()

    def _fill_in(self, page: Page) -> None:
        form = self._views.method
        for choice, value in (
            (form.preset, page.preset),
            (form.search, None if page.search == "none" else page.search),
            (form.constructor, page.constructor),
            (form.limit, "seconds"),
        ):
            choice.setCurrentIndex([*map(choice.itemData, range(choice.count()))].index(value))
        for each in form.forms.values():
            each.reset(page.preset)
        for name, setting in page.set.items():
            form.forms[page.search].put(name, setting)
        form.seconds.setValue(page.seconds)
        form.seed.setValue(page.seed)

    def _play(self, game: Game) -> str:
        """Draw the game, and return the remark on it."""
        document, judged = self._window.document, bool(self.page and self.page.game == "judge")
        self._views.map.set_tool("" if judged else "point")
        self._views.set_layer("game", game.layer(judged=judged))
        if not judged:
            return game.standing()
        proofs = ((run, run.proof(document.scene.instance)) for run in document.runs)
        optimum = next((run for run, proof in proofs if proof and proof.optimal), None)
        return game.verdict(optimum.best.totals.distance) if optimum else ""

    def _click(self, x: float, y: float) -> None:
        if self.game and (picture := self._views.map.picture) and not self._window.panels.desk:
            self.game.click(x, y, picture.theme.px(_REACH) / picture.camera.scale)
            self._catch_up()

    def _part(self, name: str) -> QWidget:
        views, bars = self._views, self._window.bars
        parts: dict[str, QWidget] = {
            "map": views.map,
            "plot": views.convergence,
            "schedule": views.schedule,
            "runs": views.runs,
            "method": views.method,
            "state": views.inner_state,
        }
        return parts[name] if name in parts else bars.button(bars.actions[name])

    def _fold(self) -> None:
        """Give the map the room of what a presentation, a lesson or pseudocode can do without."""
        window, target = self._window, self.spotlight.target
        left, cramped = self._views.widget(0), window.inside.cramped
        if under_map := self._views.tabs.parentWidget():
            crowded = self.page and (self.game or "inside" in self._ticked) and not self.page.tab
            crowded = crowded or (cramped and not self.page and not window.overlays.plotted)
            under_map.setVisible(not crowded or window.panels.desk is not None)
        assert left is not None
        # A lesson fills in the form itself, and speaks of the plan's figures.
        spare = window.appearance.presenting or (cramped and self.lesson is not None)
        left.setVisible(not spare or bool(target and left.isAncestorOf(target)))
        self._views.panels.setVisible(not cramped or (self.lesson is not None and left.isHidden()))
