import errno
import os
from pathlib import Path

import pytest
from instance_kit import saved

from routelab.instances.errors import InputError
from routelab.instances.io import files


def test_a_full_disk_leaves_the_old_file_whole_and_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = saved(tmp_path, b"old", "plän 1.csv")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"plän 1\.csv: cannot be written: no space left"):
        files.write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links and permission bits")
def test_writing_follows_a_link_and_keeps_the_permissions(tmp_path):
    path, link = saved(tmp_path, b"old"), tmp_path / "link"
    path.chmod(0o600)
    link.symlink_to(path)
    files.write_atomically(link, b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_folder_is_neither_read_nor_replaced(tmp_path):
    with pytest.raises(InputError, match="cannot be read: it is a folder"):
        files.read_bytes(tmp_path)
    with pytest.raises(InputError, match="cannot be written: it is a folder"):
        files.write_atomically(tmp_path, b"")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.vrp: cannot be read: no such file"):
        files.read_bytes(tmp_path / "gone.vrp")


def test_a_file_over_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 4)
    with pytest.raises(InputError, match="over the limit"):
        files.read_bytes(saved(tmp_path, b"12345"))


def test_a_drive_that_cannot_sync_is_written_to(tmp_path, monkeypatch):
    def unable(descriptor):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr(os, "fsync", unable)
    files.write_atomically(tmp_path / "a", b"new")
    assert (tmp_path / "a").read_bytes() == b"new"


@pytest.mark.parametrize(("closed", "cause"), [("a.csv", "the file"), ("", "its folder")])
def test_what_is_read_only_is_named(tmp_path, monkeypatch, closed, cause):
    path = saved(tmp_path, b"old", "a.csv")
    monkeypatch.setattr(os, "access", lambda place, mode: not place.samefile(tmp_path / closed))
    with pytest.raises(InputError, match=rf"a\.csv: cannot be written: {cause} is read-only"):
        files.write_atomically(path, b"new")
    assert path.read_bytes() == b"old"


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files, "_WINDOWS", True)
    monkeypatch.setattr(files, "_PAUSES", (0, 0))


@pytest.mark.parametrize("name", ["nul.csv", "CON", "com1 .a.csv", "plan 8:30.csv", "what?.csv"])
def test_a_name_that_windows_would_swallow_is_refused(tmp_path, windows, name):
    with pytest.raises(InputError, match="Windows allows no file of this name"):
        files.write_atomically(tmp_path / name, b"new")
    files.write_atomically(tmp_path / "console nul.csv", b"new")
    assert [path.name for path in tmp_path.iterdir()] == ["console nul.csv"]


def held(monkeypatch, method, times, when=lambda *_: True):
    """Let a method of paths be denied some times, as Windows does while a file is open."""
    real, denials = getattr(Path, method), iter(range(times))

    def deny(path, *arguments, **options):
        if when(*arguments) and next(denials, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, method, deny)


def test_a_file_that_is_held_briefly_is_replaced(tmp_path, monkeypatch, windows):
    path = saved(tmp_path, b"old")
    held(monkeypatch, "replace", 2)
    files.write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_workbook_that_is_open_is_refused_early_and_late(tmp_path, monkeypatch, windows):
    path = saved(tmp_path, b"old", "plan.xlsx")
    held(monkeypatch, "replace", 9)
    held(monkeypatch, "open", 9, lambda mode="r", *_: mode == "r+b")
    for attempt in (files.check_writable, lambda path: files.write_atomically(path, b"new")):
        with pytest.raises(InputError, match=r"plan\.xlsx: .* open in another program"):
            attempt(path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])
