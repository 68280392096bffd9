"""Exports of a scenario's result: its records, and the shown plans if it has ordinary ones."""

from collections.abc import Callable
from functools import partial
from typing import Any

from routelab.app.window.common.action import Override
from routelab.app.window.common.message_box import ask
from routelab.app.window.document.files import Files
from routelab.app.window.printing.printer import Printer
from routelab.app.window.scenarios.controller import ScenarioController
from routelab.instances.errors import InputError
from routelab.instances.io.files import same_file
from routelab.instances.model import SheetLayout
from routelab.instances.streets import Watch

_OF_RECORDS, _OF_PLANS = ("csv", "geojson"), ("xlsx", "pdf", "html", "gpx")
_EITHER = (
    "The shown plan is written stop by stop, with its closest normal plan. "
    "The whole front has each route of every plan."
)


class Exports:
    """What Export and Print do on a scenario's tab."""

    def __init__(
        self, controller: ScenarioController[Any, Any, Any], files: Files, printer: Printer
    ) -> None:
        self._controller, self._files, self._printer = controller, files, printer

    def overrides(self, has_picture: Callable[[], object]) -> dict[str, Override]:
        """Return the commands by their ids."""
        controller = self._controller

        def has_plans() -> int:
            return controller.plan_number

        enabled: dict[str, Callable[[], object]] = {
            **dict.fromkeys(_OF_RECORDS, lambda: controller.outcome),
            **dict.fromkeys(_OF_PLANS, has_plans),
            **dict.fromkeys(("png", "svg"), has_picture),
        }
        return {
            **{f"export-{s}": Override(partial(self._ask, s), may) for s, may in enabled.items()},
            "print": Override(lambda: self._printer.print_file(self._plans_writer()), has_plans),
            "sheet-layout": Override(self._ask_layout, has_plans),
        }

    def _ask(self, suffix: str) -> None:
        def ask_file(of_plans: bool) -> None:
            name = self._controller.scenario.name
            self._files.ask_export(suffix, name, partial(self._export, of_plans=of_plans))

        if suffix in _OF_RECORDS and self._controller.plan_number:
            answers: dict[str, Callable[[], None]] = {
                "The shown plan": partial(ask_file, True),
                "The whole front": partial(ask_file, False),
                "Cancel": lambda: None,
            }
            ask(self._controller.side, "What do you want to export?", answers, _EITHER, default=0)
        else:
            ask_file(suffix in _OF_PLANS)

    def _export(self, path: str, *, of_plans: bool) -> None:
        """Write the outcome, or the map as it looks."""
        from routelab.instances.io.exports import records

        controller, files = self._controller, self._files
        if controller.source and same_file(path, controller.source.path):
            files.failed.emit(str(InputError("the export would overwrite the open file", path)))
        elif files.export_picture(
            path, controller.status.rpartition(" \N{MIDDLE DOT} ")[0].strip()
        ):
            return
        elif (outcome := controller.outcome) is None or (of_plans and not controller.plan_number):
            files.failed.emit("There is no result to export yet. Press Run first.")
        elif of_plans:
            files.write(path, "both periods' plans", partial(self._plans_writer(), path))
        else:
            files.write(path, "the result", lambda _: records.write(path, outcome.records()))

    def _plans_writer(self) -> Callable[[str, Watch], str]:
        """Return the slow work of writing the plans that are shown now."""
        controller, layout = self._controller, self._layout()
        plans, outcome, number = (
            controller.scenario.plans,
            controller.outcome,
            controller.plan_number,
        )

        def write(path: str, watch: Watch) -> str:
            from routelab.instances.io.exports import periods

            assert plans is not None
            return periods.write(path, plans(outcome, number), layout, watch)

        return write

    def _layout(self) -> SheetLayout:
        assert self._controller.case is not None
        return self._controller.sheet or self._controller.case.instance.sheet

    def _ask_layout(self) -> None:
        def take(layout: SheetLayout) -> None:
            self._controller.sheet = layout

        assert self._controller.case is not None
        self._printer.ask_layout(self._controller.case.instance.with_sheet(self._layout()), take)
