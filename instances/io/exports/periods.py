"""The plans of several periods in one file, each as any plan is exported, and under its name."""

import json
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from routelab.instances.diagnosis import explain
from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.io.exports import (
    SHEET_SUFFIXES,
    WRITERS,
    _csv,
    _geojson,
    _gpx,
    _xlsx,
    drivable,
    render_sheets,
)
from routelab.instances.io.exports._table import Column, stop_table
from routelab.instances.io.files import PathLike, write_atomically
from routelab.instances.model import Instance, SheetLayout
from routelab.instances.plan import Plan
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import capital

Plans = Mapping[str, tuple[Instance, Plan]]
"""Plans by the names of their periods. They have the same depots and units."""
SUFFIXES = (*WRITERS, *SHEET_SUFFIXES)
_Figures = Mapping[str, tuple[Instance, Evaluation]]
_OF_A_PLAN = ("feasible", "vehicles", "distance", "cost", "surcharges", "rules")


def write(path: PathLike, plans: Plans, layout: SheetLayout, watch: Watch = unwatched) -> str:
    """Write atomically, in the format that the extension names. Return a warning, or ""."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"the plans of two periods are written as {', '.join(SUFFIXES)}", path)
    plans = {period: (each.with_sheet(layout), plan) for period, (each, plan) in plans.items()}
    driven = {
        period: (instance, *drivable(instance, plan, evaluate(instance, explain(instance, plan))))
        for period, (instance, plan) in plans.items()
    }
    figures, warning = {period: (each[0], each[2]) for period, each in driven.items()}, ""
    if suffix in SHEET_SUFFIXES:
        data, warning = render_sheets(suffix, figures, None, watch)
    elif suffix == ".csv":
        data = _csv.of_table(_one_table(figures), next(iter(figures.values()))[0].units)
    elif suffix == ".xlsx":
        data = _xlsx.of_periods(figures)
    else:
        files = {period: WRITERS[suffix](*each) for period, each in driven.items()}
        data = (_one_gpx if suffix == ".gpx" else _one_collection)(files)
    write_atomically(path, data)
    return warning


def _one_table(figures: _Figures) -> list[Column]:
    """Return each period's rows under the last's. A column that one lacks is empty there."""
    table, count = {"period": Column("period", [])}, 0
    for period, (instance, evaluation) in figures.items():
        own = stop_table(instance, evaluation, reserved=["period"])
        for column in (Column("period", [period] * len(own[0].cells)), *own):
            empty = column._replace(cells=[None] * count)
            table.setdefault(column.name, empty).cells.extend(column.cells)
        count += len(own[0].cells)
        for column in table.values():
            column.cells.extend([None] * (count - len(column.cells)))
    return list(table.values())


def _one_collection(files: Mapping[str, bytes]) -> bytes:
    """Return the features of some GeoJSON files, with the depots once."""
    collections, features = {period: json.loads(data) for period, data in files.items()}, []
    head = next(iter(collections.values()))
    for period, collection in collections.items():
        for each in collection.pop("features"):
            kind, named = each["properties"]["kind"], {"period": period} | each["properties"]
            if kind != "depot" or collection is head:
                properties = each["properties"] if kind == "depot" else named
                features.append(_geojson.feature(kind, each["geometry"], properties))
    figures = {
        period: {name: collection.pop(name) for name in _OF_A_PLAN if name in collection}
        for period, collection in collections.items()
    }
    return _geojson.encoded(head | {"periods": figures}, features)


def _one_gpx(files: Mapping[str, bytes]) -> bytes:
    """Return the elements of some GPX files in the schema's order, with the depots once."""
    roots = {period: ElementTree.fromstring(data) for period, data in files.items()}
    for element in (element for root in roots.values() for element in root.iter()):
        element.tag = element.tag.rpartition("}")[2]
    first = next(iter(roots.values()))
    whole = ElementTree.Element("gpx", first.attrib, xmlns=_gpx.NAMESPACE)
    for tag in ("metadata", "wpt", "rte", "trk"):
        for period, root in roots.items():
            for element in root.findall(tag):
                is_shared = tag == "metadata" or element.findtext("type") == "Depot"
                for name in [] if is_shared else element.findall("name"):
                    name.text = f"{capital(period)} · {name.text}"
                whole.extend([element] if root is first or not is_shared else [])
    return _gpx.encoded(whole)
