"""Parity bits, from a convolution's taps or from lists of terms, in the kernels' form.

A parity bit is the XOR of earlier bits, its *terms*. The kernels keep each unfinished XOR in a
*slot*. Index i takes the XOR in `slots[i]`, or none if that is -1. Its own bit
then enters each slot whose bit is set in `feeds[i]`.
"""

from __future__ import annotations

import heapq
import re

import numpy as np

from polarfw._base.errors import InputError, brief
from polarfw.core.chain import Chain, Partition
from polarfw.core.roles import SHAPED, Role
from polarfw_kernels import Precoder

SLOTS = 32
"""How many parity bits may be pending at an index: begun by their first term, and not yet due."""


def convolution_taps(given: int | str) -> str:
    """The taps of a convolution, as a chain holds them.

    Args:
        given: Binary digits, such as `1011011`, of which the first is the bit's own.

    Returns:
        Those digits as text, without zeros at the end.

    Example:
        >>> from polarfw.sets import convolution_taps
        >>> convolution_taps(1011011)
        '1011011'
    """
    text = re.sub(r"[\s,_\[\]]", "", str(given)).removeprefix("0b")
    if re.fullmatch(rf"1[01]{{0,{SLOTS}}}", text):
        return text.rstrip("0")
    mend = f"give up to {SLOTS + 1} binary taps that start with 1, such as 1011011"
    if re.fullmatch(r"(0o?)?[0-7]{0,10}[2-7][0-7]{0,10}", text):
        mend += f"; in octal it would be convolution={int(text.removeprefix('0o'), 8):b}"
    elif re.fullmatch(r"0+1[01]*", text):
        mend = f"the first tap is the bit's own, so a 0 there would lose the bit; {mend}"
    raise InputError(f"convolution={brief(given)} is not valid; {mend}")


def precoder_of(chain: Chain, block: Partition) -> Precoder | None:
    """What adds a block's earlier bits to its later ones, for a `BlockPlan`; None if nothing does.

    Args:
        chain: The chain, which may have a convolution.
        block: One of its blocks, which may have sets of the role `parity`.

    Returns:
        The precoder, whose `apply` maps bits shaped (frames, n) to the transform's input; or None.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import precoder_of
        >>> chain = polarfw.design("polar", n=4, k=4, convolution=11).sets["x"]
        >>> precoder_of(chain, chain.blocks[0]).apply([[1, 0, 0, 1]])
        array([[1, 1, 0, 1]], dtype=uint8)
    """
    for each in block.sets:
        wanted = len(each) if each.role is Role.PARITY and chain.convolution is None else 0
        if len(each.terms) != wanted:
            raise InputError(
                f"set {each.name!r} has {len(each.terms)} lists of terms, but needs {wanted}: "
                "each parity bit has one, unless the chain has a convolution"
            )
        if each.role is Role.PARITY and each.mask == "key":
            raise InputError(f"set {each.name!r}: a parity bit takes a public mask, and no key")
    if chain.convolution is None and not block.where(Role.PARITY).any():
        return None
    if chain.systematic or block.where(*SHAPED).any():
        raise InputError("a code with parity bits or a convolution is not systematic, or shaped")
    if chain.convolution is None:
        return _summing(block)
    slots, feeds = np.arange(block.n) % SLOTS, np.zeros(block.n, np.int64)
    takes_sum = (~block.where(Role.FIXED)).astype(np.int64)
    for delay, tap in enumerate(convolution_taps(chain.convolution)[1:], 1):
        feeds[:-delay] |= (int(tap) * takes_sum[delay:]) << slots[delay:]
    return Precoder(slots, feeds)


def _summing(block: Partition) -> Precoder:
    """Each parity bit holds a slot from its first term to its own index."""
    parities = block.where(Role.PARITY)
    rows = [
        row for s in block.sets if s.terms for row in zip(s.terms, s.indices.tolist(), strict=True)
    ]
    slots, feeds = np.full(block.n, -1), np.zeros(block.n, np.int64)
    free_from = [(0, slot) for slot in range(SLOTS)]  # a heap of (index it is free from, slot)
    for terms, index in sorted(row for row in rows if row[0]):
        if terms[-1] >= index or parities[list(terms)].any() or len(set(terms)) < len(terms):
            raise InputError(
                f"the terms of the parity bit {index} must be earlier indices, "
                "each named once, and none of them a parity bit"
            )
        if free_from[0][0] > terms[0]:
            raise InputError(
                f"more than {SLOTS} parity bits are pending at index {terms[0]}, which is the "
                "limit; give each one terms that lie nearer to it"
            )
        slots[index] = slot = heapq.heapreplace(free_from, (index, free_from[0][1]))[1]
        feeds[list(terms)] |= 1 << slot
    return Precoder(slots, feeds)
