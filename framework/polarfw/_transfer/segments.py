"""A segment's bytes as message bits. The check and the padding lie inside the secret message."""

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Mask
from polarfw._coding.crc import crc_bits
from polarfw._coding.primitives import toeplitz_hash
from polarfw._transfer.outer import Layout, ceil_div
from polarfw.core.code import Code
from polarfw.core.randomness import Public

_CRC32 = 0x104C11DB7


def mask_seed_sizes(code: Code) -> dict[str, int]:
    """The bytes of the seed of each message's mask. A code with no eavesdropper takes none.

    A leakage figure that is for uniform messages holds for a file only through this mask.
    """
    if not any(party.eavesdrops for party in code.receivers.values()):
        return {}
    return {name: ceil_div(message.bits, 8) for name, message in code.messages.items()}


@attrs.frozen
class Segments:
    """The bytes and their public random hash, all XORed with public bits.

    So the message is uniform whatever the file holds, as the error figures assume. The channel's
    errors are then independent of the hash, and a check of c bits misses them with chance 2^-c.
    """

    message: str
    bits: int
    layout: Layout
    mask_seed: bytes | None
    """True random bits, which are XORed onto the mask of every frame."""

    def pack(self, rows: Bits, public: Public) -> Bits:
        """The message of some frames, from a row of bytes for each of their segments."""
        body = np.unpackbits(rows, axis=1)
        masked = np.hstack([body, self._check(body, public)]) ^ self._mask(public)
        return masked.reshape(-1, self.bits)

    def unpack(self, bits: Bits, public: Public, first: int) -> tuple[Bits, Mask]:
        """The bytes of the segments from number `first` on, and whether each passed its check."""
        mask = self._mask(public)
        body, check = np.hsplit(bits.reshape(mask.shape) ^ mask, [8 * self.layout.payload])
        return np.packbits(body, axis=1), np.all(check == self._check(body, public), axis=1)

    def _mask(self, public: Public) -> Bits:
        mask = self._public_bits("mask", public)
        if self.mask_seed is not None:
            seed = np.unpackbits(np.frombuffer(self.mask_seed, np.uint8), count=self.bits)
            mask ^= np.tile(seed, self.layout.frames)
        return mask

    def _check(self, body: Bits, public: Public) -> Bits:
        return toeplitz_hash(self._public_bits("hash", public)[:, 1:], body)

    def _public_bits(self, purpose: str, public: Public) -> Bits:
        bits = public.within("file").bits(f"{purpose} {self.message}", self.bits)
        return bits.reshape(-1, self.layout.frames * self.bits)


@attrs.frozen
class FirstFormatSegments:
    """Format 1 has no mask and no parity. Each segment ends in a CRC-32, XORed with its number."""

    bits: int
    frames: int

    @property
    def layout(self) -> Layout:
        """With no parity, groups only bound the memory."""
        length = ceil_div(128, self.bits)
        groups = min(self.frames * self.bits // 2**26, self.frames // length) + 1
        return Layout(length, (length * self.bits - 32) // 8, groups, 0)

    def unpack(self, bits: Bits, public: Public, first: int) -> tuple[Bits, Mask]:
        """As for `Segments`."""
        body, check = np.hsplit(bits.reshape(-1, self.layout.frames * self.bits), [-32])
        numbers = (np.arange(first, first + len(body)) % (2**32 - 1) + 1).astype(">u4")
        check = check ^ np.unpackbits(numbers.view(np.uint8).reshape(-1, 4), axis=1)
        rows = np.packbits(body[:, : 8 * self.layout.payload], axis=1)
        return rows, np.all(check == crc_bits(body, _CRC32), axis=1)
