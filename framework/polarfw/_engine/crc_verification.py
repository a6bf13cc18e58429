"""Whether a word that passes its CRC rests on what was heard.

A decoder that has no evidence for a bit guesses. A CRC catches a random guess, but a tie always
gives 0, and the all-zero word passes. A list can also go on guessing until the CRC holds, or
pass over a word that was heard clearly for one that merely has the right CRC.
"""

from __future__ import annotations

import numpy as np

from polarfw._base.arrays import Array, Bits, Mask, as_llrs
from polarfw._channels.finite import FiniteChannel
from polarfw._coding.rate_matching import RateMatching
from polarfw._engine.shortfalls import MARGIN
from polarfw._information.source import holds_llrs
from polarfw.core.block import Block, BlockPlan, Decision
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.parties import Heard
from polarfw.core.protocols import Channel
from polarfw_kernels import Action


def crc_verified(
    block: Block,
    bits: Bits | Decision,
    heard: Heard,
    channel: Channel,
    matching: RateMatching | None = None,
) -> Mask | None:
    """Whether each frame's bits pass a CRC that truly tests them. It is the flag `Decoded.ok`.

    Args:
        block: The block that was decoded.
        bits: The `Decision` from `run_decoder`. Given only its bits, this cannot refuse a word for
            being far less likely than the decoder's best path.
        heard: What the receiver has of the block's channel uses.
        channel: Its channel.
        matching: Which position each use carries, if not each one in turn.

    Returns:
        A flag for each frame, or None if there is no CRC.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Block, Heard, BlockPlan, crc_verified
        >>> block = Block(BlockPlan([2, 2], checks=np.uint32([1, 1])))  # a parity check
        >>> heard = Heard(np.float32([[2, 3], [0, 0]]), soft=True)
        >>> crc_verified(block, np.zeros((2, 2), np.uint8), heard, polarfw.channel("bsc:0.1"))
        array([ True, False])
    """
    decision = bits if isinstance(bits, Decision) else Decision(bits)
    bits = decision.bits
    ok = block.passes(bits)
    if ok is None:
        return None
    if decision.shortfalls is not None:
        ok &= np.asarray(decision.shortfalls) <= MARGIN
    signed = holds_llrs(heard, channel)
    silent = _zeros(heard.values) if signed else _silent_uses(heard, channel)
    if not silent.any():
        return ok
    unheard = silent if matching is None else matching.spread(np.float32(1) - silent) == 0
    rows, erased = _guessed_frames(block.plan, unheard)
    check_bits = int(np.bitwise_or.reduce(np.asarray(block.plan.checks))).bit_length()
    ok[rows] &= bits[rows].any(axis=1) & (_open_guesses(block.plan, erased) < check_bits)
    if signed:  # Hard bits, taken for soft values, look like the all-zero word with erasures.
        # Test the first 16 values before all of them: that rules out most frames.
        rows = np.flatnonzero(ok & _only_bits(heard.values[:, :16]))
        ok[rows] = ~(_only_bits(heard.values[rows]) & silent[rows].any(axis=1))
    return ok


def _only_bits(values: Array) -> Mask:
    return np.asarray(((values == 0) | (values == 1)).all(axis=1))


def _zeros(values: Array) -> Mask:
    """Where a decoder sees 0. It works in single precision, which drops the least doubles."""
    return np.asarray((as_llrs(values) if values.itemsize > 4 else values) == 0)


def _silent_uses(heard: Heard, channel: Channel) -> Mask:
    """The channel uses at which every input is as likely as any other."""
    if isinstance(channel, FiniteChannel) and not heard.soft:
        columns = channel.columns(heard.values)
        silent = np.zeros(columns.shape, np.bool_)
        for output in np.flatnonzero(np.ptp(channel.table, axis=0) == 0).tolist():
            silent |= columns == output
        return silent
    if not heard.soft and ChannelCapabilities.of(channel).never_erases:
        return np.zeros(heard.values.shape[:2], np.bool_)
    logs = heard.values if heard.soft else channel.log_likelihoods(heard.values)
    first, *others = np.moveaxis(logs, 2, 0)
    return np.asarray(np.all([first == other for other in others], axis=0))


def _guessed_frames(plan: BlockPlan, silent: Mask) -> tuple[Array, Mask]:
    """The frames in which silence leaves a bit to a guess, and their indices whose LLR is 0."""
    # At each step of the transform, a pair's first LLR is 0 if either one was, and its second if
    # both were. Steps across 8 indices or more work on whole bytes, and the last three on bits.
    n = silent.shape[1]
    half = n // 2
    erased: Array = np.packbits(silent, axis=1).T.copy()  # eight indices a byte, and frames last
    while half >= 8:
        first, second = erased.reshape(-1, 2, half // 8 * len(silent)).swapaxes(0, 1)
        first[...], second[...] = first | second, first & second
        half //= 2
    for shift, firsts in ((4, 0xF0), (2, 0xCC), (1, 0xAA)):
        if shift <= half:
            first, second = erased & firsts, erased * (1 << shift) & firsts
            erased = first | second | (first & second) >> shift
    decided = np.packbits(plan.actions == Action.DECIDE)[:, None]
    rows = np.flatnonzero(np.bitwise_or.reduce(erased & decided))
    return rows, np.unpackbits(erased.T[rows], axis=1, count=n).view(np.bool_)


def _open_guesses(plan: BlockPlan, erased: Mask) -> Array:
    """The fewest guesses that stay open. Each later known bit that was heard can settle one."""
    steps = np.where(plan.actions == Action.DECIDE, erased, erased.view(np.int8) - 1)
    return np.asarray(steps[:, ::-1].cumsum(axis=1, dtype=np.int32).max(axis=1))
