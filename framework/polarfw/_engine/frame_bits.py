"""One party's record of a chain's bits, shared by the encoder and the receivers."""

from collections.abc import Mapping

import numpy as np

from polarfw._base.arrays import Bits, Indices
from polarfw._engine.layout import FrameLayout
from polarfw.core.randomness import Public
from polarfw.core.roles import Role
from polarfw_kernels import Tape, transform


class FrameBits:
    """The bits of a batch, by origin. It starts with the public ones and those of the keys."""

    def __init__(self, layout: FrameLayout, public: Public, keys: Mapping[str, Bits]) -> None:
        self.layout = layout
        self._frames = public.frames
        self._tape: Tape | None = None
        self._latest: tuple[Indices, Bits] | None = None
        self._masks: Tape | None = None
        if len(layout.public):
            self.origins.write(layout.public, public.bits("frozen", len(layout.public)))
        if len(layout.public_mask):
            self._mask(layout.public_mask, public.bits("mask", len(layout.public_mask)))
        for name, key in keys.items():
            filled = layout.keys.get(name, np.empty(0, np.int32))
            self.origins.write(filled, key[:, : len(filled)])
            if name in layout.key_masks:
                self._mask(layout.key_masks[name], key[:, len(filled) :])

    @property
    def origins(self) -> Tape:
        """The unmasked bits, each at its origin."""
        return self._flush()

    def _flush(self) -> Tape:
        if self._tape is None:
            self._tape = Tape(self._frames, self.layout.size)
        if self._latest is not None:
            self._tape.write(*self._latest)
            self._latest = None
        return self._tape

    def message(self, name: str) -> Bits:
        """A message's bits. Often they are just what was written last, and skip the tape."""
        positions = self.layout.messages[name]
        if self._latest is not None and self._latest[0].tobytes() == positions.tobytes():
            return self._latest[1]
        return self.origins.read(positions)

    def read(self, positions: Indices) -> Bits:
        """The bits as they stand in the blocks, masked."""
        bits = self.origins.read(self.layout.origin[positions] if self.layout.linked else positions)
        if self._masks is not None:
            bits ^= self._masks.read(positions)
        return bits

    def masks(self, positions: Indices) -> Bits | None:
        """What is XORed on at these positions, or None if the chain has no masks."""
        return None if self._masks is None else self._masks.read(positions)

    def write(self, positions: Indices, bits: Bits) -> None:
        """Record bits as they stand in the blocks, and so also wherever they are repeated."""
        if self._masks is not None:
            bits = bits ^ self._masks.read(positions)
        if self._latest is not None:
            self._flush()
        self._latest = self.layout.origin[positions] if self.layout.linked else positions, bits

    def codewords(self) -> Bits:
        """The transform of every block, shaped (frames, n * blocks)."""
        layout = self.layout
        if not layout.chain.systematic and not layout.precoded:
            return self.origins.codewords(layout.origin, layout.n, self._masks)
        inputs = self.read(np.arange(layout.size, dtype=np.int32))
        if layout.precoded:
            for place, block in enumerate(layout.chain.blocks):
                if (precoder := layout.precoders[block]) is not None:
                    inputs[:, layout.span(place)] = precoder.apply(inputs[:, layout.span(place)])
            return transform(inputs.reshape(-1, layout.n)).reshape(inputs.shape)
        given = layout.where(Role.MESSAGE, Role.CHECK)
        spans = map(layout.span, layout.order(backward=False))
        return np.concatenate([transform(inputs[:, span], given[span]) for span in spans], axis=1)

    def _mask(self, positions: Indices, bits: Bits) -> None:
        if self._masks is None:
            self._masks = Tape(self._frames, self.layout.size)
        self._masks.write(positions, bits)
