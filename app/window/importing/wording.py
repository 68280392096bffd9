"""What the import dialog says at its foot."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from routelab.instances.io.tables import Kind, Table
from routelab.instances.model import Instance
from routelab.instances.questions import Question
from routelab.widgets.common.text import DOT, count, number


def sentence(problem: str, tables: Iterable[Table]) -> str:
    """Return a problem without the name of the stop list, which is in view, and without folders."""
    return _shortened(problem, tables).removesuffix(".") + "."


def without_places(question: Question, tables: Mapping[Kind, Table]) -> Question:
    """Return a question that is shortened in the same way."""
    return replace(question, text=_shortened(question.text, tables.values()))


def _shortened(problem: str, tables: Iterable[Table]) -> str:
    for table in tables:
        sheet = table.sheet
        if table.kind == "stops" and problem.startswith(f"{sheet.label}: "):
            cause = problem.removeprefix(f"{sheet.label}: ")
            problem = cause[:1].upper() + cause[1:]
        problem = problem.replace(sheet.file, Path(sheet.file).name)
    return problem


def summary(instance: Instance) -> str:
    """Return what is about to be imported, in one line."""
    parts = [count(len(instance.stops), "stop"), count(len(instance.depots), "depot")]
    if unplaced := sum(bool(stop.excluded and not stop.place) for stop in instance.stops):
        parts[0] += f", {unplaced:,} without a place"
    counts = [vehicle.count for vehicle in instance.fleet]
    vehicles = count(sum(filter(None, counts)), "vehicle")
    parts.append("vehicles as needed" if None in counts else vehicles)
    if len(capacities := {vehicle.capacity for vehicle in instance.fleet}) == 1 and instance.loads:
        limits = " / ".join(map(number, capacities.pop()))
        parts.append(f"capacity {limits}" if limits else "no limit on the load")
    return DOT.join(parts)
