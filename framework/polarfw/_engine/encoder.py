"""The standard encoder: it fills each index by its role."""

from collections.abc import Mapping

import numpy as np

from polarfw._base.arrays import Array, Bits, Indices, Llrs
from polarfw._base.errors import InputError
from polarfw._coding.crc import crc_bits
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.layout import FrameLayout
from polarfw.core.block import BlockPlan
from polarfw.core.chain import Partition
from polarfw.core.randomness import Private, Public
from polarfw.core.roles import Role
from polarfw_kernels import Action


def public_dither(public: Public, block: int, count: int) -> Array:
    """The draws behind a block's publicly sampled bits."""
    return public.words(f"dither {block}", count)


class ChainEncoder:
    """Follows `Encoder` for any chain."""

    def __init__(self, layout: FrameLayout) -> None:
        self.layout = layout
        distinct = set(layout.chain.blocks) if layout.shaped else set()
        self._shapers = {partition: _Shaper(partition) for partition in distinct}
        self._crc_positions: list[tuple[Indices, Indices]] = []
        """For each block with a CRC, the positions of its message bits and of its check bits."""
        if layout.chain.crc is not None:
            for place, block in enumerate(layout.chain.blocks):
                start = np.int32(place * layout.n)
                payload = np.flatnonzero(block.where(Role.MESSAGE)).astype(np.int32)
                check = np.flatnonzero(block.where(Role.CHECK)).astype(np.int32)
                if len(check):
                    self._crc_positions.append((payload + start, check + start))

    def encode(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        prior: Llrs | None = None,
    ) -> Bits:
        return self.fill(messages, keys, public, private, prior).codewords()

    def fill(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        prior: Llrs | None,
    ) -> FrameBits:
        """Every bit of the frames, before the transform."""
        layout = self.layout
        frame = FrameBits(layout, public, keys)
        for name, positions in layout.messages.items():
            frame.origins.write(positions, messages[name])
        if len(layout.private):
            frame.origins.write(layout.private, private.bits(len(layout.private)))
        if (crc := layout.chain.crc) is not None:
            for payload, check in self._crc_positions:
                frame.origins.write(check, crc_bits(frame.origins.read(payload), crc))
        if layout.shaped:
            if prior is None:
                raise InputError("this chain has shaped sets, so its encoder needs a prior")
            for block in layout.order(layout.encodes_backward):
                shaper = self._shapers[layout.chain.blocks[block]]
                shaper.shape(frame, block, prior[:, layout.span(block)], public, private)
        return frame


class _Shaper:
    """Sets the shaped bits of the blocks that share a partition."""

    def __init__(self, partition: Partition) -> None:
        drawn = partition.where(Role.DRAWN)
        sampled = partition.where(Role.SAMPLED, Role.DRAWN)
        argmax = partition.where(Role.ARGMAX)
        self.plan = BlockPlan(
            np.select([sampled, argmax], [Action.SAMPLE, Action.ARGMAX], Action.KNOWN)
        )
        self.known = np.flatnonzero(~sampled & ~argmax).astype(np.int32)
        self.shaped = np.flatnonzero(sampled | argmax).astype(np.int32)
        self.private = drawn[sampled]

    def shape(
        self, frame: FrameBits, block: int, prior: Llrs, public: Public, private: Private
    ) -> None:
        secret = int(self.private.sum())
        dither = public_dither(public, block, len(self.private) - secret)
        if secret:
            # Put the public and the private draws in the order of their indices.
            both = np.concatenate([dither, private.words(secret)], axis=1)
            dither = both.take(np.argsort(np.argsort(self.private, kind="stable")), axis=1)
        start = np.int32(block * len(self.plan.actions))
        bits = self.plan.schedule.run(None, frame.read(self.known + start), prior, dither)
        frame.write(self.shaped + start, bits)
