"""NumPy's .npy files, read without pickle and without trusting the header."""

from __future__ import annotations

import io
import math
from typing import IO, Any

import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import MAX_FRAME
from polarfw._io.text import PathLike

MAGIC = b"\x93NUMPY"
MAX_AXES = 32


def read_header(
    file: IO[bytes], size: int, path: PathLike, *, may_be_cut: bool = False
) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    """The shape, Fortran order and type of the numbers in a file of `size` bytes.

    With `may_be_cut`, the file may lack its end, provided that what is left is its first rows.
    """
    form: Any = np.lib.format
    try:
        major, _ = form.read_magic(file)
        reader = form.read_array_header_1_0 if major == 1 else form.read_array_header_2_0
        shape, fortran, dtype = reader(file)
    except Exception:  # the header is Python source, and its parser raises many things
        raise InputError(f"{path} has no valid .npy header; write it with numpy.save") from None
    if dtype.kind not in "buifc":
        raise InputError(f"{path} holds {dtype} values; save an array of numbers")
    # An empty axis makes any shape fit the file, so the other axes need a limit of their own.
    is_empty_but_huge = 0 in shape and math.prod(filter(None, shape)) > MAX_FRAME
    if (
        is_empty_but_huge
        or len(shape) > MAX_AXES
        or any(type(n) is not int or n < 0 for n in shape)
    ):
        raise InputError(
            f"{path} has the shape {brief(shape)}, which no array of data has; "
            "write it again with numpy.save"
        )
    needed = math.prod(shape) * dtype.itemsize
    by_rows = not fortran or math.prod(shape) in shape
    if size - file.tell() < needed and not (may_be_cut and by_rows):
        raise InputError(
            f"{path} is cut short: its shape {shape} needs {needed} bytes of data, "
            f"but it has {size - file.tell()}"
        )
    return shape, fortran, dtype


def read_array(data: bytes, path: PathLike) -> Array:
    """The read-only array in the bytes of a .npy file. Nothing is unpickled. Errors name `path`.

    Example:
        >>> import numpy as np
        >>> from polarfw.commands import read_array, read_bytes
        >>> np.save("bits.npy", [1, 0, 1])
        >>> read_array(read_bytes("bits.npy"), "bits.npy")
        array([1, 0, 1])
    """
    file = io.BytesIO(data)
    shape, fortran, dtype = read_header(file, len(data), path)
    flat = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    return flat.reshape(shape, order="F" if fortran else "C")
