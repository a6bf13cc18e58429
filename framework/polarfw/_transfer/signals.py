"""Signal files: an .npy array with a row for each frame, then its label as one line of JSON.

NumPy ignores that line. The label can also travel in a file of its own.
"""

import base64
import contextlib
import functools
import json
import math
import os
from collections.abc import Callable, Iterator
from typing import IO, Any, Literal

import attrs
import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import InputError
from polarfw._design.saved import fingerprint
from polarfw._io import npy
from polarfw._io.outputs import replacing
from polarfw._io.records import check_format, parse_record, structure
from polarfw._io.text import PathLike, file_errors, read_text
from polarfw._transfer.outer import Layout
from polarfw._transfer.segments import mask_seed_sizes
from polarfw._transfer.streams import seekable
from polarfw.core.code import Code, seed_size

SIGNAL_FORMAT = 3
MAX_LABEL_BYTES = 256 << 20
"""A label's seeds have a few bits for each channel use of a frame."""
MAX_SEED_BYTES = 190 << 20
"""The most that fits in a label as base64, beside the other fields."""
_LABEL_START = b'{"format"'


@attrs.frozen
class Label:
    """The public facts that a receiver needs besides the samples. They tell nothing of a file."""

    first_frame: int
    """Where the signal starts in the public randomness."""
    key_offsets: dict[str, int] = attrs.Factory(dict)
    """The byte at which it starts in each message's key."""
    code: str = ""
    """A fingerprint of the code."""
    receiver: str | None = None
    """Whose channel the samples have passed, if any."""
    frames: int = 0
    layouts: dict[str, Layout] = attrs.Factory(dict)
    format: int = SIGNAL_FORMAT
    public_seed: bytes | None = attrs.field(default=None, repr=False)
    """The code's public seed, from format 3 on."""
    mask_seeds: dict[str, bytes] = attrs.field(factory=dict, repr=False)
    """True random bytes for the mask of each message, if the code has an eavesdropper."""

    def line(self) -> bytes:
        """The label as JSON."""
        record = {"format": self.format, **attrs.asdict(self)}
        if self.public_seed is None:
            del record["public_seed"], record["mask_seeds"]
        text = json.dumps(record, default=lambda seed: base64.b64encode(seed).decode())
        return f"{text}\n".encode()


def read_label(path: PathLike, code: Code) -> Label:
    """The label in a file of its own, which must be this code's."""
    return _parse_label(read_text(path, MAX_LABEL_BYTES), str(path), code)


def _parse_label(text: str, place: str, code: Code) -> Label:
    record = parse_record(text, place)
    check_format(record, SIGNAL_FORMAT, place)
    if "first_frame" not in record:
        raise InputError(f"{place} is no label; `polarfw encode --label` writes one")
    label = structure(record, Label, place)
    expected = code.public(0, 0).seed[:8].hex() if label.format == 1 else fingerprint(code)
    if label.code != expected:
        raise InputError(f"{place} is of another code; give the sender's CODE.json and label")
    if not _numbers_fit(label, code):
        raise InputError(f"{place} is damaged: its numbers do not fit the code")
    if label.format < 3:
        return attrs.evolve(label, public_seed=None, mask_seeds={})
    if not _seeds_fit(label, code):
        raise InputError(
            f"{place} is damaged: a seed is missing, or has the wrong length; "
            "copy the sender's label again"
        )
    return label


def _seeds_fit(label: Label, code: Code) -> bool:
    if label.public_seed is None or len(label.public_seed) != seed_size(code):
        return False
    return {name: len(seed) for name, seed in label.mask_seeds.items()} == mask_seed_sizes(code)


def _numbers_fit(label: Label, code: Code) -> bool:
    if not 0 <= label.first_frame < 1 << 63:
        return False
    for name, message in code.messages.items():
        if label.format != 1:
            layout = label.layouts.get(name)
            if layout is None or not layout.fits(message.bits, label.frames):
                return False
        if message.key_bits and label.key_offsets.get(name, -1) < 0:
            return False
    return True


class ArrayFile:
    """An .npy file with a row for each frame, read a few frames at a time.

    One long row is taken as frames of `width` values, end to end, if it holds whole ones.
    A `capture` may end anywhere, and may be one long column too. Its whole frames are its rows.
    """

    def __init__(
        self, path: PathLike, file: IO[bytes], size: int, width: int, *, capture: bool = False
    ) -> None:
        self.path = path
        self._file = file
        with file_errors("read", path):
            header = npy.read_header(file, size, path, may_be_cut=capture)
            self.shape, self._fortran, self._dtype = header
            self._start = file.tell()
            values = min(math.prod(self.shape), (size - self._start) // self._dtype.itemsize)
            file.seek(values * self._dtype.itemsize, os.SEEK_CUR)
            rest = file.read(1 << 16)
            if rest.lstrip().startswith(_LABEL_START):
                rest += file.read(min(size - file.tell(), MAX_LABEL_BYTES))
        self.is_truncated = values < math.prod(self.shape)
        """Whether the file ends before its array does."""
        self.trailer = "" if self.is_truncated else rest.decode(errors="replace").strip()
        """What follows the array."""
        self.leftover = 0
        """The samples after a capture's last whole frame."""
        if len(self.shape) == 1:
            self.shape = (1, *self.shape)
        if not self.shape or 0 in self.shape:
            raise InputError(f"{path} has shape {self.shape}; it needs a row for each frame")
        if capture:
            frame_shape = self.shape[1:]
            if len(self.shape) == 2 and 1 in self.shape:
                frame_shape = (width,)
                self._fortran = False
            samples = values // math.prod(frame_shape[1:])
            frames, self.leftover = divmod(samples, frame_shape[0])
            self.shape = (frames, *frame_shape)
        elif len(self.shape) == 2 and len(self) == 1 and width and self.shape[1] % width == 0:
            self.shape = (self.shape[1] // width, width)
            self._fortran = False

    def __len__(self) -> int:
        return self.shape[0]

    def label(self, code: Code) -> Label | None:
        """The label after the array, if there is one. It must be this code's."""
        return (
            _parse_label(self.trailer, f"the label in {self.path}", code) if self.trailer else None
        )

    @functools.cached_property
    def label_is_partial(self) -> bool:
        """Whether something follows the array that is no whole JSON object."""
        try:
            parse_record(self.trailer, str(self.path))
        except InputError:
            return bool(self.trailer)
        return False

    def rows(self, start: int, stop: int) -> Array:
        """Some of the frames."""
        with file_errors("read", self.path):
            order: Literal["F", "C"] = "F" if self._fortran else "C"
            file: Any = self._file
            mapped = np.memmap(file, self._dtype, "r", self._start, self.shape, order)
            return np.array(mapped[start:stop], self._dtype.newbyteorder("="), order="C")


@contextlib.contextmanager
def open_array(path: PathLike, width: int, *, capture: bool = False) -> Iterator[ArrayFile]:
    """An .npy file, or a pipe that holds one, of frames that have `width` values."""
    with seekable(path) as (file, size):
        yield ArrayFile(path, file, size, width, capture=capture)


@contextlib.contextmanager
def array_writer(
    path: PathLike, frames: int, label: Label | None
) -> Iterator[Callable[[Array], None]]:
    """Write an .npy file of `frames` frames, batch by batch. Only its owner may read it."""
    with replacing(path, private=True) as file:

        def write(rows: Array) -> None:
            if file.tell() == 0:  # The first batch gives the header its shape and type.
                shape = (frames, *rows.shape[1:])
                np.lib.format.write_array_header_1_0(
                    file, {"descr": rows.dtype.str, "fortran_order": False, "shape": shape}
                )
            file.write(rows.tobytes())

        yield write
        if label is not None:
            file.write(b"\n" + label.line())
