"""Readings from files. A misread file gives a key with few secrets, so none is guessed at.

A file is an array, raw bytes or text. Text is first cut down to its numbers (`logs`, `tables`,
`dumps`), which are split into `words`. Then `numerals` finds their base, `values` turns numbers
into cells, and `layout` tells one reading from several.
"""

import attrs
import numpy as np

from polarfw import InputError
from polarfw.commands import read_array, read_bytes
from polarfw_keys.readings.containers import check_no_container, check_no_pickle
from polarfw_keys.readings.formats import FORMATS, Readings, Unreadable, quoted
from polarfw_keys.readings.tables import array_columns
from polarfw_keys.readings.text import as_text, from_text
from polarfw_keys.readings.values import from_bytes, from_numbers

__all__ = ["FORMATS", "Readings", "read_readings"]

MAX_BYTES = 256 << 20


def read_readings(path: str, *, format: str | None = None, column: str | None = None) -> Readings:
    """Read the cells of a file, or refuse it with the cause.

    Args:
        path: The file, or "-" for standard input.
        format: One of `FORMATS`, for a file that could mean two things.
        column: A table's column by its name or its number from 0, a range such as "1-8", or "all".
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"--format {quoted(format)} is unknown; give one of {', '.join(FORMATS)}")
    data = read_bytes(path, MAX_BYTES)
    try:
        found = _from_file(data, path, format, column)
    except Unreadable as refusal:
        raise InputError(f"{path}{refusal}") from None
    if not found.cells.size:
        raise InputError(f"{path} holds no reading")
    if len(found.cells) > 1:
        return attrs.evolve(found, how=f"{len(found.cells)} readings, each {found.how}")
    return found


def _from_file(data: bytes, path: str, format: str | None, column: str | None) -> Readings:
    check_no_pickle(data)
    if format != "raw":
        check_no_container(data)
        if data.startswith(b"\x93NUMPY"):
            return _from_array(data, path, format, column)
        if (text := as_text(data, path)) is not None:
            return from_text(text, format, column)
    if column is not None:
        raise Unreadable("raw bytes have no columns; drop --column")
    if format not in (None, "raw", "bits", "signs"):
        raise Unreadable(f"these are raw bytes, which --format {format} does not fit; drop it")
    return from_bytes(np.frombuffer(data, np.uint8)[None], format, "a raw file")


def _from_array(data: bytes, path: str, format: str | None, column: str | None) -> Readings:
    try:
        array = read_array(data, path)
    except InputError as error:
        raise InputError(f"{error}. If it is raw cells, give --format raw") from None
    if column is not None:
        array = array_columns(array, column)
    rows = np.atleast_2d(array.squeeze())
    if rows.ndim != 2 or rows.dtype.kind not in "biuf":
        raise Unreadable("an array must hold bits or bytes, with a row for each reading")
    return from_numbers(rows, format, "an array")
