"""MATLAB's .mat files. SciPy reads them, after checks on what it would take on trust."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator

import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import InputError
from polarfw._io.listings import check_count

MAGIC = b"MATLAB "
MAX_UNPACKED_BYTES = 256 << 20
MAX_VARIABLES = 1000

_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_VERSION_5, _VERSION_7_3 = (b"\0\1IM", b"\1\0MI"), (b"\0\2IM", b"\2\0MI")
"""The header's last bytes, in either byte order. Its text may name another version."""
_UTF8 = 16
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_NUMBER_CLASSES = range(6, 16)


def has_header(data: bytes) -> bool:
    """Whether a file starts with the header of version 5 or later: text, a version and a mark."""
    return b"\0" not in data[:4] and data[124:_HEADER] in (*_VERSION_5, *_VERSION_7_3)


def variables(data: bytes, name: str) -> dict[str, Array]:
    """The full numeric arrays of a file. Cells, structs and objects are never opened."""
    import scipy.io  # slow to import, and seldom needed

    if data.startswith(b"MATLAB 7.3") or (has_header(data) and data[124:_HEADER] in _VERSION_7_3):
        raise InputError(
            f"{name} is a v7.3 file, which is HDF5; save it again with save(..., '-v7')"
        )
    found = {}
    try:
        with warnings.catch_warnings(action="error"):
            # SciPy takes a file for version 4 if one of its first four bytes is zero.
            for file in [data] if b"\0" in data[:4] else _single_files(data, name):
                for key, shape, kind in scipy.io.whosmat(io.BytesIO(file))[:MAX_VARIABLES]:
                    check_count(math.prod(map(int, shape)), name)
                    if kind not in ("char", "sparse") and not key.startswith("__"):
                        array = scipy.io.loadmat(io.BytesIO(file), variable_names=[key])[key]
                        found[key] = array.astype(np.bool_) if kind == "logical" else array
    except InputError:
        raise
    except Exception:  # SciPy raises many things for a broken file
        raise InputError(
            f"{name} is damaged, cut short or no .mat file; save it again with save(..., '-v7')"
        ) from None
    return found


def _single_files(data: bytes, name: str) -> Iterator[bytes]:
    """Each numeric variable as a file of its own, unpacked within the limit."""
    order, room = "<" if data[126:_HEADER] == b"IM" else ">", MAX_UNPACKED_BYTES
    for count, (kind, body) in enumerate(_elements(memoryview(data)[_HEADER:], order), 1):
        if count > MAX_VARIABLES:
            raise InputError(f"{name} is past the limit of {MAX_VARIABLES} variables; save one")
        if kind == _COMPRESSED:
            unpacked = (stream := zlib.decompressobj()).decompress(body, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise InputError(
                    f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB; "
                    "save the one variable alone"
                )
            if not stream.eof:
                raise EOFError
            kind, body = next(_elements(memoryview(unpacked), order))
        parts = _elements(body, order)
        if struct.unpack_from(f"{order}I", next(parts)[1])[0] & 0xFF in _NUMBER_CLASSES:
            # SciPy looks a type up without checking it, and a wrong one ends the process.
            for role, (part, _) in zip(("shape", "name", "real", "imaginary"), parts, strict=False):
                if part not in _NUMBER_TYPES and (role, part) != ("name", _UTF8):
                    raise ValueError(part)
            yield data[:_HEADER] + struct.pack(f"{order}II", _MATRIX, len(body)) + body


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each element. A short one shares its 8 bytes with its tag."""
    while len(data):
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:
            yield kind & 0xFFFF, data[4:8]
            size = 0
        elif size > len(data) - 8:
            raise EOFError
        else:
            yield kind, data[8 : 8 + size]
        data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]
