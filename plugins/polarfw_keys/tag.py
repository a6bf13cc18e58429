"""The tag that confirms agreement: a universal hash of the bits that the first round keeps secret.

Those bits are a head and a tail of `check` bits, and the tag is tail xor T head, for a random
Toeplitz matrix T. Two different words have the same tag with a chance of at most 2^-check. A
uniform tail hides the tag completely.
"""

import numpy as np

from polarfw.coding import toeplitz_hash
from polarfw.typing import Array, Bits

LIST_CHECK_BITS = 32
"""How many of a tag's bits a list decoder checks, as it would a CRC, to pick its path."""


def tag_of(seeds: Bits, kept: Bits, check: int) -> Bits:
    """Each row's tag. A seed has one bit less than a row of `kept`."""
    if check == 0:
        return kept[:, :0]
    return toeplitz_hash(seeds, kept[:, :-check]) ^ kept[:, -check:]


def tag_columns(seed: Bits, check: int) -> Array:
    """What each kept bit adds to the first bits of the tag, as a `BlockPlan` takes its checks."""
    head, columns = len(seed) + 1 - check, np.zeros(len(seed) + 1, np.uint32)
    for row in range(min(check, LIST_CHECK_BITS)):
        columns[:head] |= seed[row : row + head][::-1].astype(np.uint32) << row
        columns[head + row] = 1 << row
    return columns


def packed(tags: Bits) -> Array:
    """The first bits of each tag, in the form of those columns."""
    first = tags[:, :LIST_CHECK_BITS]
    return np.asarray(first @ (1 << np.arange(first.shape[1], dtype=np.uint32)), np.uint32)
