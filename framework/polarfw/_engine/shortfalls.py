"""How far a word that a check has picked falls short of the decoder's best path.

A word's *discrepancy* W is the sum over the uses of how far the log-likelihood of its symbol lies
below that of the likeliest one: for bits, the sum of |LLR| where it goes against the sign. Two
words' discrepancies differ by the log of their likelihood ratio, under either check rule.

That holds for true LLRs, but a caller's may have any scale s. A word's *cost* is -ln P(word | y)
with the uses taken as independent, s W + G(s), where G sums ln(1 + e^(-s |LLR|)) over the uses.
Each word is given the lower of its cost at s = 1 and of its least cost at any s plus `RESCALING`.
The *shortfall* is the word's cost less the best path's.
"""

import math

import numpy as np

import polarfw_kernels as kernels
from polarfw._base.arrays import Array, Bits, Floats, Llrs, Mask, as_llrs
from polarfw.core.block import Block

RESCALING = math.log(100)
"""What it costs to doubt the scale. On true LLRs a fit gains more in about 1 frame in 400."""
MARGIN = 16.0
"""The largest shortfall of a word that is trusted. A path that falls further short is the sent word
with a chance under e^-16, or 1.1e-7. So each path of a list loses at most that share of frames."""
_SMALL = 12.0
"""No shortfall up to this refuses a word, so a smaller one need not be worked out. `Decision`
states this value, and no code's margin may be below it."""
_CERTAIN = 1e20
"""A gap this large comes from an infinite LLR, which the kernels hold as 2^100."""
_MOST_DISCREPANCY = 0.2785
"""The maximum of x / (1 + e^x): what one other symbol adds to the mean of s W at one use."""


def shortfalls(block: Block, bits: Bits, rivals: Bits, llr: Llrs) -> Floats:
    """Find ln P(y | rival) / P(y | word), from LLRs whose scale may be wrong.

    Args:
        bits: A decoder's bits, with a column for each index that is not known.
        rivals: The bits of another word for each frame.
        llr: The LLRs, shaped (frames, n).

    Returns:
        The shortfall of each frame, or 0 where the rival is no likelier. One between 0 and 12
        may be given as 12.

    Example:
        >>> import numpy as np
        >>> from polarfw.coding import Block, BlockPlan, shortfalls
        >>> block = Block(BlockPlan.deciding([False, True]))  # a repetition code
        >>> llr = np.float32([[1, 2], [-np.inf, 2]])
        >>> shortfalls(block, np.uint8([[0], [0]]), np.uint8([[1], [1]]), llr)
        array([ 0., inf])
    """
    found = np.zeros(len(bits))
    if len(rows := np.flatnonzero(kernels.distances(bits, rivals))):
        own, soft = block.frames(rows), np.asarray(llr)[rows]
        sizes = _sizes(soft)
        mine, other = (_discrepancies(own, word[rows], soft, sizes) for word in (bits, rivals))
        if (worse := mine > other).any():
            gaps = (mine - other)[worse]
            found[rows[worse]] = _shortfalls(sizes[None, worse], mine[worse], gaps)
    return found


def codewords(block: Block, bits: Bits) -> Bits:
    """The codeword of a decoder's bits."""
    plan, merged = block.plan, block.merged(bits)
    if plan.systematic:
        return kernels.transform(merged, plan.actions != kernels.Action.KNOWN)
    return kernels.transform(merged if plan.precoder is None else plan.precoder.apply(merged))


def binary_shortfalls(block: Block, bits: Bits, llr: Llrs, gaps: Array) -> Floats:
    """The shortfalls of words whose discrepancies exceed their best paths' by `gaps`."""
    found = np.zeros(len(gaps))
    if len(rows := gaps.nonzero()[0]):
        soft = np.asarray(llr)[rows]
        sizes = _sizes(soft)
        own = _discrepancies(block.frames(rows), bits[rows], soft, sizes)
        found[rows] = _shortfalls(sizes[None], own, gaps[rows])
    return found


def joint_shortfalls(weights: Llrs, words: Array, rivals: Array, gaps: Array) -> Floats:
    """The same for several users: from the best paths, or from `rivals` if those are likelier.

    `weights` are those of `View.weights`, and a word has the number of a tuple at each position.
    """
    logs = np.log(np.maximum(weights, np.finfo(np.float32).tiny))
    below = logs.max(axis=0) - logs
    own, other = (
        np.take_along_axis(below, each[None], axis=0)[0].sum(axis=1, dtype=np.float64)
        for each in (words, rivals)
    )
    found, gaps = np.zeros(len(gaps)), np.maximum(gaps, own - other)
    if len(rows := np.flatnonzero(gaps > 0)):
        found[rows] = _shortfalls(np.sort(below[:, rows], axis=0)[1:], own[rows], gaps[rows])
    return found


def _discrepancies(block: Block, bits: Bits, llr: Llrs, sizes: Llrs) -> Floats:
    against = codewords(block, bits).view(np.bool_) != (llr < 0)
    return np.asarray((sizes * against).sum(axis=1, dtype=np.float64))


def _sizes(llr: Llrs) -> Llrs:
    return np.asarray(np.minimum(np.abs(as_llrs(llr)), np.float32(1e30)))


def _shortfalls(below: Llrs, own: Floats, gaps: Array) -> Floats:
    """`below` is how far each other symbol lies below the likeliest, as (others, frames, uses)."""
    own = np.maximum(own, 1e-60)
    best = np.maximum(own - gaps, own * 1e-6)
    # A shortfall is at most the gap times the larger of 1 and the scale that suits the best path.
    # One step of the search for that scale shows that most shortfalls are small.
    scale = _SMALL / np.maximum(own - best, 1e-70)
    found = np.full(len(own), _SMALL)
    if len(rows := np.flatnonzero((scale < 1) | _is_too_low(below, scale, best))):
        below = below[:, rows]
        plain = _spread(below, np.ones(len(rows)))
        costs = [
            np.minimum(each + plain, _least_costs(below, each) + RESCALING)
            for each in (own[rows], best[rows])
        ]
        found[rows] = costs[0] - costs[1]
    return np.where(gaps >= _CERTAIN, np.inf, found)


def _least_costs(below: Llrs, discrepancy: Floats) -> Floats:
    """The least of s W + G(s), by bisection on ln s down from the most that s can be."""
    # Eleven halvings of a range of e^16 find s to within 1%.
    step, highest = 8.0, _MOST_DISCREPANCY * below.shape[0] * below.shape[2] / discrepancy
    scale = highest * math.exp(-step)
    for _ in range(11):
        step /= 2
        scale = scale * np.exp(np.where(_is_too_low(below, scale, discrepancy), step, -step))
    return np.asarray(scale * discrepancy + _spread(below, scale))


def _is_too_low(below: Llrs, scale: Floats, discrepancy: Floats) -> Mask:
    """Whether s W + G(s), which is convex, still falls at this scale."""
    scaled = _scaled(below, scale)
    odds = np.exp(-scaled)
    expected = ((scaled * odds).sum(axis=0) / (1 + odds.sum(axis=0))).sum(axis=1)
    return np.asarray(expected > scale * discrepancy)


def _spread(below: Llrs, scale: Floats) -> Floats:
    """G(s)."""
    odds = np.exp(-_scaled(below, scale)).sum(axis=0)
    return np.asarray(np.log1p(odds).sum(axis=1, dtype=np.float64))


def _scaled(below: Llrs, scale: Floats) -> Llrs:
    """Past 60 a symbol has no weight, and its exponential would be slow to find."""
    with np.errstate(over="ignore"):
        factors = np.minimum(scale, 1e38).astype(np.float32)
        return np.asarray(np.minimum(below * factors[:, None], np.float32(60)))
