"""The one place that decodes a user's text, and the one that writes a user's files."""

import codecs
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from routelab.instances import _code_pages
from routelab.instances.errors import InputError
from routelab.instances.validation import MAX_FILE_BYTES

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


def read_bytes(path: PathLike, most: int | None = None) -> bytes:
    """Return the content of a file that is within the size limit, or within `most` bytes."""
    most = most or MAX_FILE_BYTES
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            data = b"" if too_large else file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_cause(error, path)}", path) from error
    if too_large or len(data) > most:
        raise InputError(f"the file is over the limit of {most >> 20:,} MB", path)
    return data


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
        text = _legacy(data.removeprefix(codecs.BOM_UTF8), encoding or _code_pages.guess(data))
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
        return _code_pages.guess(data)
    return ""


def write_atomically(path: PathLike, data: bytes) -> None:
    """Write a file so that it has its old content or all of the new, whatever happens."""
    _write_beside(path, data)


def check_writable(path: PathLike) -> None:
    """Raise the InputError that writing this file would raise, and leave everything as it is."""
    _write_beside(path, None)


def _write_beside(path: PathLike, data: bytes | None) -> None:
    draft = None
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise OSError(f"there is no folder {Path(path).parent}")
        if target.exists() and not target.is_file():
            raise OSError("it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("the file is read-only")
        draft = target.with_name(f".routelab-{os.urandom(6).hex()}.part")
        with draft.open("xb") as file:
            if data is None:
                return
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be written: {_cause(error, path)}", path) from error
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink()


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
        return _code_pages.decode(data, encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; use a name such as cp1252") from None


def _cause(error: Exception, path: PathLike) -> str:
    if os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises for a name that is too long)
        return "it is a folder"
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
