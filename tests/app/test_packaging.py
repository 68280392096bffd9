import importlib.util
import re
import shutil
import sys
import tomllib
import zipfile

import pytest
from commandline import ROOT, process
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDERS = PROJECT["tool"]["setuptools"]["package-dir"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A wheel, built from a copy so that the checkout stays clean."""
    copy = tmp_path_factory.mktemp("source")
    for folder in FOLDERS.values():
        shutil.copytree(ROOT / folder, copy / folder)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    built = process(sys.executable, "-P", "-m", "build", "--wheel", "--no-isolation", cwd=copy)
    assert built.status == 0, built.out + built.err
    with zipfile.ZipFile(next((copy / "dist").glob("*.whl"))) as archive:
        yield archive


def source_files():
    for package, folder in FOLDERS.items():
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts and path.name[0] != ".":
                yield package, path.relative_to(ROOT / folder)


def test_every_folder_of_modules_is_a_listed_package():
    packages = {
        ".".join([package, *path.parent.parts])
        for package, path in source_files()
        if path.suffix == ".py"
    }

    assert packages == set(PROJECT["tool"]["setuptools"]["packages"])


def test_the_wheel_has_every_source_file_and_no_other_top_level_name(wheel):
    expected = {f"{name.replace('.', '/')}/{path.as_posix()}" for name, path in source_files()}

    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_works_away_from_the_checkout(wheel, tmp_path):
    wheel.extractall(tmp_path)
    code = (
        "import routelab.instances, routelab.app.cli;"
        "print(routelab.instances.__file__, routelab.read('sample:town').name);"
        "routelab.app.cli.main(['library'])"
    )

    outcome = process(sys.executable, "-c", code, cwd=tmp_path)

    assert outcome.out.startswith(f"{tmp_path / 'routelab' / 'instances' / '__init__.py'} town\n")
    assert "solomon" in outcome.out


def test_the_lock_pins_every_requirement_within_its_bounds_and_names_no_place():
    lines = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; [^/]+)?", line) for line in lines)
    pins = [line.partition(" ;")[0].split("==") for line in lines]
    extras = PROJECT["project"]["optional-dependencies"].values()
    wanted = [line for group in (PROJECT["project"]["dependencies"], *extras) for line in group]

    for requirement in map(Requirement, wanted):
        versions = [pin for name, pin in pins if name == canonicalize_name(requirement.name)]
        assert versions or requirement.name == "routelab", f"{requirement} is not locked"
        assert all(version in requirement.specifier for version in versions), requirement


def test_run_py_installs_again_only_for_a_new_extra_or_a_changed_lock(tmp_path, monkeypatch):
    for name in ("run.py", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    run = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(run)
    installed = []

    def step(failure, *command):
        run.PYTHON.parent.mkdir(parents=True, exist_ok=True)
        run.PYTHON.touch()
        run.PYTHON.with_stem("pip").touch()
        installed.append(command[-1])

    monkeypatch.setattr(run, "step", step)
    for extra in ("", "", "test", "test", ""):
        run.install(extra)
    assert installed == [run.VENV, ".", ".[test]"]

    run.LOCK.write_text("numpy==2.0\n")
    run.install()
    assert installed[3:] == ["."]


@pytest.mark.parametrize(
    ("name", "version"), [("PySide6-Essentials", "6.9.1"), ("pyqtgraph", "0.13.7")]
)
def test_versions_that_break_the_plots_cannot_be_installed(name, version):
    needs = PROJECT["project"]["dependencies"]
    (need,) = (need for need in map(Requirement, needs) if need.name == name)
    assert version not in need.specifier
