"""Transition tables from files, JSON text or arrays."""

from __future__ import annotations

import contextlib
import os

import numpy as np

from polarfw._base.arrays import Floats, numbers, read_only
from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import MAX_ALPHABET, MAX_INPUT_BYTES
from polarfw._channels.table_labels import MOST_ROUNDING, label_columns, label_order, row_labels
from polarfw._io import npy
from polarfw._io.containers import json_lists, only
from polarfw._io.grid import Row, not_a_number, split_rows, too_many_rows
from polarfw._io.text import PathLike, decode_text, read_bytes
from polarfw._params.values import MismatchError, coerce, parse_json


def read_table(given: object) -> Floats:
    """Read a channel's transition table.

    Args:
        given: A file's path, JSON text, or an array.

    Returns:
        A read-only table with a row for each input, which sums to 1.

    Example:
        >>> from polarfw.channels import read_table
        >>> read_table("[[1, 0], [1/4, 3/4]]").tolist()
        [[1.0, 0.0], [0.25, 0.75]]
    """
    if isinstance(given, os.PathLike | str) and not str(given).lstrip().startswith("["):
        data = read_bytes(given)
        if data.startswith(npy.MAGIC):
            return _from_array(npy.read_array(data, given), str(given))
        text = decode_text(data, given)
        if (lists := json_lists(text)) is not None:
            return _from_array(_json_table(lists, str(given)), str(given))
        if text.lstrip().startswith(("[[", "[\n", '{"', "{\n")):  # fractions, or else a fault
            try:
                return _from_array(parse_json(text), str(given))
            except InputError as error:
                raise InputError(f"{given}: {error}") from None
        return _from_text(text, given)
    return _from_array(parse_json(given) if isinstance(given, str) else given, "the table")


def _json_table(lists: dict[str, object], path: str) -> object:
    """The list of rows in a JSON file, or its lists taken as rows with their names for labels."""
    nested = {k: v for k, v in lists.items() if isinstance(v, list) and v and type(v[0]) is list}
    if nested or len(lists) < 2:
        return only(nested or lists, path, "table", 'keep one, or call it "table"')
    if len(lists) > MAX_ALPHABET:
        raise too_many_rows(path)
    rows = list(lists.values())
    return [rows[row] for row in label_order([[name] for name in lists], path)]


def _from_array(given: object, what: str) -> Floats:
    if isinstance(given, list | tuple) and len(given) > MAX_ALPHABET and np.iterable(given[0]):
        raise too_many_rows(what)
    if isinstance(given, list | tuple) and any(isinstance(row, list | tuple) for row in given):
        with contextlib.suppress(MismatchError):  # more axes, or no numbers: see below
            given = coerce(given, tuple[tuple[float, ...], ...])
    array = numbers(given, what)  # type: ignore[arg-type]
    if array.ndim < 2 or array.size == 0:
        raise InputError(f"{what} has shape {array.shape}; give a row for each input")
    if array.nbytes > MAX_INPUT_BYTES:
        raise InputError(f"{what} is past the limit of {MAX_INPUT_BYTES >> 20} MB")
    precision = 2 * float(np.finfo(array.dtype).eps) if array.dtype.kind == "f" else 0
    table = array.reshape(-1, array.shape[-1]).astype(np.float64)
    places = [f"{what}, row {row}" for row in range(min(len(table), MAX_ALPHABET + 1))]
    return _normalized(table, np.full(len(table), max(precision, 1e-6)), what, places)


def _from_text(text: str, path: PathLike) -> Floats:
    rows = split_rows(text, path)
    labelled = label_columns(rows)
    while rows and _is_heading(rows[0], rows[1:], labelled):
        rows.pop(0)
    while rows and all(cell.value is None for cell in rows[-1].cells) and len(rows[-1].cells) == 1:
        if len(rows[0].cells) == 1 or any(mark.isdigit() for mark in rows[-1].cells[0].text[:1]):
            break
        rows.pop()  # a note under the table
    if not rows:
        raise InputError(
            f"{path} holds no row of numbers alone; give a row of probabilities for each input"
        )
    body = [Row(row.line, row.cells[labelled:]) for row in rows]
    for row in body:
        for cell in row.cells:
            if cell.value is None:
                raise not_a_number(path, row, cell)
        if len(row.cells) != len(body[0].cells):
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} numbers, where line {body[0].line} "
                f"has {len(body[0].cells)}; give every row one number for each output"
            )
    table = np.array([[cell.value for cell in row.cells] for row in body], np.float64)
    # Rounding leaves a row off by half a unit of the finest place written, for each cell.
    finest = [min((cell.slack for cell in row.cells if cell.slack), default=0) for row in body]
    coarse = [sum(min(cell.slack, 0.005) for cell in row.cells) for row in body]
    slack = np.clip(
        np.maximum(np.minimum(finest, 0.005) * table.shape[1], coarse), 0, MOST_ROUNDING
    )
    places = [f"{path}, line {row.line}" for row in body]
    order = label_order(row_labels(rows, labelled), path)
    table, slack, places = table[order], slack[order], [places[row] for row in order]
    return _normalized(table, slack + 1e-9, str(path), places)


def _is_heading(row: Row, below: list[Row], labelled: int) -> bool:
    """A title, or a header row. A row of numbers with a slip in it is neither."""
    cells = row.cells[labelled:]
    values = [cell.value for cell in cells]
    if not any(value is not None for value in values):
        return True
    below = [each for each in below if any(cell.value is not None for cell in each.cells)]
    if not below or any(value is not None and value % 1 for value in values):
        return False
    if labelled:
        # Outputs numbered 0, 1, ... under a corner cell. As a row, "0, 1" would be valid too,
        # but its label would look like the others.
        corner, label = row.cells[0], below[0].cells[0]
        alike = (corner.value is None) == (label.value is None) and (
            corner.value is not None or corner.text.rstrip("01") == label.text.rstrip("01")
        )
        if not corner.text or (not alike and values[:2] == [0, 1] and len(below) % 2 == 0):
            return True
    counting = values[:2] in ([0, 1], [1, 2]) and (None in values or sum(map(bool, values)) > 1)
    return counting or (len(cells) < len(below[-1].cells) - labelled and None in values)


def _normalized(table: Floats, slack: Floats, what: str, places: list[str]) -> Floats:
    if not 2 <= len(table) <= MAX_ALPHABET:
        raise InputError(
            f"{what} has {len(table)} row(s); give a row for each input, from 2 to {MAX_ALPHABET}"
        )
    for row, place in zip(table, places, strict=True):
        if not (valid := (row >= 0) & (row <= 1 + 1e-6)).all():
            raise InputError(f"{place}: {brief(row[~valid][0])} is no probability; use 0 to 1")
    sums = table.sum(axis=1)
    for total, allowed, place in zip(sums, slack, places, strict=True):
        if abs(total - 1) > allowed:
            # Columns count as summing to 1 only by the standard that the rows have failed.
            off = abs(table.sum(axis=0) - 1).max()
            turned = off <= min(slack.min() * len(table) / table.shape[1], abs(total - 1) / 2)
            mend = "its columns do, so transpose it" if turned else "correct it, or add digits"
            raise InputError(f"{place}: the row sums to {total:.8g}, but must sum to 1; {mend}")
    # A table that is already normalized keeps its digits, so saving and loading changes nothing.
    divisors = np.where(abs(sums - 1) < 1e-14, 1, sums)
    return read_only(np.ascontiguousarray(table / divisors[:, None]))
