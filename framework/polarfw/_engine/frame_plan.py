"""A receiver's plan for a frame: what it knows, decides and recomputes in each block."""

from collections.abc import Collection

import attrs
import numpy as np

from polarfw._base.arrays import Array, Indices, Llrs, Mask
from polarfw._coding.crc import parity_checks
from polarfw._engine.encoder import public_dither
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.layout import FrameLayout
from polarfw.core.block import Block, BlockPlan
from polarfw.core.randomness import Public
from polarfw.core.roles import Role
from polarfw_kernels import Action, syndromes


@attrs.frozen(eq=False)
class PlannedBlock:
    """One block of a `FramePlan`."""

    block: int
    plan: BlockPlan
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


class FramePlan:
    """The plan of a receiver that holds some keys and genie bits, and may be told some messages.

    `prior_known` says for each block whether the receiver has the prior that shaped it.
    Where it has not, it decides the shaped bits from the channel like any others.
    """

    def __init__(
        self,
        layout: FrameLayout,
        *,
        backward: bool,
        keys: Collection[str],
        prior_known: Mask,
        told: Collection[str] = (),
    ) -> None:
        self.layout, self.backward = layout, backward
        self.steps: list[PlannedBlock] = []
        self.decided = np.zeros(layout.n)
        """In how many blocks each index is decided from the channel."""
        known_origins = _known_at_start(layout, keys, told)
        under_unknown_key = np.zeros(layout.size, np.bool_)
        for name, positions in layout.key_masks.items():
            under_unknown_key[positions] = name not in keys
        argmax, sampled = layout.where(Role.ARGMAX), layout.where(Role.SAMPLED)
        zero = layout.where(Role.FIXED, Role.PARITY)
        zero[layout.public_mask] = False
        shared_plans: dict[object, BlockPlan] = {}
        for block in layout.order(backward):
            span, start = layout.span(block), np.int32(block * layout.n)
            origins, readable = layout.origin[span], ~under_unknown_key[span]
            known = known_origins[origins] & readable
            known_origins[origins[readable]] = True
            actions = np.full(layout.n, Action.DECIDE, np.uint8)
            if prior_known[block]:
                actions[argmax[span]] = Action.ARGMAX
                actions[sampled[span]] = Action.SAMPLE
            actions[known] = Action.KNOWN
            self.decided += actions == Action.DECIDE
            partition = layout.chain.blocks[block]
            checks, folded = _crc_checks(layout, block, known)
            plan = BlockPlan(actions, layout.chain.systematic, checks, layout.precoders[partition])
            useful = readable[~known]
            step = PlannedBlock(
                block=block,
                plan=shared_plans.setdefault((actions.tobytes(), partition), plan),
                known=None if zero[span][known].all() else _indices(known) + start,
                found=_indices(~known) + start,
                useful=None if useful.all() else useful,
                dithers=int(sampled[span].sum()),
                resampled=np.flatnonzero(actions[sampled[span]] == Action.SAMPLE),
                folded=folded,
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


def _known_at_start(layout: FrameLayout, keys: Collection[str], told: Collection[str]) -> Mask:
    """The origins whose bits a receiver has before it decodes anything."""
    known = layout.where(Role.PUBLIC, Role.FIXED, Role.PARITY)
    for name, positions in (*layout.keys.items(), *layout.genies.items()):
        known[positions] = name in keys
    for name, positions in layout.messages.items():
        known[positions] = name in told
    return known


def _crc_checks(
    layout: FrameLayout, block: int, known: Mask
) -> tuple[Array | None, tuple[Indices, Array] | None]:
    """The checks of a block's CRC on its unknown bits, and `PlannedBlock.folded` for the known."""
    if layout.chain.crc is None:
        return None, None
    partition = layout.chain.blocks[block]
    payload = partition.where(Role.MESSAGE)
    columns = parity_checks(payload, partition.where(Role.CHECK), layout.chain.crc)
    given = _indices(known & payload)
    if not len(given):
        return columns[~known], None
    return columns[~known], (given + np.int32(block * layout.n), columns[given])


def _indices(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)
