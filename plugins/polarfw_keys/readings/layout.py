"""Whether the lines of a text are parts of one reading, or its rows or columns are readings."""

import re

import numpy as np

from polarfw.typing import Array, Bits
from polarfw_keys.readings.formats import Readings, Unreadable
from polarfw_keys.readings.words import Words

_MIN_CELLS = 256
_MIN_LOG_RATIO = 16  # in nats; independent cells reach it less than once in 10^7


def split_readings(found: Readings, words: Words) -> Readings:
    """Split the cells into several readings if long rows, columns or blocks are near copies."""
    cells, lines = found.cells[0], len(words.counts)
    if lines < 2 or cells.size % lines or not _even_lines(words):
        return found
    rows = cells.reshape(lines, -1)
    width = int(words.counts[0])
    tables = [rows]
    if width > 1 and rows.shape[1] % width == 0:
        tables.append(rows.reshape(lines, width, -1).swapaxes(0, 1).reshape(width, -1))
    if "as 0 and 1" in found.how:
        tables.insert(1, rows.T)
    starts = np.flatnonzero(np.diff(words.lines) > 1) + 1  # of the blocks after a gap
    if len(starts) and len(set(np.diff(starts, prepend=0, append=lines).tolist())) == 1:
        tables.append(cells.reshape(len(starts) + 1, -1))
    for table in tables:
        if len(table) > 1 and table.shape[1] >= _MIN_CELLS and _near_copies(table):
            return Readings(np.ascontiguousarray(table), _describe_part(found.how, len(table)))
    return found


def _describe_part(how: str, parts: int) -> str:
    """The phrase for one of several equal parts."""
    return re.sub(r"\d+", lambda count: str(int(count[0]) // parts), how, count=1)


def _even_lines(words: Words) -> bool:
    if (words.counts != words.counts[0]).any():
        return False
    first, last = (len(words.distinct[index]) for index in words.indices[[0, -1]])
    return first == last or max(first, last) <= 32


def _near_copies(table: Bits) -> bool:
    """Whether the rows agree with the first closely, and more than sparse cells do by chance."""
    ones = table[1:].sum(axis=0, dtype=np.int64)
    first = table[0] == 1
    joint: Array = np.array(
        [[(len(table) - 1 - ones[at]).sum(), ones[at].sum()] for at in (~first, first)], float
    )
    total = joint.sum()
    expected = np.outer(joint.sum(axis=1), joint.sum(axis=0)) / total
    seen = joint > 0
    if (joint[seen] * np.log(joint[seen] / expected[seen])).sum() < _MIN_LOG_RATIO:
        return False
    share = table.mean()
    differing = (joint[0, 1] + joint[1, 0]) / total
    correlation = np.linalg.det(joint) / np.sqrt(joint.sum(0).prod() * joint.sum(1).prod())
    return bool(differing < 0.6 * 2 * share * (1 - share) or correlation > 0.4)


def check_no_gaps(words: Words, skipped: int) -> None:
    """Refuse lines that suggest a lost value, or one that is no cell."""
    counts, lines = words.counts, words.lines
    short = all(len(word) <= 2 or "." in word for word in words.distinct[:64])
    single = counts.max() == 1 and (short or all(len(word) <= 8 for word in words.distinct))
    ends = np.flatnonzero(np.diff(lines) > 1)
    if single and len(ends):
        runs = np.diff(ends, prepend=-1, append=len(lines) - 1)
        regular = (runs[:-1] == runs[0]).all() and runs[-1] <= runs[0]
        if not regular or (len(runs) == 2 and runs[0] != runs[1]):
            raise Unreadable(
                "a gap in a column may be a missing value; fill it in. If none is missing, "
                "name the form, as in --format bits or --format decimal",
                int(lines[ends[0]]) + 1,
            )
    if len(counts) > 2:
        usual = int(np.median(counts))
        odd = np.flatnonzero(counts[:-1] != usual)
        # Text that is wrapped at a margin has many uneven lines, and a damaged grid has few.
        if len(odd) and (skipped or 8 * len(odd) < len(counts)):
            raise Unreadable(
                f"other lines have {usual} values, and this has {counts[odd[0]]}; delete it if "
                "it holds no cells, or take the reading again. If all is as it should be, name "
                "the form, as in --format hex, --format decimal or --format bits",
                int(lines[odd[0]]),
            )
    if single and skipped and len(lines) > 64 and len(lines) % 64 == 63:
        raise Unreadable(
            f"a column of {len(lines)} values may have lost its first or its last; fill it in. "
            "If none is missing, name the form, as in --format bits or --format decimal"
        )
    if single and words.distinct[0] == "0" and len(lines) > 64 and len(lines) % 64 == 1:
        raise Unreadable(
            "this 0 may be the heading that pandas gives a column; delete it, "
            "or if it is a value name the form, as in --format bits or --format decimal",
            int(lines[0]),
        )


def check_alike_columns(words: Words) -> None:
    """Refuse a narrow table in which a column is a label, a time or a count."""
    width, lines = int(words.counts[0]), len(words.counts)
    if 1 < lines < 4 and width > 8 and width % 8 == 1:
        # So few row numbers could also be cells.
        starts = [words.distinct[index] for index in words.indices[::width][:lines]]
        if starts in (["0", "1", "2"][:lines], ["1", "2", "3"][:lines], ["0", "10", "20"][:lines]):
            raise Unreadable(
                f"its first column may only number the rows; give --column 1-{width - 1} "
                "to leave it out, or name the form, as in --format bits, to keep it"
            )
    if not 1 < width < 8 or lines < 16 or (words.counts != width).any():
        return
    table = words.indices.reshape(lines, width)[:4096]
    changes = (table[1:] != table[:-1]).sum(axis=0)
    kinds = [len(np.unique(column)) for column in table.T]
    if changes.max() >= 32 + 8 * changes.min() or max(kinds) >= 4 + 6 * min(kinds):
        raise Unreadable(
            f"its {width} columns are not alike, so not all hold cells; "
            f"give --column 0 to {width - 1}, or --column all"
        )
