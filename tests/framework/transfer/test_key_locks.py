"""The record of spent key lasts, and only one process changes it at a time."""

import errno
import fcntl
import os
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from polarfw._transfer.keys import Key
from polarfw._transfer.locks import exclusive_lock


@pytest.fixture(params=["writable", "read-only"])
def key(request, tmp_path, monkeypatch, rng):
    """A key on a file system that, like NFS, locks exclusively only what is open for writing."""
    path, flock, usual = tmp_path / "key", fcntl.flock, Path.open
    path.write_bytes(rng.bytes(5000))

    def strict(file, operation):
        access = fcntl.fcntl(file, fcntl.F_GETFL) & os.O_ACCMODE
        if operation == fcntl.LOCK_EX and access == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")
        flock(file, operation)

    def read_only(self, mode="r", *more, **options):
        if self == path and "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(self, mode, *more, **options)

    monkeypatch.setattr(fcntl, "flock", strict)
    if request.param == "read-only":
        monkeypatch.setattr(Path, "open", read_only)
    return Key(path, 64)


def test_senders_at_once_take_different_bytes(key):
    with ThreadPoolExecutor(4) as pool:
        starts = list(pool.map(lambda number: key.spend(2, number), range(12)))
    assert sorted(starts) == list(range(0, 12 * 16, 16))


def test_the_lock_keeps_out_one_who_locks_the_key_opened_for_reading(key):
    with exclusive_lock(key.path), key.path.open("rb") as other, pytest.raises(BlockingIOError):
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_the_folder_is_synced_once_each_record_has_its_name(key, monkeypatch):
    seen, usual = [], os.fsync

    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            assert os.path.samestat(os.fstat(descriptor), key.path.parent.stat())
            seen.append([record.exists() for record in key.records])
        usual(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    key.spend(1, 0)
    assert seen == [[True, False], [True, True]]
