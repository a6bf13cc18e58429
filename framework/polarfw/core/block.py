"""One block as a decoder meets it."""

from __future__ import annotations

import functools

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Array, Bits, Indices, Llrs, Mask, read_only
from polarfw._base.errors import short_repr
from polarfw_kernels import Action, KernelPlan, Precoder, Tape, syndromes


def _actions(given: ArrayLike) -> Bits:
    return read_only(np.array(given, np.uint8))


@attrs.frozen(eq=False, slots=False)
class BlockPlan:
    """How each index of a block gets its value. It is prepared once, and serves every batch.

    `actions` has a number for each index: 1 where it is known, 2 where it is to be decided, and
    for shaped bits 4 (the likelier value under the prior) or 8 (sampled from it by a dither).
    With `systematic` the bits wanted are the codeword's. `checks` belong to a CRC.

    Args:
        actions: The action at each index, shaped (n,).
        systematic: Whether the bits wanted are the codeword's, and not the transform's input.
        checks: With a CRC, a uint32 for each bit that is not known.
        precoder: With parity bits, the result of `precoder_of`.

    Example:
        >>> from polarfw.coding import BlockPlan
        >>> BlockPlan([1, 1, 2, 2]).columns
        (array([0, 1], dtype=int32), array([2, 3], dtype=int32))
    """

    actions: Bits = attrs.field(converter=_actions)
    systematic: bool = False
    checks: Array | None = None
    """With a CRC, a uint32 for each of those bits. A valid word's XOR to the block's syndrome."""
    precoder: Precoder | None = None
    """With parity bits, `apply` makes the transform's input of the bits known and decided."""
    _derived: dict[tuple[int, int, bool], BlockPlan] = attrs.field(
        init=False, factory=dict, repr=False
    )
    __repr__ = short_repr

    @classmethod
    def deciding(cls, unknown: Mask) -> BlockPlan:
        """The plan of a plain polar code, from the mask of its information indices, shaped (n,)."""
        return cls(np.where(unknown, Action.DECIDE, Action.KNOWN))

    def count(self, action: Action, stop: int) -> int:
        """How many indices before `stop` have this action."""
        return int(np.count_nonzero(self.actions[:stop] == action))

    def derived(self, start: int, stop: int, *, alone: bool) -> BlockPlan:
        """The plan for a range of indices: as a block `alone`, or with all the others known."""
        if (start, stop, alone) not in self._derived:
            actions = np.full(len(self.actions), Action.KNOWN, np.uint8)
            actions[start:stop] = self.actions[start:stop]
            whole = BlockPlan(actions, precoder=self.precoder)
            self._derived[start, stop, alone] = BlockPlan(actions[start:stop]) if alone else whole
        return self._derived[start, stop, alone]

    @functools.cached_property
    def shapes(self) -> bool:
        """Whether any bit is recomputed from the prior."""
        return bool((self.actions & (Action.ARGMAX | Action.SAMPLE)).any())

    @functools.cached_property
    def columns(self) -> tuple[Indices, Indices]:
        """The known indices, and the others."""
        known = self.actions == Action.KNOWN
        return np.flatnonzero(known).astype(np.int32), np.flatnonzero(~known).astype(np.int32)

    @functools.cached_property
    def schedule(self) -> KernelPlan:
        """The plan in the kernels' form."""
        return KernelPlan(self.actions, self.precoder)


@attrs.frozen(eq=False)
class Block:
    """A plan, with what is known of each frame of a batch.

    `known` has a column for each known index, ascending; None stands for zeros. For shaped bits,
    `prior` has the LLRs that the encoder shaped by, and `dither` a uint32 for each sampled index.

    Args:
        plan: The plan.
        known: The known bits, shaped (frames, known indices), or None.
        prior: For shaped bits, LLRs shaped (frames, n).
        dither: For sampled bits, uint32 values shaped (frames, sampled indices).
        syndromes: With a CRC, a uint32 for each frame, or None.

    Example:
        >>> import numpy as np
        >>> from polarfw.coding import Block, BlockPlan
        >>> block = Block(BlockPlan.deciding([False, True]), known=np.uint8([[1]]))
        >>> block.merged(np.uint8([[0]]))
        array([[1, 0]], dtype=uint8)
    """

    plan: BlockPlan
    known: Bits | None = None
    prior: Llrs | None = None
    dither: Array | None = None
    syndromes: Array | None = None
    """What the checks of each frame's valid words XOR to. None stands for zeros."""
    __repr__ = short_repr

    def passes(self, bits: Bits) -> Mask | None:
        """Whether each frame of a decoder's bits passes the CRC, or None if there is none."""
        if self.plan.checks is None:
            return None
        wanted = 0 if self.syndromes is None else self.syndromes
        return np.asarray(syndromes(bits, self.plan.checks) == wanted)

    def frames(self, rows: Array) -> Block:
        """The block of the frames with these numbers."""
        parts = self.known, self.prior, self.dither, self.syndromes
        chosen: list[Array | None] = [None if part is None else part[rows] for part in parts]
        return Block(self.plan, *chosen)

    def merged(self, bits: Bits) -> Bits:
        """All bits, shaped (frames, n): the known ones, and a decoder's for the rest."""
        (known, others), n = self.plan.columns, len(self.plan.actions)
        tape = Tape(len(bits), n)
        tape.write(others, bits)
        if self.known is not None:
            tape.write(known, self.known)
        return tape.read(np.arange(n, dtype=np.int32))

    def part(self, start: int, stop: int) -> Block:
        """An aligned range of indices with no shaped or parity bit, as a shorter block."""
        span = slice(*(self.plan.count(Action.KNOWN, end) for end in (start, stop)))
        known = None if self.known is None else self.known[:, span]
        return Block(self.plan.derived(start, stop, alone=True), known)

    def up_to(self, stop: int, frames: int) -> Block:
        """The block for deciding only the indices before `stop`. The rest are taken as 0."""
        plan, known = self.plan.derived(0, stop, alone=False), self.known
        if known is not None:
            rest = np.zeros((frames, len(plan.actions) - stop), np.uint8)
            known = np.hstack([known[:, : self.plan.count(Action.KNOWN, stop)], rest])
        dither = None if self.dither is None else self.dither[:, : plan.schedule.samples]
        return Block(plan, known, self.prior, dither)

    def after(self, head: Bits) -> Block:
        """The block for deciding the rest, given the first bits, shaped (frames, bits)."""
        frames, start = head.shape
        plan = self.plan.derived(start, len(self.plan.actions), alone=False)
        rest = np.zeros((frames, plan.schedule.known - start), np.uint8)
        if self.known is not None:
            rest = self.known[:, self.plan.count(Action.KNOWN, start) :]
        skipped = self.plan.count(Action.SAMPLE, start)
        dither = None if self.dither is None else self.dither[:, skipped:]
        return Block(plan, np.hstack([head, rest]), self.prior, dither)


@attrs.frozen(eq=False)
class Decision:
    """A decoder's answer: `bits` has a column for each index that was not known, ascending.

    Args:
        bits: The bits as uint8, shaped (frames, indices that were not known).
        shortfalls: For each frame, how far the word's log-likelihood lies below that of the
            decoder's best path. With None, the word of SC stands for that path.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Block, BlockPlan
        >>> polarfw.decoder("sc").decode(
        ...     Block(BlockPlan.deciding([False, True])), np.float32([[1, -2]])
        ... ).bits
        array([[1]], dtype=uint8)
    """

    bits: Bits
    shortfalls: Array | None = attrs.field(default=None, kw_only=True)
    """Where a CRC picks the word: ln P(y | the decoder's best path) / P(y | that word), for each
    frame. A value up to 12 refuses no word, so any such may be given as 12."""
    __repr__ = short_repr
