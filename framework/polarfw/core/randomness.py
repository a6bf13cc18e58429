"""The two sources of random bits in a code: the public one, and the sender's own."""

from __future__ import annotations

import functools
import hashlib
import os
from typing import Protocol, Self

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits


@functools.lru_cache(256)
def _derived(seed: bytes, label: str) -> bytes:
    return hashlib.sha256(seed + label.encode()).digest()


class TrueBits(Protocol):
    """What a public seed adds to the generator's streams."""

    def stretch(self, stream: bytes, label: str, count: int) -> Bits:
        """At most `count` bytes, to be XORed onto the start of each frame's part of a stream."""


@attrs.frozen
class Public:
    """What every party knows for a batch of frames, from the code, the frame number and any seed.

    Each label names an independent Philox stream, of which each frame owns a fixed stretch. A
    public seed has bytes of its own for each stream, which are XORed onto every frame's stretch.

    Args:
        seed: Bytes that stand for the code.
        first_frame: The number of the first frame.
        frames: The number of frames.
        one_frame: Whether every row gets the first frame's values.
        true_bits: The public seed, if the frames have one.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> code = polarfw.design("wiretap", n=1024)
        >>> both, second = code.public(0, 2), code.public(1, 1)
        >>> np.array_equal(both.bits("mask", 99)[1:], second.bits("mask", 99))
        True
    """

    seed: bytes
    first_frame: int
    frames: int
    one_frame: bool = False
    """Give every row the first frame's values, to probe what the other inputs do."""
    true_bits: TrueBits | None = None

    def within(self, label: str) -> Self:
        """An independent source, for the part of a code that `label` names."""
        return type(self)(
            _derived(self.seed, label),
            self.first_frame,
            self.frames,
            self.one_frame,
            self.true_bits,
        )

    def bits(self, label: str, count: int) -> Bits:
        """Uniform bits, shaped (frames, count). The same label gives the same bits."""
        return np.unpackbits(self._bytes(label, (count + 7) // 8), axis=1, count=count)

    def words(self, label: str, count: int) -> Array:
        """Uniform uint32 values, shaped (frames, count)."""
        return self._bytes(label, 4 * count).view("<u4")[:, :count]

    def _bytes(self, label: str, count: int) -> Bits:
        steps = (count + 31) // 32
        if steps == 0:
            return np.empty((self.frames, 0), np.uint8)
        name = _derived(self.seed, label)
        key = int.from_bytes(name[:16], "little")
        stream = np.random.Philox(key=key, counter=self.first_frame * steps)
        rows = 1 if self.one_frame else self.frames
        raw = np.asarray(stream.random_raw(rows * steps * 4), "<u8")
        drawn = raw.view(np.uint8).reshape(rows, 32 * steps)
        if self.true_bits is not None:
            stretch = self.true_bits.stretch(name, label, count)
            drawn[:, : len(stretch)] ^= stretch
        return np.repeat(drawn, self.frames, axis=0) if self.one_frame else drawn


@attrs.frozen
class Private:
    """The sender's own randomness: from `rng`, or else the operating system's secure source.

    Args:
        frames: The number of frames.
        rng: For simulations, a NumPy generator.

    Example:
        >>> from polarfw.coding import Private
        >>> Private(frames=3).bits(10).shape
        (3, 10)
    """

    frames: int
    rng: np.random.Generator | None = None

    def bits(self, count: int) -> Bits:
        """Uniform bits, shaped (frames, count)."""
        return np.unpackbits(self._bytes((count + 7) // 8), axis=1, count=count)

    def words(self, count: int) -> Array:
        """Uniform uint32 values, shaped (frames, count)."""
        return self._bytes(4 * count).view("<u4")[:, :count]

    def _bytes(self, count: int) -> Bits:
        longs = (count + 7) // 8
        if self.rng is None or longs == 0:
            raw = np.frombuffer(os.urandom(8 * longs * self.frames), np.uint8)
        else:
            drawn = self.rng.integers(0, 1 << 64, longs * self.frames, np.uint64)
            raw = drawn.astype("<u8", copy=False).view(np.uint8)
        return raw.reshape(self.frames, 8 * longs)
