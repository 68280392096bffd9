import dataclasses
import doctest
import re
import shlex

import commandline
import pytest
from commandline import ROOT

import routelab


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def shell_lines(name):
    blocks = re.findall(r"```sh\n(.*?)```", page(name), re.DOTALL)
    return [shlex.split(line, comments=True) for block in blocks for line in block.splitlines()]


def test_the_commands_of_the_command_line_page_succeed_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = shell_lines("docs/command-line.md")

    assert {line[1] for line in lines} == {"solve", "check", "algorithms", "scenario", "library"}
    for line in lines:
        outcome = commandline.routelab(*line[1:])
        assert outcome.status == 0, (line, outcome.err)


def test_the_solve_command_of_the_readme_succeeds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = next(line for line in shell_lines("README.md") if "solve" in line)

    assert commandline.routelab(*line[line.index("solve") :], "--iterations", 100).status == 0


@pytest.mark.parametrize(
    "command", [[], ["solve"], ["check"], ["algorithms"], ["scenario"], ["experiment"], ["tune"]]
)
def test_the_command_line_page_has_every_flag(command):
    usage = commandline.process(*commandline.COMMAND, *command, "--help").out
    flags = set(re.findall(r"--[a-z-]+", usage)) - {"--help"}

    assert flags
    assert flags <= set(re.findall(r"--[a-z-]+", page("docs/command-line.md")))


def test_the_examples_of_the_python_page_print_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    outcome = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False)

    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("name", routelab.__all__)
def test_the_python_page_has_every_public_name_and_only_fields_that_exist(name):
    text, public = page("docs/python.md"), getattr(routelab, name)

    assert f"`{name}" in text
    if dataclasses.is_dataclass(public):
        row = re.search(rf"^\| `{name}` \|(.*)", text, re.MULTILINE)[1]
        assert set(re.findall(r"\w+", row)) <= {field.name for field in dataclasses.fields(public)}
