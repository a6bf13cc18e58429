"""Public seeds: true random bytes, which are XORed onto the generator's public bits.

A seed has one stretch for each stream of a `Public`, as long as what a frame draws of it, so no bit
of it serves two purposes. docs/proofs/seeds.md proves that one seed may serve many frames.
"""

import os
from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np

from polarfw._base.arrays import Bits
from polarfw._base.errors import InputError
from polarfw.core.randomness import Public


@attrs.frozen(eq=False)
class SeedLayout:
    """The bytes that a frame draws of each stream. It learns them from the draws of `watching`."""

    _sizes: dict[bytes, int] = attrs.Factory(dict)

    @property
    def size(self) -> int:
        """The bytes of a seed."""
        return sum(self._sizes.values())

    def watching(self, public: Public) -> Public:
        """The same public bits, of which each draw takes its place in this layout."""
        return attrs.evolve(public, true_bits=self)

    def stretch(self, stream: bytes, label: str, count: int) -> Bits:
        """As `TrueBits.stretch`. It notes the draw, and changes no bit."""
        self._sizes[stream] = max(count, self._sizes.get(stream, 0))
        return np.empty(0, np.uint8)

    def new_seed(self) -> bytes:
        """A seed from the operating system."""
        return os.urandom(self.size)

    def seeded(self, public: Public, seed: object, *, strict: bool = False) -> Public:
        """Public bits with a seed XORed on. If `strict`, a draw that it misses is refused."""
        if not isinstance(seed, bytes | bytearray | memoryview):
            raise InputError(
                f"public_seed must be bytes, not {type(seed).__name__}; "
                "make it with code.new_public_seed()"
            )
        data = np.frombuffer(bytes(seed), np.uint8)
        if len(data) != self.size:
            raise InputError(
                f"public_seed has {len(data)} bytes, but this code's seeds have {self.size}; "
                "give both sides the same result of code.new_public_seed()"
            )
        return attrs.evolve(public, true_bits=_Seed.cut(data, self._sizes, strict))


@attrs.frozen(eq=False)
class _Seed:
    """A seed, cut into the stretch of each stream."""

    stretches: Mapping[bytes, Bits] = attrs.field(repr=False)
    strict: bool

    @classmethod
    def cut(cls, data: Bits, sizes: Mapping[bytes, int], strict: bool) -> Self:
        # Stored files depend on this order, which is the same in whatever order a code draws.
        stretches, start = {}, 0
        for stream, size in sorted(sizes.items()):
            stretches[stream] = data[start : start + size]
            start += size
        return cls(stretches, strict)

    def stretch(self, stream: bytes, label: str, count: int) -> Bits:
        found = self.stretches.get(stream, np.empty(0, np.uint8))
        if self.strict and len(found) < count:
            raise InputError(
                f"this frame draws {count} public bytes under the label {label!r}, but a seed has "
                f"{len(found)} for it; make the code's `send` draw the same labels and counts for "
                "every frame, whatever its message, state and number"
            )
        return found[:count]
