"""The four sources of legs in the Travel dialog. Each form turns its fields into a `TravelJob`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from routelab.app.window.addresses.roads import FAR_RANGE, recalled
from routelab.app.window.addresses.source import map_under, recent_maps, remember_map
from routelab.app.window.addresses.source_field import MAP_FILES
from routelab.app.window.common.file_dialogs import ask_file
from routelab.instances.editing.placing import looked_up
from routelab.instances.errors import InputError
from routelab.instances.io.matrices import with_matrices, with_profile
from routelab.instances.io.matrices.straight import KMH, has_places, with_straight_lines
from routelab.instances.io.matrices.words import FACTORS, KEYS, NAMES
from routelab.instances.io.tables import DEFAULT_DETOUR, DEFAULT_SPEED, Choices, Remembering
from routelab.instances.io.tables.across.profiles import NO_OWN_LEGS, without_legs
from routelab.instances.model import Instance
from routelab.instances.questions import Answer
from routelab.instances.roads import offline
from routelab.instances.roads.osrm import server as osrm
from routelab.instances.roads.osrm.address import without_secrets
from routelab.instances.roads.profiles import speeds
from routelab.instances.roads.profiles.classes import DEFAULT_SPEEDS
from routelab.instances.roads.snapping import FAR
from routelab.instances.streets import Watch
from routelab.widgets.common.controls import STRETCH, button, column, form_layout, label, row
from routelab.widgets.common.fields import Choice, Number, Option
from routelab.widgets.common.text import shortened

TravelJob = Callable[[Instance, float, Watch], Instance]
"""Gives an instance its legs, off the window's thread. The number is `Form.far`."""
_FIXED = QSizePolicy.Policy.Fixed
_MATRICES = "Matrices (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.json)"
_NEEDS_DEGREES = "Roads need stops with latitude and longitude."


def _profiles_met(instance: Instance, given: list[str], *, on_map: bool = False) -> Instance:
    """Take back that the profiles were let go, once each has legs of its own."""
    if without_legs(instance.fleet, given, on_map=on_map):
        return instance
    return replace(instance, let_go=tuple(r for r in instance.let_go if NO_OWN_LEGS not in r))


class FileField(QWidget):
    """A path to type, or to pick."""

    def __init__(self, title: str, kinds: str, path: str, hint: str = "") -> None:
        super().__init__()
        self._title, self._kinds = title, f"{kinds};;All files (*)"
        self.edit = QLineEdit(path, placeholderText=hint)
        self.edit.setAccessibleName(title)
        self.button = button("Browse\N{HORIZONTAL ELLIPSIS}", self._browse)
        self.setLayout(row(self.edit, self.button, spacing=6))

    @property
    def path(self) -> str:
        """What is typed, without the quotation marks that a copied path may have."""
        return self.edit.text().strip().strip('"')

    def _browse(self) -> None:
        ask_file(self, self._title, Path(self.path).parent, self._kinds, self.edit.setText)


class Form(QWidget):
    """The fields for one source of legs. `refusal` says why the instance cannot use it.

    `answers` are those that the user has given to the questions of its jobs.
    """

    key = title = about = refusal = ""

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        self.answers: list[Answer] = []
        self._far: Number | None = None
        self._fields = form_layout()
        self._fields.setSpacing(8)
        self._fields.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        about = label(self.title, "title"), label(self.about, "note", wrap=True)
        self.setLayout(column(*about, self._fields, STRETCH, spacing=10))

    @property
    def far(self) -> float:
        """The metres from a road beyond which a stop is left out."""
        return self._far.value() if self._far else FAR

    @property
    def keeps_legs(self) -> bool:
        """Whether the job leaves the usual legs as they are, and only gives profiles theirs."""
        return False

    def job(self) -> TravelJob:
        """Remember the fields, and return the work. Raise InputError if one is missing."""
        raise NotImplementedError

    def remember_success(self) -> None:
        """Remember what is only worth remembering once it has given legs."""

    def _recall(self, key: str) -> str:
        return str(self._settings.value(f"travel/{key}") or "")

    def _remember(self, values: Mapping[str, str | float]) -> None:
        for key, value in values.items():
            self._settings.setValue(f"travel/{key}", str(value))

    def _number(self, key: str, low: float, high: float, usual: float) -> Number:
        field = Number(low, high, whole=False)
        field.setSizePolicy(_FIXED, _FIXED)
        field.setValue(recalled(self._settings, key, low, high, usual))
        return field

    def _add_number(self, title: str, field: Number, after: str) -> None:
        field.setAccessibleName(title)
        field.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 14))
        line = row(field, label(after, "note"), STRETCH, spacing=8)
        self._fields.addRow(title, line)

    def _add_far(self) -> None:
        self._far = self._number("far", *FAR_RANGE, FAR)
        self._add_number("Ask about stops", self._far, "metres or more from a road")


class LinesForm(Form):
    key, title = "lines", "Straight lines"
    about = "An estimate that knows no streets: the straight line, stretched by the detour factor."

    def __init__(self, settings: QSettings, instance: Instance) -> None:
        super().__init__(settings)
        self.refusal = "" if has_places(instance) else "Straight lines need coordinates."
        self._globe, travel = instance.geographic, instance.travel
        self.speed = self._number("speed", 1e-6, 1_000_000, DEFAULT_SPEED)
        self.detour = self._number("detour", 1, 10, DEFAULT_DETOUR)
        if travel.metric == "sphere" or not self._globe:
            self.speed.setValue(travel.speed * (KMH if self._globe else 1))
            self.detour.setValue(travel.detour)
        tick = "a second" if instance.units.clock else "a unit of time"
        unit = "km/h" if self._globe else f"units of distance in {tick}"
        self._add_number("Speed", self.speed, unit)
        self._add_number("Detour factor", self.detour, "times the straight line")

    def job(self) -> TravelJob:
        speed, detour = self.speed.value(), self.detour.value()
        if self._globe:
            self._remember({"speed": speed, "detour": detour})
        return lambda instance, far, watch: with_straight_lines(instance, speed, detour)


class MatrixForm(Form):
    key, title = "matrices", "Matrix files"
    about = (
        "A table that is bare, labelled by id or name, or has from-to rows; or a saved reply of "
        "OSRM, GraphHopper or openrouteservice. One file is enough. A blank cell forbids its leg."
    )

    def __init__(self, settings: QSettings, instance: Instance) -> None:
        super().__init__(settings)
        self.files: dict[str, FileField] = {}
        self.units: dict[str, Choice] = {}
        for kind, units in FACTORS.items():
            title = f"{kind.capitalize()}s"
            file = self.files[kind] = FileField(
                title, _MATRICES, self._recall(f"{kind}s"), "No file"
            )
            options = [Option("", "find the unit"), *(Option(unit, NAMES[unit]) for unit in units)]
            choice = self.units[kind] = Choice(options)
            choice.choose(self._recall(f"{kind}-unit"))
            choice.setAccessibleName(f"Unit of {kind}")
            choice.setSizePolicy(_FIXED, _FIXED)
            self._fields.addRow(title, row(file, choice, spacing=6))
        self._has_legs = has_places(instance) or instance.travel.metric == "matrix"
        self.profiles: dict[str, dict[str, FileField]] = {}
        """The files of the vehicles that drive legs of their own, in the units above."""
        for name in dict.fromkeys(filter(None, (kind.profile for kind in instance.fleet))):
            hint = "Those in use" if name in instance.travel.profiles else "As for the others"
            own = {
                kind: FileField(f"{kind.capitalize()}s of {name}", _MATRICES, "", hint)
                for kind in FACTORS
            }
            self.profiles[name] = own
            for kind, field in own.items():
                self._fields.addRow(label(f"{kind.capitalize()}s, {shortened(name, 16)}"), field)

    @property
    def keeps_legs(self) -> bool:
        return (
            self._has_legs
            and bool(self._own_paths())
            and not any(f.path for f in self.files.values())
        )

    def _own_paths(self) -> dict[str, list[str | None]]:
        paths = {
            name: [f.path or None for f in own.values()] for name, own in self.profiles.items()
        }
        return {name: own for name, own in paths.items() if any(own)}

    def job(self) -> TravelJob:
        paths = {kind: field.path for kind, field in self.files.items()}
        units = {kind: str(choice.currentData()) for kind, choice in self.units.items()}
        for kind in paths:
            self._remember({f"{kind}s": paths[kind], f"{kind}-unit": units[kind]})
        stated = Choices(units={KEYS[kind]: unit for kind, unit in units.items()})
        choices = reduce(Choices.with_answer, self.answers, stated)
        own, keeps_legs = self._own_paths(), self.keeps_legs

        def job(instance: Instance, far: float, watch: Watch) -> Instance:
            if not keeps_legs:
                distances, times = paths["distance"] or None, paths["time"] or None
                instance = with_matrices(instance, distances, times, choices, far=far)
            for name, (distances, times) in own.items():
                instance = with_profile(instance, name, distances, times, choices)
            return _profiles_met(instance, [*instance.travel.profiles, *[""] * (not keeps_legs)])

        return job


class RoadsForm(Form):
    key, title = "roads", "Road map file"
    about = (
        "The fastest ways on an OpenStreetMap extract or an OSMnx graph, found on this computer. "
        "Vans, trucks, bikes and walkers each get the roads that admit them, by their profile, "
        "weight and size. Stops with only an address are looked up."
    )

    def __init__(self, settings: QSettings, instance: Instance) -> None:
        super().__init__(settings)
        self.refusal = "" if instance.geographic else _NEEDS_DEGREES
        known = map_under(instance, settings), self._recall("roads"), *recent_maps(settings)
        last = next(filter(None, known), "")
        self.file = FileField("Road map", MAP_FILES, last, ".osm.pbf, .osm or .graphml")
        self._fields.addRow("Map", self.file)
        self._add_far()
        self.reset = button("Reset speeds", self._reset)
        heading = row(label("Speeds in km/h, where the map has no limit", "heading"), self.reset)
        heading.insertStretch(1)
        self._fields.addRow(heading)
        grid, self.speeds = QGridLayout(), {}
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(4)
        for k, (name, usual) in enumerate(DEFAULT_SPEEDS.items()):
            field = self._number(f"speeds/{name}", speeds.SLOWEST, speeds.FASTEST, usual)
            field.setAccessibleName(name)
            self.speeds[name] = field
            across, down = divmod(k, -(-len(DEFAULT_SPEEDS) // 3))
            grid.addWidget(label(name.replace("_", " ").capitalize()), down, 3 * across)
            grid.addWidget(field, down, 3 * across + 1)
        for gap in (2, 5):
            grid.setColumnStretch(gap, 1)
        self._fields.addRow(grid)

    def job(self) -> TravelJob:
        path, chosen = self.file.path, {name: field.value() for name, field in self.speeds.items()}
        if not path:
            raise InputError("choose a road map")
        self._remember({"roads": path, "far": self.far})
        chosen = {name: speed for name, speed in chosen.items() if speed != DEFAULT_SPEEDS[name]}
        self._remember({f"speeds/{name}": chosen.get(name, "") for name in DEFAULT_SPEEDS})

        def job(instance: Instance, far: float, watch: Watch) -> Instance:
            instance = looked_up(instance, Remembering(path), watch)
            found = offline.with_roads(instance, path, speeds=chosen, far=far, watch=watch)
            return _profiles_met(found, [], on_map=True)

        return job

    def remember_success(self) -> None:
        remember_map(self._settings, self.file.path)

    def _reset(self) -> None:
        for name, field in self.speeds.items():
            field.setValue(DEFAULT_SPEEDS[name])


class ServerForm(Form):
    key, title = "server", "OSRM server"
    about = (
        "The fastest ways according to an OSRM server of your own. The coordinates of the depots "
        "and stops are sent to this address, and nothing else about them."
    )

    def __init__(self, settings: QSettings, instance: Instance) -> None:
        super().__init__(settings)
        self.refusal = "" if instance.geographic else _NEEDS_DEGREES
        self.url = QLineEdit(
            self._recall("server"), placeholderText="such as http://localhost:5000"
        )
        self._fields.addRow("Address", self.url)
        self._add_far()

    def job(self) -> TravelJob:
        url = self.url.text().strip()
        # The settings are a plain file, so a password or a key stays out of them.
        self._remember({"server": without_secrets(url), "far": self.far})
        choices = reduce(Choices.with_answer, self.answers, Choices())
        return lambda instance, far, watch: osrm.with_server(
            instance, url, far=far, choices=choices, watch=watch
        )
