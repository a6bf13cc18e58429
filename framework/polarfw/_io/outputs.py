"""Writing files so that nothing is lost: whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import contextvars
import os
import re
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from polarfw._base.errors import InputError
from polarfw._io.drafts import Draft, Spool
from polarfw._io.text import (
    PENDING_OUTPUTS,
    STANDARD,
    PathLike,
    file_errors,
    located,
    refuse_same,
)


def is_stdout(path: PathLike | None) -> bool:
    """Whether a name stands for standard output."""
    return str(path) in (STANDARD, "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def is_stream(path: PathLike) -> bool:
    """Whether a name is that of a pipe, a device or a descriptor, which cannot be replaced."""
    descriptor = re.fullmatch(r"/dev/std(out|err)|/(dev|proc/self)/fd/\d+", str(path))
    place = located(path)
    return path == STANDARD or bool(descriptor) or (place.exists() and not place.is_file())


def check_writable(path: PathLike) -> None:
    """Refuse, before long work, a path that could not be written after it."""
    if is_stdout(path):
        return
    target = located(path)
    with file_errors("write", path):
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder; give a file name")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
        if not is_stream(path):
            check_replaceable(path)


def check_replaceable(path: PathLike) -> None:
    """Refuse a file whose folder would not let a draft be made, or take the file's name."""
    target = Path(os.path.realpath(located(path)))
    folder = target.parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {folder}")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(
            f"cannot write {path}: permission denied, since its folder {folder} is read-only; "
            "write to another folder"
        )
    sticky = folder.stat().st_mode & stat.S_ISVTX
    if sticky and target.exists():
        allowed = (0, folder.stat().st_uid, target.stat().st_uid)
        if os.geteuid() not in allowed:
            raise InputError(
                f"cannot write {path}: in {folder} only its owner may replace it; "
                "write to another file"
            )


def check_apart(out: PathLike, *inputs: PathLike) -> None:
    """Refuse an output that cannot be written, or that would replace an input, results or a key.

    Example:
        >>> from pathlib import Path
        >>> from polarfw.commands import check_apart
        >>> _ = Path("in.txt").write_text("data")
        >>> check_apart("out.txt", "in.txt")
        >>> check_apart("in.txt", "in.txt")  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        polarfw._base.errors.InputError: in.txt is also an input, and would be lost; ...
    """
    check_writable(out)
    for given in inputs:
        refuse_same(out, given)
    if is_stream(out) or not (target := located(out).resolve()).exists():
        return
    is_key_counter = target.suffix in (".used", ".uses") and target.with_suffix("").exists()
    if is_key_counter or Path(f"{target}.used").exists():
        raise InputError(f"{out} belongs to a key, and would be lost; write to another file")
    with contextlib.suppress(OSError), target.open("rb") as file:
        if re.match(rb'\W*\{\s*"', start := file.read(64).replace(b"\0", b"")):
            text = start + file.read(64 << 20).replace(b"\0", b"")
            if re.search(rb'"run":\s*\{', text) and b'"frame_errors"' in text:
                raise InputError(f"{out} holds results, which would be lost; write to another file")


def _refuse_repeats(named: list[PathLike]) -> None:
    places = [STANDARD if is_stdout(out) else os.path.realpath(located(out)) for out in named]
    for out, place in zip(named, places, strict=True):
        if places.count(place) > 1 and place != os.devnull:
            raise InputError(f"{out} is named for two outputs, so one would be lost; change one")


@contextlib.contextmanager
def guarding(*outputs: PathLike | None) -> Iterator[None]:
    """Keep a command's outputs apart from each other and, inside the `with` block, from its inputs.

    None stands for an output that was not asked for.

    Example:
        >>> from pathlib import Path
        >>> from polarfw.commands import guarding, read_bytes
        >>> _ = Path("out.txt").write_text("old")
        >>> with guarding("out.txt"):  # doctest: +ELLIPSIS
        ...     read_bytes("out.txt")
        Traceback (most recent call last):
        polarfw._base.errors.InputError: out.txt is also an input, and would be lost; ...
    """
    named = [out for out in outputs if out is not None]
    _refuse_repeats(named)
    token = PENDING_OUTPUTS.set((*PENDING_OUTPUTS.get(), *named))
    try:
        yield
    finally:
        PENDING_OUTPUTS.reset(token)


@contextlib.contextmanager
def replacing(path: PathLike, *, private: bool = False) -> Iterator[IO[bytes]]:
    """Write a file whole or not at all. It takes its place only when the `with` block ends well.

    `path` may be a pipe, or "-" for standard output. Only its owner may read a `private` file.

    Example:
        >>> from pathlib import Path
        >>> from polarfw.commands import replacing
        >>> with replacing("key.bin", private=True) as file:
        ...     _ = file.write(b"secret")
        >>> oct(Path("key.bin").stat().st_mode & 0o777)
        '0o600'
    """
    with file_errors("write", path):
        if (outputs := _JOINED.get({}).get(str(path))) is not None:
            yield outputs.open(path, private=private)
            return
        with replacing_together() as outputs:
            yield outputs.open(path, private=private)


class Outputs:
    """The outputs of one `replacing_together` block."""

    def __init__(self) -> None:
        self._drafts: list[Draft] = []
        self._spools: list[Spool] = []

    def open(self, path: PathLike, *, private: bool = False) -> IO[bytes]:
        """A binary file for one more output. The block's end closes it."""
        earlier = [draft.path for draft in self._drafts] + [spool.path for spool in self._spools]
        _refuse_repeats([*earlier, path])
        with file_errors("write", path):
            if is_stream(path):
                self._spools.append(Spool(path, stdout=is_stdout(path)))
                return self._spools[-1].open()
            self._drafts.append(Draft(path, private=private))
            return self._drafts[-1].open()

    def _commit(self) -> None:
        for draft in self._drafts:
            draft.sync()
        # What a stream has taken cannot be called back, so no file changes before all have.
        spools = sorted(self._spools, key=lambda spool: spool.stdout)
        for spool in spools:
            spool.write_out()
            # The last pipe stays open, so that its reader finds the files in place at its end.
            if spool is not spools[-1]:
                spool.close()
        if len(self._drafts) == 1:
            self._drafts[0].place()
            return
        with contextlib.ExitStack() as undo:
            for draft in self._drafts:
                draft.back_up()
                undo.callback(draft.restore)
                draft.place()
            undo.pop_all()
        for draft in self._drafts:
            draft.drop_backup()

    def _close(self) -> None:
        for draft in self._drafts:
            draft.close()
        for spool in self._spools:
            spool.close()


@contextlib.contextmanager
def replacing_together() -> Iterator[Outputs]:
    """Write several outputs, all or none. They take their places when the `with` block ends well.

    Every file is on the disk before any takes its place. Pipes, devices and "-" are written next,
    so if one fails, no file has changed. The files then take their places in the order opened, and
    if one cannot, the earlier ones are put back. An error names the output that failed.

    Returns:
        A context manager. Its value's `open(path, private=False)` gives a binary file for each
        output, as `replacing` does for one.

    Example:
        >>> from pathlib import Path
        >>> from polarfw.commands import replacing_together
        >>> with replacing_together() as outputs:
        ...     _ = outputs.open("helper.json").write(b"{}")
        ...     _ = outputs.open("key.bin", private=True).write(b"secret")
        >>> Path("key.bin").read_bytes()
        b'secret'
    """
    outputs = Outputs()
    try:
        yield outputs
        outputs._commit()
    finally:
        outputs._close()


_JOINED: contextvars.ContextVar[dict[str, Outputs]] = contextvars.ContextVar("joined")


@contextlib.contextmanager
def all_or_none(*paths: PathLike | None) -> Iterator[None]:
    """Make the block's separate `replacing` calls for these paths one `replacing_together`."""
    with replacing_together() as outputs:
        token = _JOINED.set({str(path): outputs for path in paths if path is not None})
        try:
            yield
        finally:
            _JOINED.reset(token)
