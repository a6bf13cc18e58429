"""A receiver's schedule for a chain: what it knows, decides and recomputes in each block."""

from collections.abc import Collection

import attrs
import numpy as np

from polarfw._base.arrays import Array, Indices, Llrs, Mask
from polarfw._coding.crc import parity_checks
from polarfw._engine.encoder import public_dither
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.layout import FrameLayout
from polarfw.core.block import Block, Plan
from polarfw.core.randomness import Public
from polarfw.core.roles import Role
from polarfw_kernels import Action, syndromes


@attrs.frozen(eq=False)
class BlockStep:
    """One block of a schedule."""

    block: int
    plan: Plan
    known: Indices | None
    """The known positions, or None if all of them are zeros."""
    found: Indices
    """The other positions."""
    useful: Mask | None
    """Which of those tell their origin, if not all: one under an unknown key does not."""
    dithers: int
    resampled: Array
    """Which of the block's `dithers` public draws are needed, their bits not being known."""
    folded: tuple[Indices, Array] | None = None
    """The positions under the CRC that are known beforehand, and their checks."""

    def prepare(self, frame: FrameBits, public: Public, prior: Llrs | None) -> Block:
        """The block for a decoder. `prior` covers the whole frame."""
        known = None if self.known is None else frame.read(self.known)
        target = self._syndromes(frame)
        if prior is None or not self.plan.shapes:
            return Block(self.plan, known, syndromes=target)
        dither = public_dither(public, self.block, self.dithers)
        if len(self.resampled) < self.dithers:
            dither = dither[:, self.resampled]
        return Block(self.plan, known, prior[:, frame.layout.span(self.block)], dither, target)

    def _syndromes(self, frame: FrameBits) -> Array | None:
        """The checks are on unmasked bits, so the masks and the known bits make the syndrome."""
        if self.plan.checks is None:
            return None
        masks = frame.masks(self.found)
        target = None if masks is None else syndromes(masks, self.plan.checks)
        if self.folded is None:
            return target
        known = syndromes(frame.origins.read(self.folded[0]), self.folded[1])
        return known if target is None else known ^ target

    def record(self, frame: FrameBits, bits: Array) -> None:
        """Enter a decoder's answer."""
        if self.useful is None:
            frame.write(self.found, bits)
        else:
            frame.write(self.found[self.useful], bits[:, self.useful])


class ChainSchedule:
    """The steps of a receiver that holds some keys and genie bits, and may be told some messages.

    `prior_known` says for each block whether the receiver has the prior that shaped it.
    Where it has not, it decides the shaped bits from the channel like any others.
    """

    def __init__(
        self,
        layout: FrameLayout,
        backward: bool,
        keys: Collection[str],
        prior_known: Mask,
        told: Collection[str] = (),
    ) -> None:
        have = layout.where(Role.PUBLIC, Role.FIXED, Role.PARITY)
        opaque = np.zeros(layout.size, np.bool_)
        for name, positions in (*layout.keys.items(), *layout.genies.items()):
            have[positions] = name in keys
        for name, positions in layout.messages.items():
            have[positions] = name in told
        for name, positions in layout.key_masks.items():
            opaque[positions] = name not in keys
        zero, argmax, sampled = map(layout.where, (Role.FIXED, Role.ARGMAX, Role.SAMPLED))
        zero |= layout.where(Role.PARITY)
        zero[layout.public_mask] = False
        self.layout, self.backward = layout, backward
        self.steps: list[BlockStep] = []
        self.decided = np.zeros(layout.n)
        """In how many blocks each index is decided from the channel."""
        plans: dict[object, Plan] = {}
        for block in layout.order(backward):
            span, start = layout.span(block), np.int32(block * layout.n)
            origins = layout.origin[span]
            known = have[origins] & ~opaque[span]
            actions = np.full(layout.n, Action.DECIDE, np.uint8)
            if prior_known[block]:
                actions[argmax[span]], actions[sampled[span]] = Action.ARGMAX, Action.SAMPLE
            actions[known] = Action.KNOWN
            have[origins[~opaque[span]]] = True
            self.decided += actions == Action.DECIDE
            useful = ~opaque[span][~known]
            partition, checks, folded = layout.chain.blocks[block], None, None
            if layout.chain.crc is not None:
                payload = partition.where(Role.MESSAGE)
                columns = parity_checks(payload, partition.where(Role.CHECK), layout.chain.crc)
                checks, given = columns[~known], np.flatnonzero(known & payload).astype(np.int32)
                folded = (given + start, columns[given]) if len(given) else None
            plan = Plan(actions, layout.chain.systematic, checks, layout.precoders[partition])
            step = BlockStep(
                block,
                plans.setdefault((actions.tobytes(), partition), plan),
                None if zero[span][known].all() else np.flatnonzero(known).astype(np.int32) + start,
                np.flatnonzero(~known).astype(np.int32) + start,
                None if useful.all() else useful,
                int(sampled[span].sum()),
                np.flatnonzero(actions[sampled[span]] == Action.SAMPLE),
                folded,
            )
            self.steps.append(step)

    def plain_block(self, message: str) -> Block | None:
        """The one block, if each index is a zero or an unmasked bit of this message.

        The decoder's answer is then the message itself. That spares a `FrameBits`, which can take
        longer than decoding a short batch.
        """
        layout, (step, *later) = self.layout, self.steps
        if later or layout.key_masks or len(layout.public_mask) or step.known is not None:
            return None
        whole = np.array_equal(step.found, layout.messages.get(message, ()))
        return Block(step.plan) if whole else None
