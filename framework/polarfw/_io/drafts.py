"""An output while it is written: a draft beside its file, or a spool for a pipe or a device."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import secrets
import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from typing import IO, TYPE_CHECKING

from polarfw._base.errors import InputError
from polarfw._io.text import PathLike, file_errors, located

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def sync_folder(folder: PathLike) -> None:
    """Make a folder's names outlast a power cut. Syncing a file does not: see fsync(2)."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # a folder may be writable without being readable
        os.sync()
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        # Some file systems have no way to sync a folder.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise
    finally:
        os.close(descriptor)


class _NamedWrites(io.FileIO):
    """A temporary file whose errors name the output that it stands for.

    Closing it leaves the descriptor open, for its owner to sync or read.
    """

    def __init__(self, descriptor: int, output: PathLike) -> None:
        super().__init__(descriptor, "r+", closefd=False)
        self._output = output

    def write(self, data: ReadableBuffer, /) -> int:
        with file_errors("write", self._output):
            return super().write(data)


class _Pending:
    """A temporary file that holds an output until it is whole."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        self._cleanup = contextlib.ExitStack()

    def _adopt(self, descriptor: int) -> IO[bytes]:
        self._descriptor = descriptor
        self._cleanup.callback(os.close, descriptor)
        # Closing the raw file drops what is still buffered, whose writing could only fail again.
        raw = self._cleanup.enter_context(_NamedWrites(descriptor, self.path))
        self._file = io.BufferedRandom(raw)
        return self._file

    def close(self) -> None:
        """Close and remove the temporary file."""
        with contextlib.suppress(OSError):
            self._cleanup.close()


class Draft(_Pending):
    """The new content of a regular file, in a hidden file of the same folder."""

    def __init__(self, path: PathLike, *, private: bool) -> None:
        super().__init__(path)
        self._private = private
        self._target = Path(os.path.realpath(located(path)))
        stem = f".{self._target.name[:50]}.{secrets.token_hex(4)}"
        self._draft = self._target.with_name(f"{stem}.part")
        self._backup = self._target.with_name(f"{stem}.old")

    def open(self) -> IO[bytes]:
        """Make the draft. Unless it is private, it has the old file's mode."""
        self._cleanup.callback(self._draft.unlink, missing_ok=True)
        flags = os.O_RDWR | os.O_CREAT | os.O_EXCL
        file = self._adopt(os.open(self._draft, flags, 0o600 if self._private else 0o666))
        if self._target.exists() and not self._private:
            self._draft.chmod(self._target.stat().st_mode)
        return file

    def sync(self) -> None:
        """Put all of the draft on the disk."""
        with file_errors("write", self.path):
            self._file.close()
            os.fsync(self._descriptor)

    def back_up(self) -> None:
        """Give the old file a second name, from which `restore` can bring it back."""
        with file_errors("write", self.path):
            if self._target.is_file():
                try:
                    self._backup.hardlink_to(self._target)
                except OSError:  # FAT, for one, has no hard links
                    self._target.rename(self._backup)

    def place(self) -> None:
        """Give the draft the file's name, so that it lasts."""
        with file_errors("write", self.path):
            self._draft.replace(self._target)
            sync_folder(self._target.parent)

    def restore(self) -> None:
        """Undo `back_up` and `place`, however far they got."""
        placed = not self._draft.exists()
        try:
            if self._backup.exists() and (placed or not self._target.exists()):
                self._backup.replace(self._target)
            elif placed:
                self._target.unlink()
        except OSError as error:
            text = f"cannot undo the writing of {self.path}: {error.strerror}"
            if self._backup.exists():
                text += f"; the old file is kept as {self._backup}"
            warnings.warn(text, stacklevel=1)
            return
        self.drop_backup()
        with contextlib.suppress(OSError):
            sync_folder(self._target.parent)

    def drop_backup(self) -> None:
        """Remove the old file's second name."""
        with contextlib.suppress(OSError):
            self._backup.unlink()


class Spool(_Pending):
    """What a pipe, a device or standard output is to get, held back until it is whole."""

    def __init__(self, path: PathLike, *, stdout: bool) -> None:
        super().__init__(path)
        self.stdout = stdout

    def open(self) -> IO[bytes]:
        """Make the spool, a file with no name."""
        with tempfile.TemporaryFile() as nameless:
            return self._adopt(os.dup(nameless.fileno()))

    def write_out(self) -> None:
        """Write it all. A pipe's reader sees the end only at `close`."""
        with file_errors("write", self.path):
            self._file.close()
            stream: IO[bytes]
            if not self.stdout:
                stream = self._cleanup.enter_context(located(self.path).open("ab"))
            elif sys.stdout is None:
                raise InputError("standard output is closed; give a file to write")
            else:
                sys.stdout.flush()
                stream = sys.stdout.buffer
            with os.fdopen(self._descriptor, "rb", closefd=False) as spooled:
                spooled.seek(0)
                shutil.copyfileobj(spooled, stream)
            stream.flush()
