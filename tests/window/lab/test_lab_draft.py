"""An experiment's file through the Lab's draft: nothing is lost, and paths still lead there."""

import re
import tomllib

import pytest
from window_driver import solomon_file

from routelab.app.window.lab.draft import Draft
from routelab.solvers.experiments import design, subjects

WRITTEN = """\
# one: about the whole file
title = "Tuesday's # rounds" # two
instances = [
    "data/a*.txt",  # three
    # four
    "sample:town",
]
seeds = [7]
iterations = [10, 20]

[read]  # five
vehicles = 4

# six
[[method]]
search = ["ils", "gls"]  # seven
constructor = "savings"
set = { savings.shape = [1.0, 1.5] }

[[method]] # eight
name = 'the "default", [[twice]]'
[method.set]
# nine
removed = 5
# ten
"""


@pytest.fixture
def written(tmp_path):
    folder = tmp_path / "work [old]"
    (folder / "data").mkdir(parents=True)
    for name in ("a1", "a2", "b"):
        solomon_file(folder / "data" / f"{name}.txt", [(1, 2, 3)])
    (folder / "study.toml").write_text(WRITTEN)
    return folder / "study.toml"


def test_saving_keeps_every_value_and_every_comment(written):
    Draft.read(str(written)).saved(written)
    text = written.read_text("utf-8")

    assert tomllib.loads(text) == tomllib.loads(WRITTEN)
    assert sorted(re.findall(r"# \w+", text)) == sorted(re.findall(r"# \w+", WRITTEN))
    assert '# six\n[[method]]\nsearch = ["ils", "gls"]  # seven\n' in text
    Draft.read(str(written)).saved(written)
    assert written.read_text("utf-8") == text


def test_paths_count_from_where_the_file_is_saved(written, tmp_path):
    draft, data = Draft.read(str(written)), written.parent / "data"
    draft.top.values["instances"].append(str(data / "b.txt"))
    draft.top.values["read"] |= {"fleet": "vans.csv", "depot": "45.8,15.9"}
    (tmp_path / "new").mkdir()
    draft.saved(tmp_path / "new" / "study.toml")
    found = design.read(tmp_path / "new" / "study.toml")

    expected = [data / "a1.txt", data / "a2.txt", "sample:town", data / "b.txt"]
    assert [*subjects.sources(found)] == [*map(str, expected)]
    assert found.instances[2] == "../work [old]/data/b.txt"
    assert found.reading == {"vehicles": 4, "fleet": "../work [old]/vans.csv", "depot": "45.8,15.9"}


@pytest.mark.parametrize("example", sorted(design.EXAMPLES.glob("*.toml")), ids=lambda p: p.stem)
def test_a_saved_example_is_the_same_experiment(example, tmp_path):
    Draft.read(f"example:{example.stem}").saved(tmp_path / "mine.toml")

    assert design.read(tmp_path / "mine.toml").table == design.read(example).table
