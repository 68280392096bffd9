"""Scenarios' results in projects: format 2, `scenario --out`, and damage."""

import json
import zipfile
from dataclasses import replace
from functools import reduce
from operator import getitem

import pytest
from commandline import ROOT, routelab, write

from routelab.instances.errors import InputError
from routelab.instances.io.exports import records
from routelab.solvers.project import archive

STORED = ROOT / "tests" / "stored" / "project-2.routelab"
STOPS = """id,kind,lat,lon,demand,opens,closes
home,depot,50.00,7.00,,8:00,18:00
a,stop,50.01,7.00,3,9:00,9:30
b,stop,50.01,7.02,4,10:00,10:30
c,stop,49.99,7.01,5,9:00,11:00
d,stop,49.98,6.99,2,,
"""


def index_of(path):
    with zipfile.ZipFile(path) as file:
        return json.loads(file.read("project.json"))


def altered(folder, keys, value):
    index = index_of(STORED)
    name, *inner, last = (int(key) if key.isdigit() else key for key in keys.split("."))
    reduce(getitem, inner, index["scenarios"][name]["result"])[last] = value
    with zipfile.ZipFile(STORED) as old, zipfile.ZipFile(folder / "a.routelab", "w") as new:
        for name in old.namelist():
            new.writestr(name, json.dumps(index) if name == "project.json" else old.read(name))
    return folder / "a.routelab"


def within(old, new):
    """Whether all keys and values of some JSON are in another. Members may be renumbered."""
    if isinstance(old, dict):
        return all(key in new and within(item, new[key]) for key, item in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new or str(old).startswith(("arrays/", "instances/"))


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("two-period", "method=fast"),
        ("two-period", "method=memetic"),
        ("relief", "vehicles=2"),
        ("courier", "seats=3"),
    ],
)
def test_a_result_gives_the_same_json_and_exports_without_its_file(tmp_path, name, setting):
    file = write(tmp_path, "stops.csv", STOPS)
    outs = [x for end in ("routelab", "csv", "geojson") for x in ("--out", tmp_path / f"a.{end}")]
    ran = routelab("scenario", name, file, "--set", setting, "--seconds", 0.3, "--json", *outs)
    file.unlink()
    outcome = archive.read(tmp_path / "a.routelab").scenarios[name].result.outcome
    assert outcome.facts() == ran.json
    for end in ("csv", "geojson"):
        records.write(tmp_path / f"b.{end}", outcome.records())
        assert (tmp_path / f"b.{end}").read_bytes() == (tmp_path / f"a.{end}").read_bytes()


def test_the_stored_project_of_format_2_opens_and_loses_no_key(tmp_path):
    """Never write this file anew: it stands for the projects that users have."""
    project = archive.read(STORED)
    fronts, relief, courier = (
        project.scenarios[name].result.outcome for name in ("two-period", "relief", "courier")
    )
    assert fronts.facts()["peak_only"] == ["d"]
    assert all(sorted(plan.tours.stops) == [0, 1, 2, 3] for plan in fronts.front) and fronts.front
    assert relief.complete and not relief.ledger.faults
    assert sum(sum(e.unloaded) for e in relief.log if e.kind == "serve") == 3 + 4 + 5 + 2
    assert len(relief.fleet_at(10 * 3600)) == 2
    assert courier.cooperative.optimal
    assert sorted(courier.cooperative.figures.delivered) == [1, 2, 3, 4]
    archive.write(tmp_path / "again.routelab", project)
    assert within(index_of(STORED)["scenarios"], index_of(tmp_path / "again.routelab")["scenarios"])


def test_the_newest_format_is_always_written(tmp_path):
    old, path = archive.read(STORED.with_name("project-1.routelab")), tmp_path / "p.routelab"
    assert old.scenarios["relief"].result is None
    archive.write(path, old)
    assert index_of(path)["format"] == archive.FORMAT
    archive.write(path, replace(old, scenarios=archive.read(STORED).scenarios))
    assert index_of(path)["format"] == archive.FORMAT


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("two-period.fronts", None),
        ("two-period.parameters.method", "os.system"),
        ("two-period.fronts.peak.0.closest", 99),
        ("two-period.fronts.normal.0.durations", []),
        ("two-period.fronts.peak.0.durations.0", "inf"),
        ("two-period.fronts.normal.0.durations.0", 1.7976931348623157e308),
        ("two-period.fronts.peak.0.distance", "inf"),
        ("two-period.shown", "nan"),
        ("relief.shown", 1e300),
        ("relief.simulation.log.0.vehicle", 7),
        ("relief.simulation.log.0.kind", "fly"),
        ("relief.simulation.stages", []),
        ("relief.simulation.stages.0.fleet.0.plan", [99]),
        ("relief.simulation.calls.0.node", -1),
        ("relief.simulation.case.vehicles", 10**9),
        ("relief.simulation.case.steps", []),
        ("relief.simulation.case.penalties", {}),
        ("relief.simulation.until", "nan"),
        ("courier.comparison.independent.days", []),
        ("courier.comparison.cooperative.days.0.trips.0.stops", [9]),
        ("courier.comparison.cooperative.seconds", "inf"),
        ("courier.comparison.due", 3),
    ],
)
def test_a_damaged_result_gets_one_message_with_its_place(tmp_path, keys, value):
    words = rf"a.routelab: the project is damaged: project.scenarios.{keys.split('.')[0]}.result"
    with pytest.raises(InputError, match=words):
        archive.read(altered(tmp_path, keys, value))
