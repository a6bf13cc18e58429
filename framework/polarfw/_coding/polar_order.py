"""What holds for the indices of a polar code on every channel, by which to tell a misreading."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Indices, numbers
from polarfw._base.sizes import check_length


def bit_reversal(n: int) -> Indices:
    """Each index with its binary digits in reverse. The permutation is its own inverse.

    Returns:
        The reversed indices, shaped (n,).

    Example:
        >>> from polarfw.sets import bit_reversal
        >>> bit_reversal(8).tolist()
        [0, 4, 2, 6, 1, 5, 3, 7]
    """
    check_length(n)
    indices = np.zeros(1, np.int32)
    while len(indices) < n:
        indices = np.concatenate([2 * indices, 2 * indices + 1])
    return indices


def order_violations(merit: ArrayLike) -> int:
    """Count the pairs of indices that are rated against the order that all channels share.

    An index is no less reliable after a 0 among its binary digits becomes 1, or after a 1
    changes places with the 0 above it. So an exact design has no violations.

    Args:
        merit: A number for each index, higher for a better one; or a mask of the unfrozen ones.

    Returns:
        How many single steps of those two kinds lower the merit.

    Example:
        >>> from polarfw.sets import order_violations
        >>> order_violations([0, 0, 1, 1]), order_violations([0, 1, 0, 1])
        (0, 1)
    """
    values = numbers(merit, "the merit")
    check_length(values.size, "its length")
    count = 0
    for digit in range(values.size.bit_length() - 1):
        halves = values.reshape(-1, 2, 1 << digit)
        count += int((halves[:, 0] > halves[:, 1]).sum())
        if 4 << digit <= values.size:
            quarters = values.reshape(-1, 4, 1 << digit)
            count += int((quarters[:, 1] > quarters[:, 2]).sum())
    return count
