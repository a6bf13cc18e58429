"""The columns that say which input each row of a transition table is for."""

import itertools
import math
import re

from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import MAX_USERS
from polarfw._io.grid import Cell, Row
from polarfw._io.text import PathLike

MOST_ROUNDING = 0.02
"""However few its digits, a row that is further than this from 1 is a mistake."""

_INPUT = re.compile(r"(\b(x\d?|in|input) ?[=_]? ?[+-]?\d+\b[ ,]*)+|\([-+\d, ]+\)", re.IGNORECASE)
_NUMBER = re.compile(r"(?:(?<!\w)[+-])?\d{1,30}(?:\.\d+)?")


def label_columns(rows: list[Row]) -> int:
    """How many cells at the start of each row name or number its input."""
    data = [row for row in rows if len(row.cells) > 1 and row.cells[-1].value is not None]
    if len(data) < 2:
        return 0
    worded = min(len(list(itertools.takewhile(_is_word, row.cells))) for row in data[1:])
    for count in range(max(worded, 1), MAX_USERS + 1):
        fitting = [row for row in data if _sums_to_one(row.cells[count:])]
        labels = [
            tuple(cell.text for cell in row.cells[:count])
            for row in fitting
            if all(_is_whole(cell, len(data)) for cell in row.cells[worded:count])
        ]
        if len(labels) >= max(2, len(data) - 1) and len(set(labels)) > 1:
            return count
    return worded


def row_labels(rows: list[Row], columns: int) -> list[list[str]]:
    """Each row's labels. If none with a number stands before the rows, they may stand after."""
    before = [[cell.text for cell in row.cells[:columns]] for row in rows]
    after = [match[0] for row in rows if (match := _INPUT.search(row.remark))]
    if len(after) == len(rows) and not all(_NUMBER.search(" ".join(each)) for each in before):
        return [[label] for label in after]
    return before


def label_order(labels: list[list[str]], path: PathLike) -> list[int]:
    """The rows in the order of their inputs. Labels without numbers say nothing of that."""
    rows = list(range(len(labels)))
    texts = [" ".join(f"{cell}1" if cell in "+-" else cell for cell in row) for row in labels]
    keys = [tuple(map(float, _NUMBER.findall(text))) for text in texts]
    if len(set(map(len, keys))) > 1 or not keys[0]:
        return rows
    # BPSK sends 0 as +1. Other levels below zero have no order that everyone uses.
    columns = [
        [(1 - value) / 2 for value in column] if set(column) == {1, -1} else list(column)
        for column in zip(*keys, strict=True)
    ]
    alike = len({re.sub(r"\s", "", _NUMBER.sub("", text)).lower() for text in texts}) == 1
    counted = all(set(column) == set(range(len(set(column)))) for column in columns)
    keys = list(zip(*columns, strict=True))
    if min(map(min, columns)) < 0 or not (alike or (counted and len(set(keys)) == len(keys))):
        return rows
    if len(set(keys)) < len(keys):
        twice = next(text for text, key in zip(texts, keys, strict=True) if keys.count(key) > 1)
        raise InputError(f"{path} has two rows labelled {brief(twice)!r}; give each input one")
    if counted and len(keys) < (tuples := math.prod(len(set(column)) for column in columns)):
        raise InputError(f"{path} has {len(keys)} rows for {tuples} tuples of inputs; add the rest")
    return sorted(rows, key=keys.__getitem__)


def _is_word(cell: Cell) -> bool:
    return cell.value is None and bool(cell.text)


def _is_whole(cell: Cell, rows: int) -> bool:
    """A whole number; or a pair of bits, such as 0,1, that looks like a decimal."""
    pair = rows >= 4 and re.fullmatch(r"[01],[01]", cell.text)
    return bool(pair or re.fullmatch(r"[+-]?\d+([.,]0+)?", cell.text))


def _sums_to_one(cells: list[Cell]) -> bool:
    return abs(sum(cell.value or 0 for cell in cells) - 1) <= MOST_ROUNDING
