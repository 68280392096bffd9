"""Keeps results from overwriting the files that a problem was read from.

The names of those files are kept by `files.read_bytes`, for as long as the process lives, and not
by the instance. So no copy of an instance can lose them, and no project or export can show them.
"""

import os
from pathlib import Path

from routelab.instances.errors import InputError
from routelab.instances.io import formats
from routelab.instances.io.files import PathLike, was_read


def protect_inputs(target: PathLike) -> None:
    """Raise InputError if a target is a file that has been read, unless it is an earlier result."""
    if was_read(target) and not _is_result(Path(os.path.realpath(target))):
        cause = "this would overwrite a file that was read as input; choose another name"
        raise InputError(cause, target)


def _is_result(file: Path) -> bool:
    # Only its name shows a route file without routes to be a plan.
    return file.suffix.lower() == ".sol" or formats.kind_of(file) in ("plan", "project")
