"""Locks on a key file. Over NFS, an exclusive one needs a file open for writing: see flock(2)."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from typing import IO

from polarfw._io.text import PathLike, file_errors, located, reading


@contextlib.contextmanager
def shared_lock(path: PathLike) -> Iterator[IO[bytes]]:
    """The file, while nobody holds `exclusive_lock`."""
    with reading(path) as file:
        with file_errors("lock", path):
            fcntl.flock(file, fcntl.LOCK_SH)
        yield file


@contextlib.contextmanager
def exclusive_lock(path: PathLike) -> Iterator[IO[bytes]]:
    """The file, while nobody else holds this lock. Nothing is written to it.

    A file that may not be written takes two locks. A shared one on the file keeps out all who lock
    it exclusively, and an exclusive one on FILE.lock keeps out the others who may not write it.
    """
    with contextlib.ExitStack() as stack:
        file: IO[bytes]
        try:
            file = guard = stack.enter_context(located(path).open("r+b"))
        except OSError:
            file = stack.enter_context(shared_lock(path))
            beside = f"{os.path.realpath(located(path))}.lock"
            with file_errors("write", beside):
                descriptor = os.open(beside, os.O_RDWR | os.O_CREAT, 0o600)
            guard = stack.enter_context(os.fdopen(descriptor, "r+b"))
        with file_errors("lock", path):
            fcntl.flock(guard, fcntl.LOCK_EX)
        yield file
