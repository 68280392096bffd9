"""Continuing a folder of format 1 or 2, which identifies an instance by its files only.

The same file may pose another problem now, since reading has been mended. So new runs join the old
ones only on a sample or a benchmark file, and only if each stored plan still has its stored cost.
Nor do they join runs that the methods of revision 1 would no longer make in the same way.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import isclose
from pathlib import Path

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io import formats
from routelab.instances.io.files import PathLike, decode, read_bytes
from routelab.solvers.experiments import folder, reading, subjects
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.manifest import Manifest
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.running.revisions import changed_within_revision_1


def continuing(out: PathLike, manifest: Manifest, loaded: Mapping[str, Loaded]) -> Manifest:
    """Return the manifest with the folder's checksum for each instance whose runs can be kept."""
    if not (Path(out) / folder.MANIFEST).is_file():
        return manifest
    older, known = Results.open(out), dict(manifest.subjects)
    unfinished = {key.instance for key in manifest.runs() if key not in older.runs}
    for name in sorted({key.instance for key in older.runs} & known.keys()):
        now, then = known[name], older.manifest.subjects[name]
        if not then.by_files or now.read:
            continue
        if subjects.files_digest(manifest.design, now.source) != then.digest:
            continue  # `Manifest.continuing` refuses it
        if name in unfinished and not _is_same_problem(older, loaded[name]):
            cause = f"its runs on {name} are from a Routelab that may have read another problem"
            raise InputError(f"{cause} from the same files. Choose another folder", out)
        if unfinished and (changed := changed_within_revision_1(loaded[name].instance)):
            cause = f"its runs on {name} are from a Routelab that searched differently"
            raise InputError(f"{cause} with {changed[0]}. Choose another folder", out)
        known[name] = replace(now, digest=then.digest, by_files=True)
    return replace(manifest, subjects=known)


def _is_same_problem(older: Results, loaded: Loaded) -> bool:
    has_more_files = any(key in older.manifest.reading for key in reading.FILE_KEYS)
    if has_more_files or not _is_benchmark(loaded.subject.source):
        return False
    for key in older.keys(loaded.subject.name):
        judged = evaluate(loaded.instance, older.plan(key, loaded.instance))
        if not (judged.feasible and isclose(judged.cost, older.runs[key].cost, rel_tol=1e-6)):
            return False
    return True


def _is_benchmark(source: str) -> bool:
    """Whether it is a sample, or an instance in any format but VROOM's JSON."""
    if not Path(source).is_file():
        return True
    is_instance = formats.kind_of(source) == "instance"
    return is_instance and not decode(read_bytes(source)).lstrip().startswith("{")
