"""Signal files: an .npy array with a row for each frame, then one line of JSON.

NumPy ignores that line. It holds the public facts that a receiver needs besides the samples.
"""

import contextlib
import json
import math
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import InputError
from polarfw._coding.code import FORMAT
from polarfw._files import npy
from polarfw._files.outputs import replacing
from polarfw._files.records import check_format, parse_record, structure
from polarfw._files.text import PathLike, file_errors


@attrs.frozen
class Label:
    """Where a transmission lies in the public randomness and in each message's key."""

    first_frame: int
    key_offsets: dict[str, int] = attrs.Factory(dict)
    code: str = ""
    """A fingerprint of the code's sets."""
    receiver: str | None = None
    """Whose channel the samples have passed, if any."""


class SignalFile:
    """A signal file, read a few frames at a time."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        with file_errors("read", path), Path(path).open("rb") as file:
            header = npy.read_header(file, os.fstat(file.fileno()).st_size, path)
            self.shape, self._fortran, self._kind = header
            self._start = file.tell()
            file.seek(math.prod(self.shape) * self._kind.itemsize, os.SEEK_CUR)
            rest = file.read(1 << 16)
        if len(self.shape) < 2 or 0 in self.shape:
            raise InputError(f"{path} has shape {self.shape}; it needs a row for each frame")
        self.label = None
        if rest:
            place = f"{path}, after the array"
            record = parse_record(rest.decode(errors="replace"), place)
            check_format(record, FORMAT, place)
            self.label = structure(record, Label, place)

    def rows(self, start: int, stop: int) -> Array:
        """Some of the frames."""
        with file_errors("read", self.path):
            order: Any = "F" if self._fortran else "C"
            mapped = np.memmap(self.path, self._kind, "r", self._start, self.shape, order)
            return np.array(mapped[start:stop], self._kind.newbyteorder("="), order="C")


@contextlib.contextmanager
def writing(path: PathLike, frames: int, label: Label | None) -> Iterator[Callable[[Array], None]]:
    """Write a signal file of `frames` frames, batch by batch."""
    with replacing(path) as file:
        started = False

        def write(rows: Array) -> None:
            nonlocal started
            if not started:
                shape, form = (frames, *rows.shape[1:]), np.lib.format
                form.write_array_header_1_0(
                    file, {"descr": rows.dtype.str, "fortran_order": False, "shape": shape}
                )
            started = True
            file.write(rows.tobytes())

        yield write
        if label is not None:
            file.write(f"\n{json.dumps({'format': FORMAT, **attrs.asdict(label)})}\n".encode())
