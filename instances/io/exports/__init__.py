"""Plans for people and for other tools.

A new export is a module with a `render` function, and an entry in `WRITERS`.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from importlib import import_module

from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route, Visit

__all__ = ["WRITERS", "as_driven", "check_format"]

Writer = Callable[[Instance, Plan, Evaluation], bytes]


def _writer(module: str, *more: object) -> Writer:
    """Return a module's `render`. The module is imported on first use: its libraries are heavy."""

    def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
        data: bytes = import_module(f"{__name__}.{module}").render(
            instance, plan, evaluation, *more
        )
        return data

    return as_driven(render)


def as_driven(writer: Writer) -> Writer:
    """Return a writer that is not given the visits which cannot be driven."""

    def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
        if evaluation.missed:
            plan, evaluation = _without_missed(instance, plan, evaluation)
        return writer(instance, plan, evaluation)

    return render


def _without_missed(
    instance: Instance, plan: Plan, evaluation: Evaluation
) -> tuple[Plan, Evaluation]:
    """Drop the visits that cannot be driven. The routes keep their lists of violations."""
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
    ".pdf": _writer("printed.pdf"),
    ".html": _writer("printed.html"),
}


def sheets_writer(suffix: str, routes: Collection[int]) -> Writer:
    """Return the writer of the sheets of some routes."""
    return _writer(f"printed{suffix}", routes)


def check_format(suffix: str, instance: Instance) -> None:
    """Raise InputError now if the writer for a suffix would refuse every plan of an instance."""
    if suffix == ".gpx":
        from routelab.instances.io.exports import _gpx

        _gpx.check(instance)
