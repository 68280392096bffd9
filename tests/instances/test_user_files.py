import errno
import os

import pytest
from instance_kit import saved

from routelab.instances import files
from routelab.instances.errors import InputError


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
