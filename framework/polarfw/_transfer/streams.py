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

_LENGTH_BYTES, _DIGEST_BYTES = 8, 32
STREAM_OVERHEAD = _LENGTH_BYTES + _DIGEST_BYTES


@contextlib.contextmanager
def seekable(path: PathLike, most: int | None = None) -> Iterator[tuple[IO[bytes], int]]:
    """A file and its size. A pipe is copied to a temporary file, until it passes `most`."""
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(reading(path))
        with file_errors("read", path):
            if path == STANDARD or not _has_known_size(file):
                pipe = file
                file = stack.enter_context(tempfile.TemporaryFile())
                while (most is None or file.tell() <= most) and (data := pipe.read(1 << 20)):
                    file.write(data)
            size = file.seek(0, os.SEEK_END)
            file.seek(0)
        yield file, size


def _has_known_size(file: IO[bytes]) -> bool:
    """A size of 0 is not trusted, since files such as those in /proc report it."""
    status = os.fstat(file.fileno())
    return stat.S_ISREG(status.st_mode) and status.st_size > 0


class StreamReader:
    """The stream of a file of known size, followed by zeros."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file = file
        self._remaining = size
        self._hash = hashlib.sha256()
        self._buffer = size.to_bytes(_LENGTH_BYTES, "big")
        self._digest_added = False

    def read(self, count: int) -> bytes:
        """Exactly `count` bytes."""
        wanted = min(self._remaining, count)
        data = self._file.read(wanted)
        if len(data) < wanted:
            raise RunError(f"{self._file.name} shrank while it was read; encode it again")
        self._hash.update(data)
        self._buffer += data
        self._remaining -= wanted
        if self._remaining == 0 and not self._digest_added:
            self._buffer += self._hash.digest()
            self._digest_added = True
        data, self._buffer = self._buffer[:count], self._buffer[count:]
        return data.ljust(count, b"\0")


class StreamWriter:
    """Writes the file within a stream, and checks it."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._hash = hashlib.sha256()
        self._sent_digest = b""
        self._remaining: int | None = None

    def write(self, data: bytes) -> None:
        """Take the next segments."""
        if self._remaining is None:
            self._remaining = int.from_bytes(data[:_LENGTH_BYTES], "big")
            data = data[_LENGTH_BYTES:]
        content = data[: min(self._remaining, len(data))]
        self._file.write(content)
        self._hash.update(content)
        self._remaining -= len(content)
        self._sent_digest = (self._sent_digest + data[len(content) :])[:_DIGEST_BYTES]

    @property
    def is_whole(self) -> bool:
        """Whether all of the file has come, and matches its digest."""
        return self._remaining == 0 and self._sent_digest == self._hash.digest()
