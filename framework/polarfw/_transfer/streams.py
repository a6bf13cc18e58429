"""A file as a stream of bytes: its length, the file, its SHA-256, and then zeros."""

import contextlib
import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from typing import IO

from polarfw._base.errors import RunError
from polarfw._io.text import STANDARD, PathLike, file_errors, reading

_LENGTH, _DIGEST = 8, 32
STREAM_OVERHEAD = _LENGTH + _DIGEST


@contextlib.contextmanager
def seekable(path: PathLike, most: int | None = None) -> Iterator[tuple[IO[bytes], int]]:
    """A file and its size. A pipe is copied to a temporary file, until it passes `most`."""
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(reading(path))
        with file_errors("read", path):
            facts = None if path == STANDARD else os.fstat(file.fileno())
            if facts is None or not stat.S_ISREG(facts.st_mode) or not facts.st_size:
                pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
                while (most is None or file.tell() <= most) and (data := pipe.read(1 << 20)):
                    file.write(data)
            size = file.seek(0, os.SEEK_END)
            file.seek(0)
        yield file, size


class Outgoing:
    """The stream of a file of known size, followed by zeros."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._left, self._hash = file, size, hashlib.sha256()
        self._waiting, self._ended = size.to_bytes(_LENGTH, "big"), False

    def read(self, count: int) -> bytes:
        """Exactly `count` bytes."""
        wanted = min(self._left, count)
        data = self._file.read(wanted)
        if len(data) < wanted:
            raise RunError(f"{self._file.name} shrank while it was read; encode it again")
        self._hash.update(data)
        self._waiting, self._left = self._waiting + data, self._left - wanted
        if self._left == 0 and not self._ended:
            self._waiting, self._ended = self._waiting + self._hash.digest(), True
        data, self._waiting = self._waiting[:count], self._waiting[count:]
        return data.ljust(count, b"\0")


class Incoming:
    """Writes the file within a stream, and checks it."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._hash, self._tail = file, hashlib.sha256(), b""
        self._left: int | None = None

    def write(self, data: bytes) -> None:
        """Take the next segments."""
        if self._left is None:
            self._left, data = int.from_bytes(data[:_LENGTH], "big"), data[_LENGTH:]
        own = data[: min(self._left, len(data))]
        self._file.write(own)
        self._hash.update(own)
        self._left -= len(own)
        self._tail = (self._tail + data[len(own) :])[:_DIGEST]

    @property
    def whole(self) -> bool:
        """Whether all of the file has come, and matches its digest."""
        return self._left == 0 and self._tail == self._hash.digest()
