"""Fixtures for every test, and a guard between the tests and the user's own folders."""

import gc
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def closed_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


# Set on import, because the kernel cache is chosen when a test module first imports the solvers.
os.environ["ROUTELAB_CACHE"] = str(ROOT / "build" / "test-cache")
os.environ["ROUTELAB_LIBRARY_URL"] = f"http://127.0.0.1:{closed_port()}"
os.environ["ROUTELAB_TILE_URL"] = f"http://127.0.0.1:{closed_port()}/{{z}}/{{x}}/{{y}}.png"
os.environ["no_proxy"] = ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1"]))

# The tests start hundreds of processes. Without cached bytecode, each compiles all that it imports.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


def pytest_sessionstart(session):
    """Compile before parallel workers start, or each would, and into the same files."""
    if session.config.getoption("numprocesses", None):
        subprocess.run([sys.executable, "-P", ROOT / "tests" / "compile_kernels.py"], check=True)


def pytest_collection_finish():
    """Keep the collector from walking again and again through all the modules and tests."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def private_user_folders(tmp_path_factory):
    """Point the folders for settings and data at an empty one, for child processes too."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"):
            patch.setenv(name, str(home / name.lower()))
        patch.setenv("ROUTELAB_CONFIG", str(home / "config"))
        yield


@pytest.fixture
def no_recipes(monkeypatch):
    """Forget the recipes that a test loads."""
    monkeypatch.setattr("routelab.solvers.registry._recipes", ())


@pytest.fixture(params=["kMemoryLimit", "kSolveError"])
def failing_highs(request, monkeypatch):
    """Let HiGHS end every solve with a status that is no answer, and return the words for it."""
    import highspy

    status = getattr(highspy.HighsModelStatus, request.param)
    monkeypatch.setattr(highspy.Highs, "run", lambda self: None)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: status)
    return "out of memory" if request.param == "kMemoryLimit" else "could not go on"


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which is not part of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not in ../shared/data beside the checkout")
    return folder
