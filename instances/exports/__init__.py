"""Plans for people and for other tools."""

from collections.abc import Callable
from importlib import import_module

from routelab.instances.evaluation import Evaluation
from routelab.instances.model import Instance
from routelab.instances.plan import Plan

__all__ = ["WRITERS", "check_format"]

Writer = Callable[[Instance, Plan, Evaluation], bytes]


def _writer(module: str) -> Writer:
    """Return a module's `render`. The module is imported on first use: its libraries are heavy."""
    return lambda *what: import_module(f"{__name__}.{module}").render(*what)


WRITERS: dict[str, Writer] = {
    ".csv": _writer("_csv"),
    ".xlsx": _writer("_xlsx"),
    ".geojson": _writer("_geojson"),
    ".json": _writer("_geojson"),
    ".gpx": _writer("_gpx"),
    ".pdf": _writer("_pdf"),
    ".html": _writer("_html"),
}


def check_format(suffix: str, instance: Instance) -> None:
    """Raise InputError now if the writer for a suffix would refuse every plan of an instance."""
    if suffix == ".gpx":
        from routelab.instances.exports import _gpx

        _gpx.check(instance)
