"""The one place that decodes a user's text, and the one that writes a user's files."""

import codecs
import errno
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from routelab.instances.errors import InputError
from routelab.instances.io import code_pages
from routelab.instances.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_PADDING = re.compile('(?<=[^\x00-\x1f])\x00+(?=[,;|"\t\r\n])')
_PACKED = {b"\x1f\x8b": "a gzip archive", b"PK\x03\x04": "a zip archive or a workbook"}
_WINDOWS = os.name == "nt"
# A device would swallow the data, and a colon would hide it in a stream of another file.
_NOT_ON_WINDOWS = re.compile(r'(?i)^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)|[<>:"|?*\x00-\x1f]')
_PAUSES = (0.02, 0.05, 0.1, 0.3)  # seconds between the tries to replace a file
_READ: set[str] = set()  # the real path of each file that this process has read


def read_bytes(path: PathLike, most: int | None = None) -> bytes:
    """Return the content of a file that is within the size limit, or within `most` bytes."""
    most = most or MAX_FILE_BYTES
    if not os.fspath(path):
        raise InputError("the name of a file is empty")
    try:
        with Path(path).open("rb") as file:
            too_large = (size := os.fstat(file.fileno()).st_size) > most
            data = b"" if too_large else file.read(size + 1)
            if len(data) > size:  # a pipe, which states no size
                data += file.read(most - size)
    except (OSError, ValueError) as error:
        raise unreadable(error, path) from error
    if too_large or len(data) > most:
        raise InputError(f"the file is over the limit of {most >> 20:,} MB", path)
    _READ.add(os.path.realpath(path))
    return data


def was_read(path: PathLike) -> bool:
    """Whether `read_bytes` has read this file, under any name and from any working directory."""
    return any(same_file(path, read) for read in _READ.copy())  # another thread may be reading


def unreadable(error: Exception, path: PathLike) -> InputError:
    """Return the error for a file that the system would not open or read."""
    held = _WINDOWS and isinstance(error, PermissionError) and not Path(path).is_dir()
    hint = "; if it is open in another program, close it there" if held else ""
    return InputError(f"cannot be read: {_cause(error, path)}{hint}", path)


def decode(data: bytes, encoding: str = "") -> str:
    """Return a file's text, with a line feed at the end of each line and no byte-order mark.

    What is neither UTF-8, UTF-16 nor UTF-32 is read as `encoding`, or in its likeliest code page.
    Stray bytes in UTF-8 are read so by themselves.
    """
    for signature, kind in _PACKED.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, not a text file")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = _legacy(data.removeprefix(codecs.BOM_UTF8), encoding or code_pages.guess(data))
    # Old tools end a file with Ctrl-Z, or pad it or its cells with zeros.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    text = _PADDING.sub("", text) if "\x00" in text else text
    if _CONTROL.search(text, 0, 8192):
        raise InputError("this is not a text file")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def guessed_code_page(data: bytes) -> str:
    """Return the code page that `decode` assumes, or "" for Unicode."""
    try:
        data.decode(_encoding(data))
    except UnicodeDecodeError:
        return code_pages.guess(data)
    return ""


def write_atomically(path: PathLike, data: bytes) -> None:
    """Write a file so that it has its old content or all of the new, whatever happens."""
    _write_beside(path, data)


def check_writable(path: PathLike) -> None:
    """Raise the InputError that writing this file would raise, and leave everything as it is."""
    _write_beside(path, None)


def same_file(one: PathLike, other: PathLike) -> bool:
    """Whether two names lead to one file, through links or in another letter case."""
    try:
        return Path(one).samefile(other)
    except (OSError, ValueError):
        return False


def _write_beside(path: PathLike, data: bytes | None) -> None:
    draft = None
    try:
        target = _target(path)
        draft = target.with_name(f".routelab-{os.urandom(6).hex()}.part")
        with draft.open("xb") as file:
            if data is None:
                _check_not_held(target)
                return
            file.write(data)
            file.flush()
            _sync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _patiently(lambda: draft.replace(target))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be written: {_cause(error, path)}", path) from error
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink()


def _target(path: PathLike) -> Path:
    """Return the file that a path leads to, or raise OSError if it cannot be replaced."""
    if _WINDOWS and _NOT_ON_WINDOWS.search(PureWindowsPath(path).name):
        raise OSError("Windows allows no file of this name")
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {Path(path).parent}")
    if target.exists() and not target.is_file():
        raise OSError("it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("the file is read-only")
    if not os.access(target.parent, os.W_OK):
        raise OSError("its folder is read-only")
    return target


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network drives cannot
            raise


def _check_not_held(target: Path) -> None:
    if _WINDOWS and target.exists():
        _patiently(lambda: target.open("r+b").close())


def _patiently(step: Callable[[], object]) -> None:
    """Windows lets nobody replace an open file, and a virus scanner opens each new one briefly."""
    for pause in (*_PAUSES, None):
        try:
            step()
            return
        except PermissionError as error:
            if not _WINDOWS:
                raise
            if pause is None:
                raise OSError("it is protected, or open in another program; close it") from error
            time.sleep(pause)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    even, odd, pairs = data[:512:2].count(0), data[1:512:2].count(0), len(data[:512]) // 2
    if abs(even - odd) > pairs / 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy(data: bytes, encoding: str) -> str:
    try:
        return code_pages.decode(data, encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; use a name such as cp1252") from None


def _cause(error: Exception, path: PathLike) -> str:
    if os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises for a name that is too long)
        return "it is a folder"
    if not (text := getattr(error, "strerror", None)):
        return str(error)
    return str(text[:1].lower() + text[1:])
