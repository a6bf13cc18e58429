"""Outputs are written all or none, and last through a power cut."""

import errno
import os
import resource
import stat
from pathlib import Path

import pytest

from polarfw import InputError, PolarError
from polarfw.commands import check_apart, replacing, replacing_together

needs_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")


@pytest.fixture(autouse=True)
def old_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").write_bytes(b"old a")
    Path("b").write_bytes(b"old b")


OLD = {"a": b"old a", "b": b"old b"}


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def write(*paths):
    with replacing_together() as outputs:
        for path in paths:
            outputs.open(path).write(b"new")


def refuse(*_, **__):
    raise PermissionError(errno.EPERM, "Operation not permitted")


def fail_renames(monkeypatch, failing, error=None):
    usual = Path.replace

    def replace(source, target):
        if failing(source, target):
            raise error or OSError(errno.EIO, "Input/output error")
        return usual(source, target)

    monkeypatch.setattr(Path, "replace", replace)


def test_all_are_synced_and_then_each_takes_its_place_in_order(monkeypatch):
    seen, usual = [], os.fsync

    def fsync(descriptor):
        facts = os.fstat(descriptor)
        what = "folder" if stat.S_ISDIR(facts.st_mode) else facts.st_size
        seen.append((what, Path("b").read_bytes(), Path("a").read_bytes()))
        usual(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    Path("a").chmod(0o640)
    with replacing_together() as outputs:
        outputs.open("b", private=True).write(b"1")
        with outputs.open("a") as file:
            file.write(b"22")
    assert seen == [
        (1, b"old b", b"old a"),
        (2, b"old b", b"old a"),
        ("folder", b"1", b"old a"),
        ("folder", b"1", b"22"),
    ]
    assert contents() == {"a": b"22", "b": b"1"}
    assert [Path(name).stat().st_mode & 0o777 for name in "ab"] == [0o640, 0o600]


@needs_full
@pytest.mark.parametrize("place", range(4))
def test_a_full_device_changes_no_file_and_prints_nothing(place, capsys):
    paths = ["a", "-", "c"]
    paths.insert(place, "/dev/full")
    with pytest.raises(PolarError, match="cannot write /dev/full: No space"):
        write(*paths)
    assert (contents(), capsys.readouterr().out) == (OLD, "")


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("error", [None, KeyboardInterrupt()])
def test_a_failed_rename_puts_the_earlier_files_back(monkeypatch, links, error):
    if not links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    fail_renames(monkeypatch, lambda old, new: (old.suffix, new.name) == (".part", "b"), error)
    with pytest.raises((PolarError, KeyboardInterrupt)) as caught:
        write("a", "c", "b", "d")
    assert error or "cannot write b:" in str(caught.value)
    assert contents() == OLD


def test_an_old_file_that_cannot_be_put_back_is_kept(monkeypatch):
    fail_renames(monkeypatch, lambda old, new: old.suffix == ".old" or new.name == "b")
    with pytest.warns(UserWarning, match="is kept as") as caught, pytest.raises(PolarError):
        write("a", "b")
    assert Path(str(caught[0].message).split("kept as ")[1]).read_bytes() == b"old a"


def test_a_write_that_fails_names_its_own_file():
    def overfill():
        with replacing_together() as outputs:
            first, second = outputs.open("a"), outputs.open("b")
            second.write(b"small")
            first.write(bytes(1 << 25))

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 24, limits[1]))
    try:
        with pytest.raises(PolarError, match="cannot write a: File too large"):
            overfill()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents() == OLD


def test_one_file_cannot_be_two_outputs():
    with pytest.raises(InputError, match="two outputs"):
        write("a", "./a")
    assert contents() == OLD


def test_a_folder_that_cannot_be_synced_is_still_written(monkeypatch):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", fsync)
    with replacing("a") as file:
        file.write(b"new")
    assert contents() == {**OLD, "a": b"new"}


def test_another_users_file_in_a_sticky_folder_is_refused(monkeypatch):
    Path().chmod(0o1777)
    check_apart("a")
    monkeypatch.setattr(os, "geteuid", lambda: Path("a").stat().st_uid + 1)
    check_apart("c")
    with pytest.raises(InputError, match="only its owner"):
        check_apart("a")
