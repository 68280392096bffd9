"""Every command and piece of code in the manual works, and every link leads somewhere."""

import argparse
import dataclasses
import doctest
import inspect
import os
import re
import runpy
import shlex
import sys
import tomllib
from urllib.parse import unquote

import commandline
import manual_kit
import pytest
from commandline import ROOT, write
from manual_kit import PAGES, anchors, blocks, commands, page, prose
from osrm_stand_in import StandIn
from workers_here import WorkersHere

import routelab
from routelab.app import cli
from routelab.app.commands.common.arguments import parse
from routelab.solvers import presets, registry
from routelab.solvers.experiments import design, tuner
from routelab.solvers.experiments.execution import workers

NOT_RUN = {
    r"(\S+/)?(uv )?pip ": "it installs or locks packages",
    r"python run\.py test": "it is these tests",
    r"(python run\.py|routelab)$": "it opens the window, as tests/window does",
    r"dask |routelab .* --scheduler ": "it needs a cluster, which test_cli_cluster.py starts",
    r"(xvfb-run -a )?\S*python benchmarks/": "it measures for minutes; its flags are parsed below",
}
RUN = ("sh", "python", "pycon", "toml")
SHOWN_ONLY = ("", "text", "json", "csv")


def excused(words):
    return any(re.match(pattern, shlex.join(words)) for pattern in NOT_RUN)


def shell_lines():
    return [words for name in PAGES for b in blocks(name, "sh") for words in commands(b.text)]


def arguments_of(words):
    """Return what a command gives to `routelab`, or None if it is another program."""
    for program in (["routelab"], ["python", "run.py"], ["python", "-m", "routelab"]):
        if words[: len(program)] == program and words[1:3] != ["run.py", "test"]:
            return words[len(program) :]
    return None


@pytest.fixture
def briefly(monkeypatch):
    """Shorten every run, after its flags and files were read as they are shown."""

    def parse_briefly(arguments):
        options = parse(arguments)
        if options.command in ("solve", "scenario"):
            options.seconds = 0.3 if options.command == "scenario" else 0.05
        return options

    def read_briefly(path, read=design.read):
        whole = read(path)
        return dataclasses.replace(whole, seeds=whole.seeds[:1])

    def tune_briefly(loaded, settings, budget, tune=tuner.tune, **options):
        found = tune(loaded, dataclasses.replace(settings, seconds=0.001), 0.1, **options)
        # On rounds this small nothing beats the default, and there would be no preset to use.
        return dataclasses.replace(found, preset=presets.Preset(search=settings.search))

    monkeypatch.setattr("routelab.app.commands.common.arguments.parse", parse_briefly)
    monkeypatch.setattr(design, "read", read_briefly)
    monkeypatch.setattr(tuner, "tune", tune_briefly)
    monkeypatch.setattr(workers, "start", lambda *_: WorkersHere(seconds=None, iterations=2))


class Reader:
    """Follows a page from top to bottom, in a folder that has the files which it names."""

    def __init__(self, name, folder, server, monkeypatch):
        self.name, self.folder, self.server, self.monkeypatch = name, folder, server, monkeypatch
        self.names = {"__name__": "example"}
        manual_kit.supply(folder, page(name))
        if (folder / "stops.csv").exists() or name == "docs/reference/roads.md":
            manual_kit.supply(folder, "stops.csv")
            self.names["instance"] = routelab.read("stops.csv")
        for block in blocks(name, "toml"):  # a command may come before its file
            if "method" in tomllib.loads(block.text):
                write(folder, self.saved_as(block) or "mine.toml", block.text)

    def saved_as(self, block):
        found = re.search(r"[Ss]ave this as `(.*?)`", block.lead)
        return found and found[1]

    def sh(self, block):
        for words in (words for words in commands(block.text) if not excused(words)):
            arguments = arguments_of(words)
            assert arguments is not None, f"{words} is neither run nor in NOT_RUN"
            assert parse(arguments).command != "window", words
            arguments = [self.server.url if "://" in word else word for word in arguments]
            outcome = commandline.routelab(*arguments)
            assert outcome.status == 0, (words, outcome.err)
            assert "\nFailed" not in outcome.out, (words, outcome.out)
            if "--json" in arguments:
                assert outcome.json

    def python(self, block):
        if module := self.saved_as(block):
            self.add_method(module, block.text)
        elif "@recipe(" in block.text:
            file = write(self.folder, "recipe.py", block.text)
            assert commandline.routelab("solve", "sample:fifteen", "--recipe", file).status == 0
        else:
            exec(compile(block.text, self.name, "exec"), self.names)

    def add_method(self, path, code):
        *folders, file = path.split("/")
        assert folders[0] == "solvers"
        package = sys.modules[".".join(["routelab", *folders])]
        self.monkeypatch.setattr(package, "__path__", [*package.__path__, str(self.folder)])
        write(self.folder, file, code)
        module = ".".join([*folders[1:], file.removesuffix(".py")])
        assert f'`"{module}"`' in page(self.name)
        self.monkeypatch.setattr(registry, "_MODULES", (*registry._MODULES, module))
        registry._methods.cache_clear()

    def pycon(self, block):
        test = doctest.DocTestParser().get_doctest(block.text, self.names, self.name, None, 0)
        outcome = doctest.DocTestRunner(verbose=False).run(test, clear_globs=False)
        self.names = test.globs
        assert outcome.attempted
        assert not outcome.failed

    def toml(self, block):
        assert tomllib.loads(block.text)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, *RUN)])
def test_the_examples_of_a_page_work_in_order(name, briefly, no_recipes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROUTELAB_CONFIG", str(tmp_path / "config"))
    registry.methods("search")
    try:
        with StandIn() as server:
            reader = Reader(name, tmp_path, server, monkeypatch)
            for block in blocks(name, *RUN):
                getattr(reader, block.language)(block)
    finally:
        registry._methods.cache_clear()


def test_no_block_escapes_by_its_language_or_its_fence():
    for name in PAGES:
        assert {block.language for block in blocks(name)} <= {*RUN, *SHOWN_ONLY}, name
        assert "```" not in prose(name), name


def test_the_commands_that_are_not_run_are_ones_that_routelab_takes():
    ours = [arguments_of(words) for words in shell_lines() if excused(words)]

    assert {parse(given).command for given in ours if given is not None} == {"window", "experiment"}


def benchmark_commands():
    inline = (code for name in PAGES for code in re.findall(r"`([^`]+)`", prose(name)))
    lines = (" ".join(line.split()) for line in (*map(shlex.join, shell_lines()), *inline))
    return sorted({m[1] for line in lines if (m := re.search(r"python (benchmarks/.*)", line))})


@pytest.mark.parametrize("command", benchmark_commands())
def test_a_benchmark_takes_the_flags_that_are_shown(command, monkeypatch):
    class Parsed(BaseException):
        pass

    def parse_and_end(parser, arguments=None, read=argparse.ArgumentParser.parse_args):
        read(parser, arguments)
        raise Parsed

    script, *flags = shlex.split(command)
    assert ".parse_args(" in page(script)
    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_end)
    monkeypatch.setattr(sys, "argv", [script, *flags])
    monkeypatch.setattr(os, "environ", os.environ.copy())
    with pytest.raises((Parsed, ModuleNotFoundError)) as end:
        runpy.run_path(str(ROOT / script), run_name="__main__")
    if end.type is ModuleNotFoundError:
        assert end.value.name in ("matplotlib", "ortools", "pyvrp", "vroom")
        pytest.skip(f"it needs {end.value.name}, of the extra `benchmarks`")


def links(name):
    """Yield each relative link or picture as (as written, path, anchor)."""
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(name))):
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = unquote(link).partition("#")
            yield link, ((ROOT / name).parent / path).resolve() if path else ROOT / name, anchor


def test_every_link_anchor_and_picture_resolves():
    broken = [
        f"{name}: {link}"
        for name in (*PAGES, "CHANGELOG.md")
        for link, path, anchor in links(name)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]

    assert broken == []


def test_a_link_leads_to_every_page_and_picture():
    files = {ROOT / name for name in PAGES[1:]} | set(ROOT.glob("docs/images/*"))

    assert files - {path for name in PAGES for _, path, _ in links(name)} == set()


def test_the_modules_that_the_developers_pages_name_exist():
    text = "\n\n".join(prose(name) for name in PAGES if name.startswith("docs/developers/"))
    missing = []
    for path in re.findall(r"`((?:api|app|instances|solvers|widgets)/[\w/.]*)`", text):
        if not (ROOT / path).exists() and f"Save this as `{path}`" not in text:
            missing.append(path)
    tables = re.findall(r"^(\|[^\n]*Module of `(.*?)`.*?)\n\n", text, re.MULTILINE | re.DOTALL)
    for table, folder in tables:
        head, _, *rows = (line.split("|") for line in table.splitlines())
        column = next(k for k, title in enumerate(head) if "Module of" in title)
        named = {name for row in rows for name in re.findall(r"`(\w+)`", row[column])}
        present = {path.stem for path in (ROOT / folder).glob("*.py")} - {"__init__"}
        missing += named ^ present if column == 1 else named - present

    assert len(tables) >= 3
    assert missing == []


@pytest.mark.parametrize(
    "command",
    [[], *([name] for name in ("solve", "check", "algorithms", "scenario", "experiment", "tune"))],
)
def test_the_command_line_page_has_every_flag(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*command, "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}

    assert flags
    assert flags <= set(re.findall(r"--[a-z-]+", page("docs/reference/command-line.md")))


def test_the_command_line_page_shows_its_commands_at_work():
    shown = [
        line for b in blocks("docs/reference/command-line.md", "sh") for line in commands(b.text)
    ]

    assert {line[1] for line in shown} >= {"solve", "check", "algorithms", "scenario", "library"}


@pytest.mark.parametrize("function", [routelab.read, routelab.solve])
def test_the_python_page_has_every_option(function):
    options = list(inspect.signature(function).parameters)[1:]

    assert [name for name in options if f"`{name}`" not in page("docs/reference/python.md")] == []


@pytest.mark.parametrize("name", routelab.__all__)
def test_the_python_page_has_every_public_name_and_only_fields_that_exist(name):
    text, public = page("docs/reference/python.md"), getattr(routelab, name)

    assert f"`{name}" in text
    if dataclasses.is_dataclass(public):
        row = re.search(rf"^\| `{name}` \|(.*)", text, re.MULTILINE)[1]
        assert set(re.findall(r"\w+", row)) <= {field.name for field in dataclasses.fields(public)}
