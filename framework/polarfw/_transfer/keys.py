"""Pre-shared key files. Beside each lies NAME.used, which counts the bytes already spent."""

import fcntl
import os
from pathlib import Path

import numpy as np

from polarfw._base.arrays import Bits
from polarfw._base.errors import InputError
from polarfw._files.outputs import replacing
from polarfw._files.text import PathLike, file_errors, read_text


def reserve(path: PathLike, frames: int, bits: int) -> int:
    """Mark the key bytes of some frames as spent, and return where they start.

    That is saved before any is used, so a crash wastes key rather than repeating it.
    """
    record, count = Path(os.path.realpath(path) + ".used"), frames * _bytes(bits)
    with file_errors("read", path), Path(path).open("rb") as key:
        fcntl.flock(key, fcntl.LOCK_EX)
        text = read_text(record).strip() if record.exists() else "0"
        if not text.isascii() or not text.isdecimal() or len(text) > 18:
            raise InputError(f"{record} is damaged, so the spent key is unknown; use a new key")
        start, size = int(text), os.fstat(key.fileno()).st_size
        if start + count > size:
            raise InputError(
                f"{path} has {max(size - start, 0)} unused bytes, but this file needs {count}; "
                "share a new key of random bytes"
            )
        with replacing(record) as file:
            file.write(f"{start + count}\n".encode())
    return start


def key_bits(path: PathLike, offset: int, first: int, frames: int, bits: int) -> Bits:
    """The key of frames `first` onwards, of a file whose key starts at byte `offset`."""
    width = _bytes(bits)
    with file_errors("read", path), Path(path).open("rb") as key:
        key.seek(offset + first * width)
        data = key.read(frames * width)
    if len(data) < frames * width:
        raise InputError(f"{path} ends before the bytes that the sender used; is it the same key?")
    return np.unpackbits(np.frombuffer(data, np.uint8).reshape(frames, width), axis=1, count=bits)


def _bytes(bits: int) -> int:
    return (bits + 7) // 8
