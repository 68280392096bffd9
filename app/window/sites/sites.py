"""The site in use: opening and saving it, and keeping its customers' places up to date."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.action import Action
from routelab.app.window.common.file_dialogs import ask_file, ask_target
from routelab.app.window.common.message_box import ask
from routelab.app.window.common.site_setting import site_in_use, use_site
from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import OtherFile
from routelab.app.window.planning.planner import Planner
from routelab.app.window.sites.day_opener import Day, DayOpener
from routelab.app.window.sites.dropped import Dropped, sorted_out
from routelab.app.window.sites.store import Store
from routelab.instances.model import Instance
from routelab.instances.roads.osrm.address import is_url
from routelab.instances.sites import customers, file, keeping
from routelab.instances.sites.site import SUFFIX, Site, site_name
from routelab.instances.wording import counted
from routelab.widgets.common.controls import Banner, slim_button
from routelab.widgets.common.text import shortened, tooltip

_KINDS = "Sites (*.toml)"


class _Belonging(NamedTuple):
    """A day that was read at the site or saved as it, and its `keeping.outline` in the file."""

    reading: object
    outline: object


class Sites(QObject):
    """Customers' places go into the file as they change. All else does on Save site only.

    `path` is the site in use, or "". `button` names it, for the status bar.
    """

    changed = Signal()
    news = Signal(str)
    """A message for the status bar."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        planner: Planner,
        banner: Banner,
        settings: QSettings,
    ) -> None:
        super().__init__(parent)
        self.path = site_in_use(settings)
        self._parent, self._document, self._banner = parent, document, banner
        self._settings, self.store = settings, Store(document.tasks)
        self.opener = DayOpener(parent, document, planner, self.store, settings)
        self.button = slim_button("", self._press)
        self._own: _Belonging | None = None
        self._coming: _Belonging | None = None
        self._seen: Instance | None = None
        planner.open_list = lambda source, pasted: self._open_day(Day(source, pasted))
        self.opener.read.connect(self._expect)
        document.other_file_found.connect(self._take_other)
        for signal in (document.replaced, document.rules_changed):
            signal.connect(self._follow)
        self.changed.connect(self._show)
        self._show()

    def actions(self) -> Iterator[Action]:
        help = "Read each day's orders with a site's depots, fleet, map and customers"
        yield Action("open-site", "Open a s&ite...", self.ask_to_open, help=help)
        saving = partial(Action, enabled=self._can_save)
        help = "Keep the depots, fleet, map, columns and customers for tomorrow's orders"
        yield saving("save-site", "Save sit&e", self.save, help=help)
        yield saving("save-site-as", "Save as a ne&w site...", self.save_as)
        yield Action("close-site", "&Close the site", self.close, enabled=lambda: self.path)

    def ask_to_open(self) -> None:
        ask_file(self._parent, "Open a site", self._folder(), _KINDS, self.open)

    def open(self, path: str, then: Callable[[], None] | None = None) -> None:
        """Use the site in a file, if it can be read."""

        def take(site: Site) -> None:
            self._use(path, None)
            if then:
                return then()
            roads = site.legs.roads if is_url(site.legs.roads) else Path(site.legs.roads).name
            legs = f"the roads of {roads}" if roads else "no map"
            has = f"{counted(len(site.customers), 'customer')} and {legs}"
            self._banner.tell(f"{site_name(path)} has {has}. Drop the day's orders here.", "news")

        self.store.change(partial(file.read_site, path), take, self._fail)

    def greet(self) -> None:
        """Say at the launch what the morning's first step is."""
        words = f"Drop the day's orders here, to plan them at the site {site_name(self.path)}."
        self._banner.tell(words, "news")

    def close(self) -> None:
        self._use("", None)

    def save(self) -> None:
        """Save to the site in use. A day that was not read at it replaces nothing unasked."""
        if not self.path:
            self.save_as()
        elif self._belongs(self._document.scene.instance):
            self._write(self.path)
        else:
            name, opened = site_name(self.path), self._document.scene.instance.name
            answers: dict[str, Callable[[], object]] = {
                "Save as a &new site\N{HORIZONTAL ELLIPSIS}": self.save_as,
                "&Replace": partial(self._write, self.path),
                "Cancel": lambda: None,
            }
            question = f"Replace the depots, fleet and map of {name} with those of {opened}?"
            more = f"{opened} is not the day that was last read at this site."
            ask(self._parent, question, answers, more, default=0)

    def save_as(self) -> None:
        choice = self._document.scene.instance.travel.map
        name = (choice and choice.name.partition(".")[0]) or "my"
        ask_target(
            self._parent, "Save the site", self._folder() / (name + SUFFIX), _KINDS, self._write
        )

    def open_together(self, paths: Sequence[str], otherwise: Callable[[], None]) -> None:
        """Open a stop list with the fleet, the map or the site that was dropped with it."""

        def take(found: Dropped | None) -> None:
            if found is None:
                return otherwise()
            go_on = partial(self._open_day, Day(found.orders, None, found.fleet, found.roads))
            return self.open(found.site, go_on) if found.site else go_on()

        self._document.await_work("Opening the files", partial(sorted_out, paths), take)

    def _open_day(self, day: Day) -> None:
        if self.path:
            self.opener.open(day, self.path)
        else:
            self.opener.preview(day, None)

    def _take_other(self, other: OtherFile) -> None:
        if other.kind == "site":
            self.open(other.source)
            self.opener.given_up.emit()  # a site is no instance to show

    def _use(self, path: str, own: _Belonging | None) -> None:
        use_site(self._settings, path)
        self.path, self._own, self._coming = site_in_use(self._settings), own, None
        self.changed.emit()

    def _write(self, path: str) -> None:
        from routelab.app.window.addresses.source import map_under

        instance = self._document.scene.instance
        base = self.path if self._belongs(instance) and Path(self.path).is_file() else None
        roads = map_under(instance, self._settings)

        def done(site: Site) -> None:
            self._use(path, _Belonging(instance.reading, keeping.outline(instance)))
            self.news.emit(f"Saved {Path(path).name}. Tomorrow, drop the orders and press Run")

        save = partial(keeping.save_site, path, instance, based_on=base, roads=roads)
        self.store.change(save, done, lambda why: self._fail(f"The site is not saved. {why}"))

    def _expect(self, instance: Instance, site: Site) -> None:
        """A list that was given another depot is another site's, and leaves this one alone."""
        if not site.has_one_of(instance.depots):
            return
        as_kept = keeping.is_as_kept(instance, site)
        self._coming = _Belonging(instance.reading, as_kept and keeping.outline(instance))

    def _follow(self) -> None:
        """Hand the site the places of a new day's customers, or those that an edit has changed."""
        old, new = self._seen, self._document.scene.instance
        self._seen, stops = new, []
        if self._coming and self._coming.reading is new.reading:
            self._own, self._coming, stops = self._coming, None, list(new.stops)
        elif self.path and old and new.reading and old.reading is new.reading:
            stops = customers.changed_stops(old.stops, new.stops)
        if stops:
            path, elsewhere = self.path, () if self._belongs(new) else new.depots
            note = partial(file.note_places, path, stops, elsewhere)
            failed = f"The customers' places are not kept in {site_name(path)}. "
            self.store.change(note, self._noted, lambda why: self._fail(failed + why))
        self.changed.emit()

    def _noted(self, count: int) -> None:
        if count:
            self.news.emit(f"Kept at the site: {counted(count, 'customer')} with a new place")

    def _belongs(self, instance: Instance) -> bool:
        return bool(self._own and instance.reading and self._own.reading is instance.reading)

    def _can_save(self) -> bool:
        opened = self._document.opened
        return bool(opened and not keeping.why_no_site(opened.scene.instance))

    def _differs(self) -> bool:
        own, instance = self._own, self._seen
        return bool(
            own
            and instance
            and self._belongs(instance)
            and own.outline != keeping.outline(instance)
        )

    def _press(self) -> None:
        (self.ask_to_open if self.path and not self._differs() else self.save)()

    def _show(self) -> None:
        name = shortened(site_name(self.path), 30).replace("&", "&&")
        if not self.path:
            text, tip = (
                "Save as a site\N{HORIZONTAL ELLIPSIS}",
                "Then tomorrow needs only its orders",
            )
        elif self._differs():
            text = f"Site: {name} \N{EM DASH} save today's changes"
            tip = "The fleet, roads or settings differ from the site's. Unless saved, only today"
        else:
            text, tip = f"Site: {name}", f"Stop lists are read at {self.path}. Click for another"
        self.button.setText(text)
        self.button.setToolTip(tooltip(tip))
        is_list = self._seen and self._seen.reading and self._can_save()
        self.button.setVisible(bool(self.path or is_list))

    def _folder(self) -> Path:
        opened = self._document.opened
        beside = self.path or (
            opened.source if opened and Path(opened.source).is_absolute() else ""
        )
        return Path(beside).parent if beside else Path(str(self._settings.value("folder", "")))

    def _fail(self, message: str) -> None:
        self._banner.tell(message)
