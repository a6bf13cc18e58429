"""The one list in a listing whose columns hold row numbers, ranks or indices."""

from typing import NamedTuple

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._base.errors import InputError
from polarfw._io.listings import INDEX, RANK, Listing


class Columns(NamedTuple):
    """A listing as one list, in the order of its row numbers if it has them."""

    values: Floats
    numbered: bool = False
    meaning: str = ""
    """What a header says that the values are: "indices", "ranks" or nothing."""


def one_list(listing: Listing, n: int) -> Columns:
    """The list that a listing holds, where it may stand in columns beside row numbers."""
    values, width, names = listing.values, listing.width, listing.header
    is_transposed = len(values) == 2 * width > 4 and (np.diff(values[:width]) == 1).all()
    if is_transposed and len(np.unique(values)) < len(values):  # the first row numbers the second
        values, width = values.reshape(2, -1).T.ravel(), 2
    if width > 1 and len(values) % width == 0 and len(names) == width - 1:
        counter = values[::width]
        if width > 2 and (np.diff(counter) == 1).all():  # pandas' row numbers have no name
            values, width = values.reshape(-1, width)[:, 1:].ravel(), width - 1
        elif width == 2 and not _is_counter(counter):
            return Columns(values[1::2] if names[0].isdigit() else values)
        elif width == 2:
            names = ("", *names)
    names = names[:width] if len(names) >= width > 1 else ()
    ranks = [at for at, name in enumerate(names) if RANK.search(name)]
    indices = [at for at, name in enumerate(names) if INDEX.search(name) and at not in ranks]
    if width > 2 and len(ranks) == len(indices) == 1 and len(values) % width == 0:
        values = values.reshape(-1, width)[:, ranks + indices].ravel()
        width, ranks, indices = 2, [0], [1]
    keys, items = values[0::2], values[1::2]
    if width % 2 == 0:
        if 0 in indices and 1 in ranks and _is_counter(items):
            return _in_row_order(items, keys, listing, "indices")
        if 1 in ranks and 0 not in ranks and (0 in indices or "rank" in names[1]):
            return _in_row_order(keys, items, listing, "ranks")
        if (0 in ranks or 1 in indices) and (keys % 1).any():
            return _in_row_order(items, keys, listing, "ranks")
        if 0 in ranks:
            return _in_row_order(keys, items, listing, "indices")
        are_distinct_integers = len(np.unique(values)) == len(values) and not (values % 1).any()
        is_mask = len(values) == n and values.max() <= 1
        if _is_counter(keys) and (names or not (are_distinct_integers or is_mask)):
            return _in_row_order(keys, items, listing, "")
    if n == 1 and values.tolist() == [0, 0]:
        return Columns(values[:1])
    if width > 1 and (ranks or indices or not listing.wrapped):
        raise InputError(
            f"{listing.name} has {width} columns; keep one, or head two of them rank and index"
        )
    return Columns(values)


def _is_counter(keys: Floats) -> bool:
    """Whether these number the rows, but perhaps for a few that are lost or repeated."""
    distinct = len(np.unique(keys))
    return not (keys % 1).any() and distinct >= 0.75 * max(len(keys), np.ptp(keys) + 1)


def _in_row_order(keys: Floats, items: Floats, listing: Listing, meaning: str) -> Columns:
    order = np.argsort(keys, kind="stable")
    steps = np.diff(keys[order])
    if (steps != 1).any():
        at = int((steps != 1).argmax())
        key = keys[order][at]
        fault = f"lacks the row numbered {key + 1:.9g}" if steps[at] else f"has two rows {key:.9g}"
        raise InputError(f"{listing.name} {fault}; give each row once")
    return Columns(items[order], True, meaning)
