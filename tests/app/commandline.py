"""Ways to run the command line: in this process, and in a process of its own."""

import contextlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from routelab.app.cli import main

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-P", "-m", "routelab"]

# A depot and three stops on the corners of a 3 by 4 rectangle. Its ids count from 1.
RECTANGLE = """NAME: rectangle
TYPE: CVRP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 30
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 10
3 10
4 10
DEPOT_SECTION
1
-1
EOF
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


def routelab(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def process(*command, cwd=None, **variables):
    """Run a command. A variable that is None is removed from its environment."""
    env = {name: value for name, value in (os.environ | variables).items() if value is not None}
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, cwd=cwd, env=env
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def write(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name
