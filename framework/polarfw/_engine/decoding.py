"""Running a decoder, and the decoding kernels that decoders are built from."""

from __future__ import annotations

import numpy as np

from polarfw._base.arrays import Array, Bits, Llrs, as_llrs
from polarfw._base.errors import InputError
from polarfw._engine.shortfalls import binary_shortfalls, shortfalls
from polarfw._params.parameters import spec_of
from polarfw.core.block import Block, BlockPlan, Decision
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.protocols import Decoder
from polarfw_kernels import list_decode, propagate_beliefs

_CALL_CELLS = 1 << 26
"""The most paths times indices times frames in one call of the kernel, which Ctrl-C waits for."""


def run_decoder(decoder: Decoder, block: Block, llr: Llrs) -> Decision:
    """Run a decoder, and check that it can follow the block and that it keeps to its protocol.

    Args:
        llr: The LLRs, shaped (frames, n).

    Returns:
        Its decision. With a CRC and no shortfalls of its own, it gets those from the word of SC.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import Block, run_decoder
        >>> block = Block(polarfw.coding.BlockPlan.deciding([False, True]))  # a repetition code
        >>> run_decoder(polarfw.decoder("sc"), block, [[1, -2]]).bits
        array([[1]], dtype=uint8)
    """
    plan = block.plan
    if feature := unhandled_feature(decoder, plan):
        raise InputError(f"the decoder {spec_of(decoder)} takes no {feature}; use sc or scl")
    answer, shape = decoder.decode(block, llr), (len(llr), len(plan.columns[1]))
    if not isinstance(answer, Decision) or np.shape(answer.bits) != shape:
        raise InputError(
            f"the decoder {spec_of(decoder)} must return a Decision whose bits are shaped {shape}: "
            "a column for each index that is not known"
        )
    if answer.shortfalls is not None and np.shape(answer.shortfalls) != shape[:1]:
        raise InputError(
            f"the decoder {spec_of(decoder)} must return shortfalls shaped {shape[:1]}, or None"
        )
    if plan.checks is None or answer.shortfalls is not None:
        return answer
    plain = successive_cancellation(block, as_llrs(np.asarray(llr)))
    return Decision(answer.bits, shortfalls=shortfalls(block, answer.bits, plain, llr))


def unhandled_feature(decoder: Decoder, plan: BlockPlan) -> str | None:
    """The kind of code that a block has and a decoder cannot follow, if there is one."""
    if not (plan.systematic or plan.shapes or plan.precoder is not None):
        return None  # Every decoder follows a plain code, and reading its capabilities takes time.
    handles = DecoderCapabilities.of(decoder).handles
    if plan.systematic and "systematic" not in handles:
        return "systematic code"
    if plan.shapes and "shaped" not in handles:
        return "shaped code"
    if plan.precoder is not None and "parity" not in handles:
        return "code with parity bits, such as a PAC code"
    return None


def inputs_of(block: Block, bits: Bits) -> Bits:
    """Rebuild the transform's input from a decoder's bits.

    Args:
        bits: The decoder's bits, with a column for each index that is not known.

    Returns:
        The input, shaped (frames, n).

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Block, inputs_of
        >>> block = Block(polarfw.coding.BlockPlan.deciding([False, True]))
        >>> inputs_of(block, np.array([[1]], np.uint8))
        array([[0, 1]], dtype=uint8)
    """
    merged, precoder = block.merged(bits), block.plan.precoder
    return merged if precoder is None else precoder.apply(merged)


def successive_cancellation(
    block: Block,
    llr: Llrs,
    *,
    exact: bool = True,
    step: float | None = None,
    flips: Bits | None = None,
) -> Bits:
    """Decide the bits one after another, each by its likelier value.

    Args:
        block: The block, which may be systematic or shaped, or have parity bits.
        llr: Its LLRs, shaped (frames, n).
        exact: The exact check rule, or else min-sum.
        step: Round the LLRs to multiples of this, and work by min-sum in 8 bits.
        flips: Shaped like the result. Where it holds 1, the decision goes the other way.

    Returns:
        A column of bits for each index that is not known.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import Block, successive_cancellation
        >>> block = Block(polarfw.coding.BlockPlan.deciding([False, True]))  # a repetition code
        >>> successive_cancellation(block, [[1, -2]], flips=[[1]])
        array([[0]], dtype=uint8)
    """
    plan = block.plan
    if step is None:
        given = block.known, block.prior, block.dither
        return plan.schedule.run(llr, *given, exact=exact, systematic=plan.systematic, flips=flips)
    if exact or plan.shapes or plan.precoder is not None or flips is not None:
        raise InputError("step needs exact=False, and takes no shaped or parity bits, or flips")
    return plan.schedule.run_bytes(llr, block.known, scale=1 / step, systematic=plan.systematic)


def list_decoding(block: Block, llr: Llrs, size: int, *, exact: bool = True) -> Bits:
    """Keep the likeliest paths, and return the best that passes the CRC, or else the best.

    Args:
        llr: The LLRs, shaped (frames, n).
        size: The number of paths, up to 4096.
        exact: Whether to use the exact check rule, or else min-sum.

    Returns:
        A column of bits for each index that is not known.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import Block, list_decoding
        >>> block = Block(polarfw.coding.BlockPlan.deciding([False, True]))  # a repetition code
        >>> list_decoding(block, [[1, -2]], 2)
        array([[1]], dtype=uint8)
    """
    return _decode_list(block, llr, size, exact)[0]


def list_decision(block: Block, llr: Llrs, size: int, *, exact: bool = True) -> Decision:
    """Decode as `list_decoding` does, and say how far each word falls short of the best path.

    Args:
        llr: The LLRs, shaped (frames, n).
        size: The number of paths, up to 4096.
        exact: Whether to use the exact check rule, or else min-sum.

    Example:
        >>> import numpy as np
        >>> from polarfw.coding import Block, BlockPlan, list_decision
        >>> block = Block(BlockPlan([1, 2], checks=np.uint32([1])))  # only the word 00 passes
        >>> list_decision(block, np.float32([[1, 4], [1, -np.inf]]), 2).shortfalls
        array([ 0., inf])
    """
    bits, gaps = _decode_list(block, llr, size, exact)
    if block.plan.checks is None:
        return Decision(bits)
    return Decision(bits, shortfalls=binary_shortfalls(block, bits, llr, gaps))


def _decode_list(block: Block, llr: Llrs, size: int, exact: bool) -> tuple[Bits, Array]:
    """The chosen words, and by how much their metrics exceed those of the best paths."""
    plan, frames = block.plan, len(llr)
    step = 16 * max(_CALL_CELLS // (16 * max(size, 1) * len(plan.actions)), 1)
    if frames > step:
        spans, llr = np.split(np.arange(frames), range(step, frames, step)), np.asarray(llr)
        parts = [_decode_list(block.frames(rows), llr[rows], size, exact) for rows in spans]
        return np.vstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])
    gaps = np.empty(frames, np.float32)
    bits = list_decode(
        plan.schedule,
        size,
        llr,
        known=block.known,
        prior=block.prior,
        dither=block.dither,
        exact=exact,
        systematic=plan.systematic,
        checks=plan.checks,
        targets=block.syndromes,
        shortfalls=gaps,
    )
    return bits, gaps


def belief_propagation(block: Block, llr: Llrs, iterations: int, *, exact: bool = True) -> Bits:
    """Pass LLRs to and fro over the transform's graph, until its two ends agree.

    Args:
        block: The block, which has no shaped or parity bits.
        llr: The LLRs, shaped (frames, n).
        iterations: The most passes to make.
        exact: Whether to use the exact check rule, or else min-sum.

    Returns:
        A column of bits for each index that is not known.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import Block, belief_propagation
        >>> block = Block(polarfw.coding.BlockPlan.deciding([False, True]))  # a repetition code
        >>> belief_propagation(block, [[1, -2]], 10)
        array([[1]], dtype=uint8)
    """
    plan = block.plan
    if plan.shapes or plan.precoder is not None or iterations < 1:
        raise InputError("belief propagation needs an iteration, and no shaped or parity bits")
    return propagate_beliefs(
        plan.schedule, iterations, llr, block.known, exact=exact, systematic=plan.systematic
    )
