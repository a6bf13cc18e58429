"""A user's frozen or information set: a list of indices, or a mask (docs/guides/own-sets.md)."""

from __future__ import annotations

from collections.abc import Set

import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._base.errors import InputError
from polarfw._base.sizes import check_length
from polarfw._coding.polar_order import bit_reversal
from polarfw._io.columns import Columns, one_list
from polarfw._io.containers import is_file_name, read_listing
from polarfw._io.listings import Listing


def read_set(
    given: object,
    n: int,
    *,
    name: str = "frozen",
    size: int | None = None,
    count_from: int | None = None,
    bit_reversed: bool = False,
) -> Mask:
    """Read a set of indices. One that could mean two sets is refused.

    Args:
        given: A list of indices, a 0/1 mask of length `n`, or a file of either.
        n: The block length.
        name: The parameter that gave it, for messages and to pick among a file's arrays.
        size: How many members are expected. It only decides between two readings.
        count_from: 1 if the first index is written as 1.
        bit_reversed: Whether the indices are in bit-reversed order.

    Returns:
        A mask of the members in natural order, shaped (n,).

    Example:
        >>> from polarfw.sets import read_set
        >>> read_set([1, 2], 4, count_from=1).tolist()
        [True, True, False, False]
    """
    check_length(n)
    listing, first = read_listing(given, name), count_from or 0
    columns = one_list(listing, n)
    values, what = columns.values, listing.name
    if is_file_name(given):
        _check_layout(listing, columns, n, size)
        if listing.width == 1 and values[:2].tolist() == [0, 0] and values.max() > 1:
            values = values[1:]  # pandas calls a column 0
    binary = bool(((values == 0) | (values == 1)).all())
    # Only the shortest lists of 0 and 1 repeat no number, and so may be indices as well.
    distinct = len(np.unique(values)) == len(values) and not listing.boolean
    listed = distinct and bool(((values >= first) & (values < n + first)).all())
    as_mask = binary and not isinstance(given, Set) and (not distinct or len(values) == n)
    if as_mask and listed and values.sum() != n:
        if size not in (n, values.sum()):
            raise InputError(
                f"{what} could be a mask with {values.sum():.0f} member(s), or a list of {n} "
                "indices; give k to choose, or write the mask with true and false"
            )
        as_mask = size != n
    if as_mask and len(values) != n:
        mend = "one 0 or 1 for each index"
        if len(values).bit_count() == 1:  # a power of two
            mend = f"n={len(values)}, or {mend}"
        if len(values) == n + 1 and values[0] == 0:
            mend += ", and no header of 0 above them"
        raise InputError(f"{what} is a mask of {len(values)} values, but n={n}; give {mend}")
    mask = values == 1 if as_mask else _members(values, n, first, what)
    return mask[bit_reversal(n)] if bit_reversed else mask


def _check_layout(listing: Listing, columns: Columns, n: int, size: int | None) -> None:
    """Refuse a sequence in place of a set, and a column that may or may not hold members."""
    if listing.doubt:  # a set, unlike a sequence, does not show that it has lost a member
        raise InputError(
            f"{listing.name}, {listing.doubt} is not a number; correct it, or put # before a title"
        )
    values = columns.values
    whole = len(values) >= n and len(np.unique(values)) == len(values) and values.max() > 1
    ordered = columns.numbered or listing.remarks or (np.diff(values) < 0).any()
    if listing.aff3ct or (whole and ordered and size != n):
        raise InputError(
            f"{listing.name} lists every index, as a sequence does; give it as "
            f"sequence={listing.name} with k, or list only the members of the set"
        )
    pairs = listing.width == 2 and not columns.numbered and len(values) == len(listing.values)
    if pairs and values[0] <= 1 < values.max() and (np.diff(values[::2]) == 1).all():
        raise InputError(
            f"{listing.name} could have row numbers in its first column, or indices; "
            "head the columns row,index, or write one index on each line"
        )


def _members(values: Floats, n: int, first: int, what: str) -> Mask:
    if (wrong := values % 1 != 0).any():
        raise InputError(
            f"{what} holds {values[wrong][0]:.9g}, which is not an index; "
            "give error rates as sequence= with k"
        )
    if (wrong := (values < first) | (values >= n + first)).any():
        mend = "correct it, or n"
        if values.min() >= 1 - first and values.max() <= n - first:
            mend = f"if it counts from {1 - first}, give count_from={1 - first}"
        raise InputError(
            f"{what} holds the index {values[wrong][0]:.9g}, but with n={n} they run from "
            f"{first} to {n - 1 + first}; {mend}"
        )
    counts = np.bincount(values.astype(np.int64) - first, minlength=n)
    if counts.max() > 1:
        raise InputError(
            f"{what} holds the index {counts.argmax() + first} more than once; "
            f"list each once, or give a mask of {n} values that are 0 or 1"
        )
    return np.asarray(counts > 0)
