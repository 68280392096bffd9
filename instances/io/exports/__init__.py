"""Plans for people and for other tools.

A new export is a module with a `render` function, and an entry in `WRITERS`.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from importlib import import_module

from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.streets import Watch

__all__ = ["SHEET_SUFFIXES", "WRITERS", "as_driven", "check_format", "drivable", "render_sheets"]

Writer = Callable[[Instance, Plan, Evaluation], bytes]


def _writer(module: str) -> Writer:
    """Return a module's `render`. The module is imported on first use: its libraries are heavy."""

    def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
        data: bytes = import_module(f"{__name__}.{module}").render(instance, plan, evaluation)
        return data

    return as_driven(render)


def as_driven(writer: Writer) -> Writer:
    """Return a writer that is not given the visits which cannot be driven."""

    def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
        return writer(instance, *drivable(instance, plan, evaluation))

    return render


def drivable(instance: Instance, plan: Plan, evaluation: Evaluation) -> tuple[Plan, Evaluation]:
    """Drop the visits that cannot be driven. The routes keep their lists of violations."""
    if not evaluation.missed:
        return plan, evaluation
    routes = (_without(route, evaluation.missed) for route in plan.routes)
    plan = Plan(tuple(routes), evaluation.unserved)
    driven = evaluate(instance, plan)
    pairs = zip(driven.routes, evaluation.routes, strict=True)
    figures = tuple(replace(new, violations=old.violations) for new, old in pairs)
    return plan, replace(driven, routes=figures, violations=evaluation.violations)


def _without(route: Route, stops: tuple[int, ...]) -> Route:
    """A reload before a visit that goes stays, before the next visit."""
    visits: list[Visit] = []
    reload = None
    for visit in route.visits:
        reload = reload if visit.reload is None else visit.reload
        if visit.stop not in stops:
            visits.append(replace(visit, reload=reload if visits else None))
            reload = None
    return replace(route, visits=tuple(visits))


WRITERS: dict[str, Writer] = {
    ".csv": _writer("_csv"),
    ".xlsx": _writer("_xlsx"),
    ".geojson": _writer("_geojson"),
    ".json": _writer("_geojson"),
    ".gpx": _writer("_gpx"),
}
SHEET_SUFFIXES = (".pdf", ".html")


def render_sheets(
    suffix: str,
    periods: Mapping[str, tuple[Instance, Evaluation]],
    only: Collection[int] | None,
    watch: Watch,
) -> tuple[bytes, str]:
    """Return a file of drivers' sheets, and a warning for the user or ""."""
    watch("Making the sheets", 0.0)
    module = import_module(f"{__name__}.printed{suffix}")
    made: tuple[bytes, str] = module.render(periods, only, watch)
    watch("Writing the file", 1.0)
    return made


def check_format(suffix: str, instance: Instance) -> None:
    """Raise InputError now if the writer for a suffix would refuse every plan of an instance."""
    if suffix == ".gpx":
        from routelab.instances.io.exports import _gpx

        _gpx.check(instance)
