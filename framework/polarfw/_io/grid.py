"""The numbers in a text table, as spreadsheets and people write one."""

import collections
import csv
import io
import itertools
import math
import re
from typing import NamedTuple

from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import MAX_ALPHABET
from polarfw._io.text import PathLike

MAX_LINES = 4 * MAX_ALPHABET
"""The rows of the largest table, and room for its titles and notes."""

_NUMBER = re.compile(r"([+-]?(?=\.?\d)\d*(?:\.(\d*))?)(?:[eE]([+-]?\d{1,3}))?\s*(%?)")
_FRACTION = re.compile(r"(\d{1,30})\s*/\s*([1-9]\d{0,30})")
# A spreadsheet's #DIV/0! or #N/A is a bad cell, not a comment.
_COMMENT = r"(^\s*\"?(%|//|```)|(^\s*\"?|\s)#(?![A-Z/0]+[!?]|N/A)).*"
# The commas of a label such as (1,0) or P(y|0,1) part no cells.
_TUPLE = re.compile(r"^[^\d(]{0,40}\([^()]{1,80}\)(?=\"?\s*[,;|\s]\s*\"?[\d.])")
_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2009"), " ")
TYPOGRAPHY = {**_SPACES, 0x2212: "-", 0x200B: None, 0xFEFF: None, 0x201C: '"', 0x201D: '"'}


class Cell(NamedTuple):
    """A cell's text, its number if it has one, and how far rounding may have moved that."""

    text: str
    value: float | None
    slack: float = 0


class Row(NamedTuple):
    """The cells of a line that holds any."""

    line: int
    cells: list[Cell]
    remark: str = ""


def parse_cell(text: str) -> Cell:
    """A number with a decimal point or comma, a fraction, a percentage, or else a label."""
    text = text.strip().strip("'").strip()
    if match := _NUMBER.fullmatch(text.replace(",", ".")):
        mantissa, decimals, exponent, percent = match.groups("")
        shift = int(exponent or 0)
        if percent:
            shift -= 2
        value = float(f"{mantissa}e{shift}")
        may_be_rounded = decimals or exponent or percent
        slack = float(f"0.5e{shift - len(decimals)}") if may_be_rounded and value else 0
        return Cell(text, value if math.isfinite(value) else None, slack)
    if match := _FRACTION.fullmatch(text):
        return Cell(text, int(match[1]) / int(match[2]))
    return Cell(text, None)


def split_rows(text: str, path: PathLike) -> list[Row]:
    """The lines of a table, without comments, blank lines, and empty cells at the edges."""
    filled = (
        (number, _TUPLE.sub(lambda label: re.sub(r"[,;|\s]+", ":", label[0].strip()), line))
        for number, raw in enumerate(io.StringIO(text.translate(TYPOGRAPHY)), 1)
        if (line := re.sub(_COMMENT, "", raw.rstrip("\n"))).strip(' \t,;"')
        and not re.fullmatch(r"\"?sep=.\"?\s*", line)
    )
    lines = list(itertools.islice(filled, MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise too_many_rows(path)
    # The separator is the one that makes the most numbers of a sample, with the fewest left over.
    sample = [line[:4000] for _, line in lines[:20] + lines[20:][-20:]]
    separator = max((";", "\t", " ", "|", ","), key=lambda mark: _separator_score(sample, mark))
    rows = []
    for number, line in lines:
        try:
            rows.append(Row(number, [parse_cell(cell) for cell in _split(line, separator)]))
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    for row in rows:
        while row.cells and not row.cells[-1].text:
            row.cells.pop()
    rows = _without_remarks([row for row in rows if row.cells])
    numeric = [row for row in rows if row.cells[-1].value is not None] or rows
    indent = min((next(i for i, c in enumerate(r.cells) if c.text) for r in numeric), default=0)
    return [row._replace(cells=row.cells[indent:] or row.cells) for row in rows]


def too_many_rows(what: PathLike) -> InputError:
    """The error for a table that is too long."""
    return InputError(
        f"{what} is past the limit of {MAX_ALPHABET} rows; give a row for each input, "
        "and a column for each output"
    )


def not_a_number(path: PathLike, row: Row, cell: Cell) -> InputError:
    """The error for a cell that should hold a number."""
    what = f"{brief(cell.text)!r} is not a number" if cell.text else "a cell is empty"
    return InputError(f"{path}, line {row.line}: {what}; write a number such as 0, 0.25 or 1/3")


def _numbers_end(cells: list[Cell]) -> int:
    """Where the first run of two or more probabilities ends, or 0 if there is none."""
    end = 0
    for numeric, run in itertools.groupby(cell.value is not None for cell in cells):
        end += (length := len(list(run)))
        if numeric and length > 1:
            # The numbers in a title are seldom probabilities.
            are_probabilities = all(0 <= (cell.value or 0) <= 1 for cell in cells[end - 2 : end])
            return end if are_probabilities else 0
    return 0


def _without_remarks(rows: list[Row]) -> list[Row]:
    """The rows without a column of text after their numbers."""
    numeric = [row for row in rows if _numbers_end(row.cells)]
    ends = collections.Counter(_numbers_end(row.cells) for row in numeric)
    width = max(ends, key=lambda end: (ends[end], end), default=0)
    kept = []
    for row in rows:
        after = next((cell for cell in row.cells[width:] if cell.text), None)
        # Above an even number of rows, "0, 1, note" is a header, and its last word shows that.
        header = (
            len(numeric) % 2 and row is numeric[0] and [c.value for c in row.cells[:2]] == [0, 1]
        )
        remark = after and after.value is None and _numbers_end(row.cells) == width > 0
        text = " ".join(cell.text for cell in row.cells[width:]).strip()
        kept.append(Row(row.line, row.cells[:width], text) if remark and not header else row)
    return kept


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _separator_score(lines: list[str], separator: str) -> tuple[int, int]:
    """How many lines have numbers and no fused ones, and then how many are split."""
    clean = split = 0
    for line in lines:
        cells = [parse_cell(cell) for cell in _split(line, separator) if cell.strip()]
        end = _numbers_end(cells)
        if end and end < len(cells) and not re.match(r"[\d.]+[,;|]", cells[end].text):
            cells = cells[:end]  # a remark follows
        fused = any(c.value is None and re.fullmatch(r"[-+\d.,;|/%eE\s]+", c.text) for c in cells)
        fused |= separator == " " and any(
            re.search(r",$|[\d.][,;][\d.]+[,;]", c.text) for c in cells
        )
        if cells and cells[-1].value is not None and not fused:
            clean += 1
            if len(cells) > 1:
                split += 1
    return clean, split
