"""Tables: their headers, and the columns that --column picks. The values stay text."""

import collections
import csv
import itertools
import re
from collections.abc import Iterator

import attrs

from polarfw.typing import Array
from polarfw_keys.readings.formats import Unreadable, quoted
from polarfw_keys.readings.words import DECIMAL, is_number, spaced

_SAMPLE = 64
_EMPTY = "a cell is empty, and leaving it out would shift all the others; fill it in"


@attrs.frozen
class Table:
    lines: list[str]  # below the header; an empty one stays, so that each keeps its number
    first_line: int
    delimiter: str | None  # None for runs of spaces
    width: int
    names: list[str]  # none without a header

    def rows(self) -> Iterator[list[str]]:
        return (fields(line, self.delimiter) for line in self.lines)

    def text_of(self, columns: list[int]) -> str:
        """The values of some columns, with a line for each row."""
        lines = []
        for number, row in enumerate(self.rows(), self.first_line):
            if row and len(row) != self.width:
                raise Unreadable(
                    f"it has {len(row)} fields where others have {self.width}; correct it", number
                )
            values = [row[column] for column in columns] if row else []
            if not all(values):
                raise Unreadable(_EMPTY, number)
            lines.append(" ".join(values))
        # Turn decimal commas into points.
        return re.sub(r"(?<![^\s])([+-]?\d+),(?=\d[\deE+-]*(?!\S))", r"\1.", "\n".join(lines))

    def describe(self, columns: list[int]) -> str:
        if len(columns) > 1:
            return f"columns {columns[0]} to {columns[-1]}"
        if self.names and self.names[columns[0]]:
            return f"column {quoted(self.names[columns[0]])}"
        return f"column {columns[0]}"


def delimiter_of(line: str) -> str | None:
    bare = re.sub(r'"[^"]*"', "", line)
    return next((each for each in ";\t,|" if each in bare.strip(" ")), None)


def fields(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None or not line:
        return [field.strip('"') for field in line.split()]
    if '"' not in line:
        return [field.strip() for field in line.split(delimiter)]
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise Unreadable("a quoted field is too long; save the table without quotes") from None
    return [field.strip() for field in row]


def parse_table(text: str, first_line: int = 1) -> Table:
    """The table is the lines from the first with the usual number of fields to the last."""
    lines = text.split("\n")
    middle = list(itertools.islice(filter(None, lines[len(lines) // 2 :] + lines[:1]), _SAMPLE))
    if not middle:
        raise Unreadable("it holds no table; drop --column")
    delimiter = collections.Counter(map(delimiter_of, middle)).most_common(1)[0][0]
    widths = collections.Counter(len(fields(line, delimiter)) for line in middle)
    width = widths.most_common(1)[0][0]

    def is_row(line: str) -> bool:
        row = fields(line, delimiter)
        return len(row) == width or (bool(row) and any(map(is_number, row[:1] + row[-1:])))

    start = next(k for k, line in enumerate(lines) if is_row(line))
    end = next(k for k in range(len(lines), 0, -1) if is_row(lines[k - 1]))
    names: list[str] = []
    for _ in range(_SAMPLE):  # a title may stand above the header
        sample = [fields(line, delimiter) for line in lines[start : min(end, start + _SAMPLE)]]
        if len(sample) < 2 or (sample[0] and not is_header(sample[0], sample[1:])):
            break
        if len(sample[0]) == width:
            if names and re.search(r"\b\d+\b", " ".join(sample[0])):
                break
            names = sample[0]
        start += 1
    return Table(lines[start:end], first_line + start, delimiter, width, names)


def is_header(first: list[str], rows: list[list[str]]) -> bool:
    """Whether `first` names the columns of `rows`.

    A name may look like a number: pandas numbers its columns, and `b0` is also a hex byte.
    """
    named = [field for field in first if field]
    values = [field for row in rows for field in row if field]
    if not named or not values:
        return False
    if _are_numbered(named) and (len(named) >= 5 or (not first[0] and _is_row_counter(rows))):
        return True
    last = next(row for row in reversed(rows) if row)
    for name, value in zip(first, last, strict=False):
        wordy = re.search(r"[^\W\d_]{2}|^[^\W\d_]", name) and not _holds_numbers(name)
        missing = re.fullmatch(r"#.*|n/?a|nan|null|none", name, re.IGNORECASE)
        if wordy and not missing and _holds_numbers(value):
            numeric = any(re.fullmatch(DECIMAL, field) for field in first)
            return not numeric or len(first) != len(last)
    if len(values) < 16:
        return False
    letters = all(re.fullmatch(r"[a-fA-F]\w*", name) for name in named)
    if all(re.fullmatch(r"[+-]?[01](\.0*)?", value) for value in values):
        plainly_bits = len(values) >= _SAMPLE // 2 or {"0", "1"} <= set(values)
        return (letters and plainly_bits) or (len(named) > 2 and _are_numbered(named))
    plain = all(re.fullmatch(r"[\d.+-]+", value) for value in values)
    return letters and plain and (len(named) > 1 or max(map(len, values)) == 3)


def _holds_numbers(field: str) -> bool:
    words = spaced(field).split()
    return bool(words) and all(map(is_number, words))


def _are_numbered(names: list[str]) -> bool:
    """Whether the names count up, as 0, 1, 2 or bit1, bit2, bit3 do."""
    if len(names) > 10 and [name.lower() for name in names] == [
        f"{k:0{len(names[0])}x}" for k in range(len(names))
    ]:
        return True
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", name) for name in names]
    keys = {(part[1], int(part[2]) - k, part[3]) if part else None for k, part in enumerate(parts)}
    return len(keys) == 1 and any(key and key[1] in (0, 1) for key in keys)


def _is_row_counter(rows: list[list[str]], column: int = 0) -> bool:
    """Whether a column rises evenly, as row numbers and addresses do."""
    for base in (10, 16):
        try:
            values = [int(row[column], base) for row in rows if row]
        except (ValueError, IndexError):
            continue
        steps = {b - a for a, b in itertools.pairwise(values)}
        if len(steps) == 1 and min(steps) > 0 and (len(values) > 3 or values[:2] == [0, 1]):
            return True
    return False


def pick_columns(table: Table, column: str | None) -> list[int]:
    """The columns that were asked for, or the only ones that can hold cells."""
    sample = list(itertools.islice(table.rows(), _SAMPLE))
    used = [k for k in range(table.width) if any(k < len(row) and row[k] for row in sample)]
    if column is not None:
        columns = used if column == "all" else _named(column, table.names, table.width)
        if columns and len(sample) > 7 and _is_row_counter(sample, columns[0]):
            raise Unreadable(
                f"column {columns[0]} only counts the rows; give another --column, from 0"
            )
        return columns
    if (
        len(used) > 1
        and (len(sample) > 3 or not table.names[0])
        and _is_row_counter(sample, used[0])
    ):
        used = used[1:]
    if len(used) == 1 or (len(used) >= 8 and _are_numbered([table.names[k] for k in used])):
        return used
    raise Unreadable(
        f"the table has several columns; give --column with {_choices(table.names, table.width)}"
    )


def _choices(names: list[str], width: int) -> str:
    numbers = f"a number from 0 to {width - 1}, a range such as 0-{width - 1}, or all"
    shown = [quoted(name) for name in names if name and not name.isdigit()][:8]
    return f"a name ({', '.join(shown)}), {numbers}" if shown else numbers


def _named(column: str, names: list[str], width: int) -> list[int]:
    if span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", column):
        first, last = int(span[1]), int(span[2] or span[1])
        if first <= last < width:
            return list(range(first, last + 1))
    found = [k for k, name in enumerate(names) if name == column]
    found = found or [k for k, name in enumerate(names) if name.lower() == column.strip().lower()]
    if len(found) == 1 and not span:
        return found
    raise Unreadable(f"--column {quoted(column)} is not one column; give {_choices(names, width)}")


def array_columns(array: Array, column: str) -> Array:
    """Some columns of an array, each as a row."""
    if array.ndim != 2:
        raise Unreadable("only an array of two dimensions has columns; drop --column")
    if column == "all":
        return array.T
    return array[:, _named(column, [], array.shape[1])].T


def check_no_empty_cells(text: str, first_line: int, stated: bool) -> None:
    """Refuse a table in which a value may be missing.

    An empty column at either side is allowed, as is a comma that ends every line. A short last
    row, or an empty column inside, is allowed only if the user `stated` a format.
    """
    found = re.search(r'(?m)^ *[,;\t]|[,;\t] *(?:[,;\t]|$)|""', text)
    if not found:
        return
    filled = None
    lines = text.split("\n")
    for number, line in enumerate(lines, first_line):
        delimiter = delimiter_of(line.strip("\t") or line)
        row = [bool(spaced(field).strip()) for field in fields(line, delimiter)]
        if line.strip() == '""':
            raise Unreadable(_EMPTY, number)
        if not any(row):
            continue
        if filled is None:
            filled, top = row, number
            start = row.index(True) if len(lines) > 1 else 0
            end = len(row) - row[::-1].index(True) if len(lines) > 1 or stated else len(row) - 1
            if not all(row[start:end]) and not (stated and len(lines) > 1):
                raise Unreadable(_EMPTY, number)
            if not stated and len(lines) > 1 and len(row) % 8 == 0 and sum(row) == len(row) - 1:
                raise Unreadable(
                    f"{_EMPTY}. If none is missing, name the form, as in --format bits", number
                )
        last = number == first_line + len(lines) - 1
        listed = all(row[:-1]) and all(filled[:-1]) and not filled[-1] and (last or not row[-1])
        short = last and stated and row == sorted(row, reverse=True)
        if not (listed or short or row == filled[: len(row)] or (all(row) and all(filled))):
            raise Unreadable(_EMPTY, number if sum(row) <= sum(filled) else top)
