"""The outer erasure code over a file's frames: its size, its chance of failing, and its algebra.

A segment is one frame, or a few short ones, and holds some bytes and a check. The segments of a
message lie in groups. The last few of each group are Reed-Solomon parity, so that a group comes
through the loss of that many segments. docs/proofs/outer-code.md proves the chance of failing.
"""

import bisect
import math
from collections.abc import Iterator
from typing import Self

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Mask
from polarfw._transfer.streams import STREAM_OVERHEAD
from polarfw.core.profile import SAFETY
from polarfw_kernels import cauchy

LEAST_CHECK, LEAST_PAYLOAD = 32, 96
"""In bits a segment."""
MOST_GROUP, GROUP_BYTES = 1 << 15, 16 << 20
"""A group is held in memory. A large one needs a smaller share of parity, and outlasts bursts."""
GROUP_LOSSES = 160
"""The work for each byte grows with a group's parity, so a group expects no more losses."""


@attrs.frozen
class Layout:
    """How one message of a signal is cut up. It follows from the code and the number of frames."""

    frames: int
    """Frames in a segment."""
    payload: int
    """Bytes in a segment. Its other bits are the check."""
    groups: int
    parity: int
    """Parity segments in each group."""

    @classmethod
    def of(cls, bits: int, fer: float, frames: int, failure: float) -> Self:
        """For `frames` frames of `bits` bits, each wrong with chance `fer`, to meet `failure`."""
        check = max(math.ceil(math.log2(max(frames * fer, 1e-300) * 4 / failure)), LEAST_CHECK)
        length = -(-(check + LEAST_PAYLOAD) // bits)
        payload, segments = (length * bits - check) // 16 * 2, -(-frames // length)
        # Past one half a figure is a union bound that says little, and no parity would meet it.
        loss = min(_loss(fer, length), 0.9) if fer < 0.5 else 0.5
        largest = min(max(GROUP_LOSSES / max(loss, 1e-9), 1024), max(GROUP_BYTES // payload, 64))
        groups = math.ceil(segments / min(int(largest), MOST_GROUP))
        parity = bisect.bisect_left(
            range(MOST_GROUP),
            True,
            lo=1,
            key=lambda parity: _overwhelmed(segments, groups, parity, loss) <= failure / 2,
        )
        return cls(length, payload, groups, parity)

    def frames_for(self, size: int) -> int:
        """How many frames a file of `size` bytes fills, with this parity."""
        data = -(-(size + STREAM_OVERHEAD) // self.payload)
        return (data + self.groups * self.parity) * self.frames

    def room(self, frames: int) -> int:
        """The largest file that `frames` frames hold."""
        return (frames // self.frames - self.groups * self.parity) * self.payload - STREAM_OVERHEAD

    def fits(self, bits: int, frames: int) -> bool:
        """Whether a sender can have made this layout, for one that was read from a file."""
        if min(attrs.astuple(self)) < 1 or frames % self.frames or self.payload % 2:
            return False
        sized = frames // self.frames <= self.groups * MOST_GROUP and self.room(frames) >= 0
        return sized and 0 <= self.frames * bits - 8 * self.payload - LEAST_CHECK < 4096

    def spans(self, frames: int) -> Iterator[range]:
        """The segments of each group."""
        segments, groups = frames // self.frames, self.groups
        return (range(g * segments // groups, (g + 1) * segments // groups) for g in range(groups))

    def failure(self, bits: int, fer: float, frames: int) -> float:
        """A bound on the chance that a group loses too much, or that a wrong segment passes."""
        loss, segments = _loss(fer, self.frames), frames // self.frames
        unnoticed = segments * loss * 2.0 ** (8 * self.payload - self.frames * bits)
        return min((_overwhelmed(segments, self.groups, self.parity, loss) + unnoticed) * SAFETY, 1)


def with_parity(data: Bits, parity: int) -> Bits:
    """A group: rows of bytes, followed by their parity rows."""
    count = len(data)
    return np.vstack([data, cauchy(range(count, count + parity), range(count), data)])


def mend(group: Bits, intact: Mask, parity: int) -> None:
    """Restore the lost data rows of a group, which has lost no more than `parity` rows in all."""
    count = len(group) - parity
    lost, kept = np.flatnonzero(~intact[:count]), np.flatnonzero(intact[:count])
    if len(lost):
        spare = count + np.flatnonzero(intact[count:])[: len(lost)]
        owed = group[spare] ^ cauchy(spare, kept, group[kept])
        group[lost] = cauchy(lost, spare, owed, inverse=True)


def _loss(fer: float, frames: int) -> float:
    return 1.0 if fer >= 1 else -math.expm1(frames * math.log1p(-fer))


def _overwhelmed(segments: int, groups: int, parity: int, loss: float) -> float:
    from scipy.special import bdtrc

    size = -(-segments // groups)
    return groups * float(bdtrc(parity, size, loss)) if parity < size else 0.0
