"""A project's file: a zip of JSON and `.npy` arrays. docs/projects.md describes it."""

import io
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import numpy as np
from numpy.lib import format as npy

from routelab.instances.errors import InputError, blaming
from routelab.instances.files import PathLike, write_atomically
from routelab.instances.formats import PROJECT_INDEX
from routelab.instances.streets import Watch, unwatched
from routelab.solvers.project.codec import Reader, Writer
from routelab.solvers.project.contents import Project

FORMAT = 2
"""Format 2 adds the scenarios' results. Format 1 is read as a project that has none."""
MAX_UNPACKED = 2048 << 20
MAX_JSON = 256 << 20
_CHUNK = 1 << 20
_BROKEN_ZIP = (BadZipFile, zlib.error, EOFError, OSError, NotImplementedError)
_BROKEN_PART = (ValueError, TypeError, OverflowError, RecursionError, SyntaxError, TokenError)


def write(path: PathLike, project: Project, watch: Watch = unwatched) -> None:
    """Save a project. Whatever happens, the file has its old content or all of the new."""
    writer = Writer()
    # A release that knows only format 1 would skip the results, and lose them at its next save.
    needed = 2 if any(each.result for each in project.scenarios.values()) else 1
    index = {"format": needed, "routelab": version("routelab"), **writer.plain(project)}
    members = {
        name: _parts(each) for name, each in {PROJECT_INDEX: index, **writer.members}.items()
    }
    sizes = {name: sum(map(len, parts)) for name, parts in members.items()}
    with blaming(path):
        _check_sizes(list(sizes.items()))
    packed, done, total = io.BytesIO(), 0, sum(sizes.values())
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, parts in members.items():
            with archive.open(name, "w") as member:
                for chunk in (p[k : k + _CHUNK] for p in parts for k in range(0, len(p), _CHUNK)):
                    watch("Saving", done / total)
                    done += member.write(chunk)
    write_atomically(path, packed.getvalue())


def read(path: PathLike) -> Project:
    """Open a project, or raise InputError. Nothing in it is run, and no server is asked."""
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or '').lower()}", path) from error
    with file, blaming(path):
        with _damage():
            archive = ZipFile(file)
        _check_sizes([(each.filename, each.file_size) for each in archive.infolist()])
        if PROJECT_INDEX not in archive.namelist():
            raise InputError(f"this is not a Routelab project: it has no {PROJECT_INDEX}")
        with _damage():
            index = _member(archive, PROJECT_INDEX)
            if not (isinstance(index, dict) and type(index.get("format")) is int):
                raise InputError("it does not say which format it has")
        if index["format"] > FORMAT:
            raise InputError(
                f"the project has format {index['format']}, from a newer Routelab; "
                f"this one opens formats up to {FORMAT}. Update Routelab to open it"
            )
        with _damage():
            project: Project = Reader(partial(_member, archive)).make(Project, index, "project")
    return project


def _parts(content: Any) -> list[memoryview]:
    """Return a member's bytes. An array's are not copied."""
    if not isinstance(content, np.ndarray):
        return [memoryview(json.dumps(content, allow_nan=False, separators=(",", ":")).encode())]
    array, header = np.ascontiguousarray(content), io.BytesIO()
    npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
    return [memoryview(header.getvalue()), array.reshape(-1).view(np.uint8).data]


def _check_sizes(sizes: list[tuple[str, int]]) -> None:
    text = sum(size for name, size in sizes if not name.endswith(".npy"))
    whole = sum(size for _, size in sizes)
    for what, size, most in (("project", whole, MAX_UNPACKED), ("project's JSON", text, MAX_JSON)):
        if size > most:
            raise InputError(
                f"the {what} unpacks to {-(-size >> 20):,} MB, over the limit of {most >> 20:,} MB"
            )


def _member(archive: ZipFile, name: str) -> Any:
    try:
        entry = archive.getinfo(name)
    except KeyError:
        raise InputError(f"{name} is missing") from None
    # With these two methods, zipfile unpacks no more than the size that has been checked.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or entry.flag_bits & 1:
        raise InputError(f"{name} is encrypted, or packed by another method than deflate")
    with archive.open(entry) as member:
        if not name.endswith(".npy"):
            return json.loads(member.read(entry.file_size))
        if npy.read_magic(member) != (1, 0):
            raise InputError(f"{name} is not an array of version 1.0")
        shape, _, kind = npy.read_array_header_1_0(member)
        if kind.kind not in "biuf":
            raise InputError(f"{name} holds something other than numbers")
        if member.tell() + prod(shape) * kind.itemsize != entry.file_size:
            raise InputError(f"{name} is not of the size that it states")
        member.seek(0)
        return npy.read_array(member, allow_pickle=False)


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"the project is damaged: {error.cause}") from None
    except _BROKEN_ZIP as error:
        raise InputError("the project is damaged: it is not a whole zip archive") from error
    except _BROKEN_PART as error:
        raise InputError(f"the project is damaged: a part cannot be read ({error})") from error
