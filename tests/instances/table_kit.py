"""A small clean stop list, and ways to save and compare tables."""

import csv
import io

from routelab.instances.io.tables import (
    Choices,
    Table,
    Tables,
    build,
    paste_tables,
    read_stops,
)

HOUR = 3600
CLEAN = [
    ["id", "name", "lat", "lon", "demand", "opens", "closes", "service (min)", "kind"],
    ["D", "Hof", "48.1372", "11.5756", "", "6:00", "20:00", "", "depot"],
    ["1", "Bäckerei Müller", "48.1501", "11.5602", "2.5", "8:00", "12:00", "5", ""],
    ["2", "Café Élysée", "48.1205", "11.6013", "1200", "9:30", "13:30", "10", ""],
    ["3", "Smith, Jones", "48.1618", "11.5867", "7", "14:00", "18:00", "15", ""],
]


def as_text(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def saved(folder, content, name="stops.csv"):
    content = as_text(content) if isinstance(content, list) else content
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(folder, content, **choices):
    return read_stops(saved(folder, content), Choices(**choices))


def pasted(text, **choices):
    """The outcome for a stop list that has its depot at 48.1, 11.5 unless told otherwise."""
    choices = Choices(**{"depot": "48.1,11.5", **choices})
    return build(paste_tables(text, choices), choices)


def with_column(name, cells, **choices):
    """The outcome for a list whose stops differ in one column, or in a tuple of columns."""
    names, cells = ([name], [[c] for c in cells]) if isinstance(name, str) else (name, cells)
    rows = [[f"s{k}", f"48.1{k}01", "11.5001", *its] for k, its in enumerate(cells)]
    return pasted(as_text([["id", "lat", "lon", *names], *rows], "\t"), **choices)


def essence(instance):
    return instance.depots, instance.stops, instance.fleet, instance.geographic


def says(instance, *words):
    return any(all(word in note for word in words) for note in instance.notes)


def asked(outcome):
    """The first answer to each open question, as its option is typed."""
    return [str(question.answers[0]) for question in outcome.questions]


def paste_table(text, kind):
    return Table.guessed(paste_tables(text).stops.sheet, kind)


def with_fleet(fleet, stops, depots="", **choices):
    """The outcome for pasted tables."""
    choices = Choices(**choices)
    tables = Tables(
        stops=paste_table(stops, "stops"),
        fleet=paste_table(fleet, "fleet"),
        depots=paste_table(depots, "depots") if depots else None,
    )
    return build(tables.with_choices(choices), choices)
