"""Reliability sequences: indices in order, or a number for each index (docs/guides/own-sets.md)."""

from __future__ import annotations

import typing
from collections.abc import Set
from typing import Literal, TypeAlias

import numpy as np

from polarfw._base.arrays import Array, Floats, Indices
from polarfw._base.errors import InputError, unknown
from polarfw._coding.polar_order import bit_reversal, order_violations
from polarfw._io.columns import Columns, one_list
from polarfw._io.containers import read_listing
from polarfw._io.listings import Listing
from polarfw.core.profile import Profile

Ranking: TypeAlias = Literal["best-first", "worst-first", "lowest-best", "highest-best"]


def read_sequence(
    path: object,
    n: int,
    *,
    ranking: Ranking | None = None,
    count_from: int | None = None,
    bit_reversed: bool = False,
) -> Indices:
    """Read a reliability sequence. One that could mean two codes is refused.

    Args:
        path: A file, a list or an array: of indices in order, or of a number for each index.
        n: The block length. A longer list of indices serves a shorter `n`.
        ranking: Which of those it is and which way it runs, where the numbers do not tell.
        count_from: 0 or 1, where the numbers do not tell.
        bit_reversed: Whether the indices are in bit-reversed order.

    Returns:
        The indices below `n` in natural order, most reliable first.

    Example:
        >>> from polarfw.sets import read_sequence
        >>> read_sequence([0.9, 0.4, 0.5, 0.1], 4).tolist()
        [3, 1, 2, 0]
    """
    if ranking not in (None, *typing.get_args(Ranking)):
        raise unknown("ranking", ranking, typing.get_args(Ranking))
    if isinstance(path, Set):
        raise InputError("sequence is a Python set, which has no order; give a list, or frozen=")
    listing = read_listing(path, "sequence")
    columns, name = one_list(listing, n), listing.name
    values = _without_preamble(columns, n, count_from, name)
    if len(values) < n:
        raise InputError(
            f"{name} orders {len(values)} indices, but n={n}; give a sequence at least that long, "
            "or a set as frozen= or information="
        )
    if columns.meaning:
        per_index = columns.meaning == "ranks"
    elif ranking is None:
        wholes = np.unique(values[values % 1 == 0])
        per_index = bool((values % 1).any()) and len(wholes) <= max(len(values) / 2, 2)
    else:
        per_index = ranking.endswith("best")
    if per_index:
        _check_one_each(values, n, name)
    scores = values if per_index else _places(values, count_from, name)
    if ranking is None and not per_index:
        ranking = _fixed_direction(listing, columns, values)
        if ranking is None and not columns.meaning:
            _check_is_order(scores, 1 if columns.numbered else listing.width, name)
    if ranking is None:
        rising = _rises(scores, per_index, name)
    else:
        rising = ranking in ("worst-first", "highest-best")
    if bit_reversed:  # over the digits of the whole sequence, before any index is left out
        if len(scores).bit_count() > 1:
            raise InputError(
                f"{name} has {len(scores)} indices, but bit_reversed=true needs a power of two"
            )
        scores = scores[bit_reversal(len(scores))]
    costs, ties = -scores[:n] if rising else scores[:n], np.zeros(n)
    return Profile.of(costs, ties, ties, "estimate").ranking.astype(np.int32)


def _without_preamble(columns: Columns, n: int, count_from: int | None, name: str) -> Floats:
    """A first number too many: the length, or the 0 that pandas writes as a column's name."""
    values = columns.values
    rest = values[1:]
    if columns.numbered or len(rest) < max(n, 2) or len(rest).bit_count() > 1:
        return values
    if values[0] == 0 and (rest.min(), rest.max()) == (1, len(rest)):
        if count_from is None:
            raise InputError(
                f"{name} holds 0 to {len(rest)}: its 0 could be an index, or a header above "
                "indices that count from 1; add count_from=0 or count_from=1"
            )
        return values[count_from:]
    column_name = values[0] == 0 and (rest[0] % 1 or min(rest[0], rest[-1]) == rest.min() == 0)
    length = values[0] == len(rest) >= rest.max()
    return rest if column_name or length else values


def _check_one_each(values: Floats, n: int, name: str) -> None:
    """Ranks serve a shorter code as a sequence does. Error rates hold for their own length."""
    if len(values) != n and (len(values) % n or (np.diff(np.sort(values)) != 1).any()):
        raise InputError(
            f"{name} rates {len(values)} indices, but n={n}; give one number for each index"
        )


def _places(values: Floats, count_from: int | None, name: str) -> Floats:
    """Where each index stands in a list that must hold each once."""
    length = len(values)
    scored = "; for a count or score of each index, add ranking=lowest-best or ranking=highest-best"
    if length > 2 and np.isin(values, (0, 1)).all():
        raise InputError(f"{name} is a mask, and no sequence; give it as frozen= or information=")
    if (wrong := (values % 1 != 0) | (values < 0)).any():
        raise InputError(f"{name} holds {values[wrong][0]:.9g}, which is not an index{scored}")
    if count_from is None:
        count_from = int(values.min() == 1 and values.max() == length)
        if count_from and length > 1 and (length + 1).bit_count() == 1:
            raise InputError(
                f"{name} holds 1 to {length}: either it counts from 0 and has lost the row of "
                f"index 0, or it counts from 1 and lacks {length + 1}; restore the row, "
                "or add count_from=1"
            )
    last = length - 1 + count_from
    inside = (values >= count_from) & (values <= last)
    counts = np.bincount(values[inside].astype(np.int64) - count_from, minlength=length)
    if not inside.all():
        raise InputError(
            f"{name} holds the index {values[~inside][0]:.9g} among only {length}, and lacks "
            f"{counts.argmin() + count_from}; is it cut short? List each of {count_from} to "
            f"{last} once{scored}"
        )
    if counts.max() > 1:
        raise InputError(
            f"{name} holds the index {counts.argmax() + count_from} more than once and lacks "
            f"{counts.argmin() + count_from}; list each index once{scored}"
        )
    return np.argsort(values).astype(np.float64)


def _fixed_direction(listing: Listing, columns: Columns, values: Floats) -> Ranking | None:
    """A .pc has one direction. So has an exported CSV: frozen and then unfrozen, each rising."""
    if listing.aff3ct:
        return "best-first"
    exported = columns.numbered and not listing.header and (np.diff(values) < 0).sum() <= 1
    # Any order of two indices has that shape.
    return "worst-first" if exported and (len(values) > 2 or listing.semicolons) else None


def _check_is_order(places: Floats, width: int, name: str) -> None:
    """Refuse a list that is far more like a polar order when it is read in another way."""
    length = len(places)
    if length.bit_count() > 1 or not (violations := _fewest_violations(places)):
        return
    order = np.argsort(places)
    if 3 * _fewest_violations(order) < violations:
        rising = order[0] < order[-1]
        raise InputError(
            f"{name} could list the indices in order, but looks more like the rank of each index; "
            f"add ranking={'highest' if rising else 'lowest'}-best for ranks, "
            f"or ranking={'worst' if rising else 'best'}-first for indices"
        )
    if length % width != 0:
        return
    down_columns = np.argsort(order.reshape(-1, width).T, None)
    if 3 * _fewest_violations(down_columns) < violations:
        raise InputError(
            f"{name} could run along its rows, but looks as if it ran down its columns; write it "
            "as one column, or for rows add ranking=worst-first or ranking=best-first"
        )


def _fewest_violations(scores: Array) -> int:
    """The violations of the likeliest reading: in either direction, bit-reversed or not."""
    turned = scores[bit_reversal(len(scores))]
    return min(order_violations(sign * each) for each in (scores, turned) for sign in (1, -1))


def _rises(scores: Floats, per_index: bool, name: str) -> bool:
    """Whether a higher score is better.

    Index 0 is the worst of any polar code and the last index the best. Where noise or ties have
    moved those two from the ends, the trend decides: an index with more 1 digits is better.
    A trend counts if it is strong, or three standard deviations from chance.
    """
    ends = float(scores[0]), float(scores[-1])
    if len(scores) == 1 or (ends[0] != ends[1] and {*ends} == {scores.min(), scores.max()}):
        return ends[0] < ends[1]
    if ends[0] != ends[1]:
        ones = sum(np.arange(len(scores)) >> digit & 1 for digit in range(len(scores).bit_length()))
        trend = np.corrcoef(ones, np.unique(scores, return_inverse=True)[1])[0, 1]
        if trend * (1 if ends[0] < ends[1] else -1) >= min(0.5, 3 / len(scores) ** 0.5):
            return ends[0] < ends[1]
    choice = (
        "ranking=lowest-best for error rates, or ranking=highest-best for reliabilities"
        if per_index
        else "ranking=best-first or ranking=worst-first"
    )
    raise InputError(
        f"{name} could run either way, since its ends are not index 0 and the last index; "
        f"add {choice}"
    )
