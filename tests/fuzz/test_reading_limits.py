"""Files that are too large, too deep, or no text at all get one message that names them."""

import io
import json
import shutil
import tracemalloc
import zipfile
from math import inf

import numpy as np
import pytest
from format_targets import SOLOMON, VROOM, VRPLIB
from fuzz_kit import all_targets
from mutations import unzipped
from numpy.lib import format as npy
from stored_targets import STORED

from routelab.instances.errors import InputError
from routelab.instances.io import files, formats
from routelab.instances.io.formats.vroom import request as vroom
from routelab.instances.io.tables import Choices
from routelab.instances.library import samples
from routelab.instances.travel import Travel
from routelab.solvers import presets
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.manifest import Manifest

TARGETS = all_targets()
PICTURE = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))
DESIGN = 'instances = ["a"]\niterations = 1\n'
PROJECT = unzipped((STORED / "project-1.routelab").read_bytes())
MANIFEST = (STORED / "experiment-1" / "experiment.json").read_text("utf-8")


def refusal(name, content, folder):
    """Return the message, and the most bytes that were in use."""
    data = content.encode() if isinstance(content, str) else content
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught:
            TARGETS[name].run(data, folder)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert str(caught.value).startswith(str(folder))
    return caught.value.cause, peak


def project_with(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member, data in (PROJECT | {name: content}).items():
            archive.writestr(member, data)
    return packed.getvalue()


def edited_project(change):
    index = json.loads(PROJECT["project.json"])
    change(index["runs"][0])
    return project_with("project.json", json.dumps(index))


def array_of(shape):
    header = io.BytesIO()
    npy.write_array_header_1_0(header, {"descr": "|u1", "fortran_order": False, "shape": shape})
    return project_with("arrays/1.npy", header.getvalue() + bytes(np.prod(shape)))


def request(**keys):
    return json.dumps(VROOM[2] | keys)


PAST_A_LIMIT = {
    "a billion nodes": ("vrplib", lambda: "DIMENSION: 1000000000\n", "limit of 50,000 stops"),
    "a matrix of no stated type": (
        "vrplib",
        lambda: "DIMENSION: 6001\nEDGE_WEIGHT_SECTION\n0 1\n",
        "limit of 6,000 nodes",
    ),
    "numbers without end": (
        "vrplib",
        lambda: "DIMENSION: 3\nEDGE_WEIGHT_SECTION\n" + "1 " * 500_000,
        "far too many numbers",
    ),
    "loads": ("vrplib", lambda: VRPLIB[0].replace("1 0\n", "1" + " 0" * 33 + "\n"), "33 loads"),
    "jobs": (
        "vroom",
        lambda: '{"vehicles": [], "jobs": [' + '{"location": [1, 2]},' * 50_001,
        "limit of 50,000 jobs",
    ),
    "a wide matrix": (
        "vroom",
        lambda: '{"matrix": [[' + "0," * 6000 + "0]]," + " " * 70_000 + '"jobs": []}',
        "limited to 6,000 places",
    ),
    "depots": (
        "vroom",
        lambda: request(
            matrix=None,
            vehicles=[{"id": k, "start": [k / 100, 0]} for k in range(1001)],
            jobs=[{"id": 1, "location": [0, 0]}],
        ),
        "1,001 starts and ends",
    ),
    "101 levels": ("vroom", lambda: '{"jobs": ' + "[" * 100 + "]" * 100 + "}", "100 levels"),
    "empty lists": ("vroom", lambda: '{"jobs": [' + "[]" * 3_000_000, "3,000,000 lists"),
    "endless levels": ("vroom", lambda: '{"jobs": ' + "[" * 100_000, "100 levels"),
    "levels in a project": (
        "project",
        lambda: project_with("project.json", "[" * 100_000),
        "100 levels",
    ),
    "stops in a project": (
        "project",
        lambda: project_with("instances/0.json", '{"stops":[' + '{"id":"a"},' * 2_000_000),
        "limit of 50,000 stops",
    ),
    "a matrix in a project": ("project", lambda: array_of((6001, 6001)), "limit of 6,000 nodes"),
    "a dotted key": ("design", lambda: "a" + ".a" * 100_000 + " = 1", "100 levels"),
    "a dotted table": ("design", lambda: "[" + '"a b".' * 100_000 + "a]", "100 levels"),
    "lists in TOML": ("preset", lambda: "a = " + "[" * 100_000, "100 levels"),
    "a long number": ("design", lambda: "seeds = 0x" + "f" * 5000, "too long a number"),
    "a large preset": ("preset", lambda: "#" * 2**20 + "\n", "limit of 1 MB"),
    "runs": (
        "design",
        lambda: DESIGN + "seeds = 10000\n" + "[[method]]\n" * 101,
        "at least 1,010,000 runs",
    ),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_what_is_past_a_limit_is_refused_before_room_is_made_for_it(tmp_path, case):
    name, content, words = PAST_A_LIMIT[case]
    files.decode(b"a")  # chardet loads 27 MB of models once, whatever the file
    cause, peak = refusal(name, content(), tmp_path)
    assert words in cause
    assert peak < 20e6


@pytest.mark.parametrize(("name", "text"), [("solomon", SOLOMON), ("vrplib", VRPLIB[0])])
def test_only_a_matrix_may_fill_the_largest_file(tmp_path, monkeypatch, name, text):
    monkeypatch.setattr(formats, "MAX_LIST_BYTES", 70_000)
    blank = " " * 70_000
    assert "for an instance without a matrix" in refusal(name, text + blank, tmp_path)[0]
    assert "for a route file" in refusal("plan", "Route #1: 1\n" + blank, tmp_path)[0]
    assert TARGETS["vrplib"].run((VRPLIB[4] + blank).encode(), tmp_path).distance == 1 + 0 + 5


@pytest.mark.parametrize("name", ["vrplib", "plan", "project", "preset", "design", "relief"])
def test_any_folder_will_do_and_an_empty_file_or_a_picture_is_named(tmp_path, name):
    (folder := tmp_path / "Mes tournées [été] 100 %").mkdir()
    assert TARGETS[name].run(TARGETS[name].inputs()[0], folder)
    for content, words in ((b"", "is empty"), (PICTURE, "not a text file")):
        assert ("zip archive" if name == "project" else words) in refusal(name, content, folder)[0]


@pytest.mark.parametrize(
    ("cost", "precision"),
    [("784", 0.5), ("78.40", 0.005), ("7.84e2", 0.5), ("7e3", 0.5), ("7e-2", 0.005)],
)
def test_a_stated_cost_is_as_precise_as_its_last_digit(tmp_path, cost, precision):
    (path := tmp_path / "a.sol").write_text(f"Route #1: 1\nCost {cost}\n")
    plan = formats.read_plan(path, samples.load("town-5"))
    assert plan.stated_precision == pytest.approx(precision)
    path.write_text("Route #1: 1\nCost 0e" + "9" * 30)
    assert formats.read_plan(path, samples.load("town-5")).stated_cost == 0


def test_a_message_quotes_only_the_ends_of_a_long_id(tmp_path):
    cause, _ = refusal("vroom", request(jobs=[{"id": "y" * 3000}]), tmp_path)
    assert cause == f"job {'y' * 40}...{'y' * 20} has neither a location nor a location_index"


def test_half_a_surrogate_pair_becomes_text_that_can_be_written():
    job = {"id": "a\ud800", "location_index": 1, "skills": ["\ud800"]}
    [stop] = vroom.read(request(jobs=[job]), "", Choices())[0].stops
    assert (stop.id, stop.skills) == ("a?", {"?"})


def test_an_id_that_was_saved_with_a_point_is_a_whole_number():
    [stop] = vroom.read(request(jobs=[{"id": 5.0, "location_index": 1}]), "", Choices())[0].stops
    assert stop.id == "5"


def test_a_mislabelled_triangle_with_minus_infinity_is_refused_without_a_warning(tmp_path):
    text = VRPLIB[5].replace("0 1 0 2 3 0", "1 -inf 2")
    assert "must not be negative" in refusal("vrplib", text, tmp_path)[0]


def test_a_file_that_another_program_holds_on_windows_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_WINDOWS", True)
    error = files.unreadable(PermissionError(13, "Permission denied"), tmp_path / "a.xlsx")
    assert error.cause.endswith("denied; if it is open in another program, close it there")


def test_a_huge_cell_forbids_its_leg_and_leaves_the_callers_matrix_alone():
    given = np.array([[0, 2.0**63], [3, 0]])
    assert Travel(distances=given).distances.tolist() == [[0, inf], [3, 0]]
    assert given[0, 1] == 2.0**63


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"distances": [[0, 1], [1]]}, "rows of numbers"),
        ({"distances": 3}, "rows of numbers"),
        ({"distances": [[0]], "speed": 1e-320}, "speed must be from 1e-15"),
    ],
)
def test_legs_that_cannot_be_computed_with_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        Travel(**given)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda run: run["record"]["events"].append({"allowance": -1, "progress": 0}), "a batch"),
        (lambda run: run["record"].update(start={"unserved": [{"stop": 2, "reason": ""}]}), "fit"),
        (lambda run: run.update(proof={"value": 1, "bound": "nan"}), "its proof"),
        (lambda run: run.update(marks=[["inf", 1, "", ""]]), "a mark's time"),
        (lambda run: run.update(number=10**400), r"runs[0].number is too long a number"),
    ],
)
def test_a_run_that_could_not_be_shown_or_replayed_is_refused(tmp_path, change, words):
    assert words in refusal("project", edited_project(change), tmp_path)[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"best_cost": null', '"best_cost": NaN', "instances: a best known value must be"),
        ('"source": "sample:town-5"', '"source": 3', r"experiment.instances\[0\].source must be"),
        ('"removed": 2', '"removed": []', r".*methods\[0\].grid.removed must be a number, true"),
        ('"read": {}', '"read": {"speed": "x"}', "read: speed must be a number"),
        ('"rules": {}', '"rules": {"objective": "x"}', "objective cannot be 'x'"),
    ],
)
def test_a_damaged_experiment_names_the_value(old, new, words):
    with pytest.raises(InputError, match=f"the file is damaged: {words}"):
        Manifest.parse(MANIFEST.replace(old, new))


@pytest.mark.parametrize("member", ["arrays/3.npy", "arrays/7.npy", "arrays/10.npy"])
def test_a_map_with_a_point_a_limit_or_a_spot_that_is_no_number_is_refused(tmp_path, member):
    content = PROJECT[member][:-8] + np.float64("nan").tobytes()
    assert "its streets have" in refusal("project", project_with(member, content), tmp_path)[0]


def test_a_cost_too_small_to_divide_by_is_read_as_nothing(tmp_path):
    shutil.copy(STORED / "experiment-1" / "experiment.json", tmp_path)
    rows = (STORED / "experiment-1" / "runs.csv").read_text("utf-8")
    (tmp_path / "runs.csv").write_text(rows.replace("9861.0,true", "1e-320,true", 1), "utf-8")
    assert list(Results.open(tmp_path).excess.values()) == [0, 100 * 9861]


def test_a_preset_is_blamed_for_its_own_values_and_may_have_dotted_keys(tmp_path):
    text = 'format = 1\nsearch = "ils"\n[set]\nils.strength = {}\n'
    assert TARGETS["preset"].run(text.format(3).encode(), tmp_path).parameters == {
        "ils.strength": 3
    }
    assert "strength must be a number" in refusal("preset", text.format("nan"), tmp_path)[0]


@pytest.mark.parametrize("name", ["con", "lpt1", "Week", "a b", "a" * 41])
def test_a_preset_needs_a_name_that_every_system_allows(name):
    with pytest.raises(InputError, match="a preset's name has 1 to 40"):
        presets.check_name(name)
