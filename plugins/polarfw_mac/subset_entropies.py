"""The conditional entropy of a base given each subset of its bits, for all subsets at once.

A subset is a bit mask: entry s of a table is for the bits b with s >> b & 1. Asking the base for
the subsets one by one gives the same figures, but takes minutes where this takes seconds.
"""

import numpy as np

import polarfw
from polarfw.multiuser import Ordered
from polarfw.typing import Array, Floats

_FEW_BITS = 6
"""Up to this many bits, the subsets are few enough to ask for one by one."""
_CACHED_CELLS = 1 << 18
"""The size of a working array that stays in the processor's cache."""


def subset_entropies(reading: Ordered, law: polarfw.Law) -> Floats:
    """H(the other base bits | bob's outputs, the subset), for each subset of the base bits."""
    base = reading.base(law, "bob")
    bits = range(base.bits)
    if base.bits <= _FEW_BITS:
        sets = (frozenset(b for b in bits if s >> b & 1) for s in range(1 << base.bits))
        return np.array([base.doubt(known) for known in sets])
    if not base.has_table:
        # The same draw as the base's own, so that both give an order the same rates.
        count = 1 << (13 if base.bits > 12 else 15)
        sent, weights = base.draw((1, count), np.random.default_rng(0))
        return _sampled_entropies(
            base.tuples, sent[:, 0], weights.reshape(len(weights), base.length, count)
        )
    fine, coarse = (
        base.joint(bits[-1], bits[-2::-1], bins).reshape(1 << base.bits, -1) for bins in (66, 34)
    )
    entropies = _joint_entropies(fine)
    if fine.shape != coarse.shape:
        # Richardson extrapolation from two bin widths cancels most of the binning's error.
        entropies += (entropies - _joint_entropies(coarse)) / 3
    return np.asarray(entropies[-1] - entropies)


def _joint_entropies(table: Floats) -> Floats:
    """H(the subset, the column), for each subset of the bits of the row index."""
    if len(table) == 1:
        return np.array([-np.einsum("ij,ij", table, np.log2(table + 1e-300))])
    if not table[0].all():
        table = table[:, table.any(axis=0)]
    # The lowest bit is either summed out, or becomes part of the column.
    halves = table[::2] + table[1::2], table.reshape(len(table) // 2, -1)
    return np.stack([_joint_entropies(half) for half in halves], axis=1).ravel()


def _sampled_entropies(tuples: Array, sent: Array, weights: Array) -> Floats:
    """The mean of -log2 P(the other bits | outputs, the subset) over drawn bases.

    `tuples` is what each bit XORs onto each slot, `sent` is shaped (bits, draws), and `weights`
    is shaped (tuple, slot, draws).
    """
    words = np.zeros((1, tuples.shape[1]), np.uint8)
    for row in tuples:
        words = np.concatenate([words, words ^ row])
    truth = np.bitwise_xor.reduce(tuples[:, :, None] * sent[:, None], axis=0)
    odds = np.take_along_axis(weights, np.arange(len(weights))[:, None, None] ^ truth, axis=0)
    odds = odds / odds[0]
    total, step = np.zeros(len(words)), max(_CACHED_CELLS // len(words), 32)
    places = words.astype(np.intp) @ len(weights) ** np.arange(words.shape[1])
    for first in range(0, sent.shape[1], step):
        slots = odds[:, :, first : first + step].swapaxes(0, 1)
        product = slots[0]
        for slot in slots[1:]:
            product = (slot[:, None] * product).reshape(-1, product.shape[1])
        # Row s starts as the likelihood ratio of the word that is wrong in exactly the bits of s.
        # The loop sums it over all subsets of s.
        sums = product[places]
        for bit in range(len(tuples)):
            pairs = sums.reshape(-1, 2, sums.shape[1] << bit)
            pairs[:, 1] += pairs[:, 0]
        total += np.einsum("ij->i", np.log2(sums, out=sums))
    return np.asarray(total[::-1] / sent.shape[1])
