"""Run Routelab from a clone, with nothing installed but Python.

    python run.py [ARGUMENT]...        routelab; without arguments, the window
    python run.py test [ARGUMENT]...   the tests; the arguments go to pytest

The first call makes the virtual environment `.venv` and installs the locked versions into it.
"""

# This file keeps to old syntax, so that an old Python gets as far as the message in `main`.
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"
OLDEST_PYTHON = (3, 11)
NEWEST_LOCKED_PYTHON = (3, 15)  # a later one may have no wheels of the locked versions


def step(failure: str, *command: object) -> None:
    """Run a set-up command. Standard output is left to Routelab, whose JSON may be piped."""
    if subprocess.call([str(part) for part in command], stdout=sys.stderr, cwd=ROOT) != 0:
        sys.exit("run.py: " + failure)


def install(extra: str = "") -> None:
    """Make `.venv` hold the project and one of its extras, unless it does already."""
    recipe = bytes(ROOT) + LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    wanted = hashlib.sha256(recipe).hexdigest()
    stamp = VENV / ("installed-" + (extra or "routelab"))
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    if not os.access(VENV if VENV.exists() else ROOT, os.W_OK):
        sys.exit("run.py: " + str(ROOT) + " is read-only; copy it to a folder of your own")
    print("Installing Routelab into .venv. This happens once.", file=sys.stderr, flush=True)
    if not (PYTHON.exists() and PYTHON.with_name("pip" + PYTHON.suffix).exists()):
        failure = "could not make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv"
        step(failure, sys.executable, "-m", "venv", "--clear", VENV)
    locked = ["--constraint", LOCK.name] if sys.version_info[:2] <= NEWEST_LOCKED_PYTHON else []
    pip = [PYTHON, "-P", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = ".[" + extra + "]" if extra else "."
    step("the installation failed; pip says why above", *pip, *locked, "--editable", project)
    for done in (stamp, VENV / "installed-routelab"):
        done.write_text(wanted)


def become(module: str, *arguments: str) -> int:
    """Hand over to a module in `.venv`. -P keeps folders such as `app` off the import path."""
    command = [str(PYTHON), "-P", "-m", module, *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child, which answers it
    return subprocess.call(command)


def main() -> int:
    """Install what is missing, and run Routelab or its tests."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Routelab needs Python 3.11 or newer; this is " + sys.version.split()[0])
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        install("test")
        os.chdir(ROOT)
        # Sorted by their number of tests, the files would end with the slowest, on one core.
        in_order = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
        return become("pytest", *(arguments[1:] or in_order))
    install()
    return become("routelab", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
