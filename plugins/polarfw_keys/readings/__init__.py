"""Readings from files. A misread file gives a key with few secrets, so none is guessed at.

A file is an array, raw bytes or text. Text is first cut down to its numbers (`logs`, `tables`,
`dumps`), which are split into `words`. Then `numerals` finds their base, `values` turns numbers
into cells, and `layout` tells one reading from several.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from polarfw import InputError
from polarfw.commands import read_array, read_bytes
from polarfw_keys.readings.containers import check_no_container, check_no_pickle, check_not_recoded
from polarfw_keys.readings.formats import FORMATS, Readings, Unreadable, quoted
from polarfw_keys.readings.tables import array_columns
from polarfw_keys.readings.text import as_text, from_text
from polarfw_keys.readings.values import from_bytes, from_numbers

__all__ = ["FORMATS", "Readings", "read_readings", "read_together"]

MAX_BYTES = 256 << 20


def read_readings(path: str, *, format: str | None = None, column: str | None = None) -> Readings:
    """Read the cells of a file, or refuse it with the cause.

    Args:
        path: The file, or "-" for standard input.
        format: One of `FORMATS`, for a file that could mean two things.
        column: A table's column by its name or its number from 0, a range such as "1-8", or "all".
    """
    return _read(read_bytes(path, MAX_BYTES), path, format, column)


def read_together(
    paths: Sequence[str], *, format: str | None = None, column: str | None = None
) -> list[Readings]:
    """Read several files with one set of options.

    If only some files need the options, the others are read without them.
    """
    if format is None and column is None:
        return [read_readings(path) for path in paths]
    files = [(read_bytes(path, MAX_BYTES), path) for path in paths]  # a pipe reads only once
    unambiguous = [_reads_without_options(data, path) for data, path in files]
    found = []
    for (data, path), is_unambiguous in zip(files, unambiguous, strict=True):
        if all(unambiguous) or not is_unambiguous:
            found.append(_read(data, path, format, column))
            continue
        try:  # a grid of numbers needs no option, but --column still applies to it
            found.append(_read(data, path, format if column else None, column))
        except InputError:
            found.append(_read(data, path, None, None))
    return found


def _reads_without_options(data: bytes, path: str) -> bool:
    try:
        _read(data, path, None, None)
    except InputError:
        return False
    return True


def _read(data: bytes, path: str, format: str | None, column: str | None) -> Readings:
    if format is not None and format not in FORMATS:
        raise InputError(f"--format {quoted(format)} is unknown; give one of {', '.join(FORMATS)}")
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
        check_not_recoded(data)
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
