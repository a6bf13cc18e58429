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

MIN_CHECK_BITS = 32
MIN_PAYLOAD_BITS = 96
"""The least that a segment has of each."""
MAX_GROUP_SEGMENTS = 1 << 15
MAX_GROUP_BYTES = 16 << 20
"""A group is held in memory. A large one needs a smaller share of parity, and outlasts bursts."""
MAX_EXPECTED_LOSSES = 160
"""In segments a group. The work for each byte grows with the parity, which this keeps small."""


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
        # Wrong segments that pass their check get a quarter of `failure`, and groups get half.
        wrong_frames = max(frames * fer, 1e-300)
        check_bits = max(math.ceil(math.log2(wrong_frames * 4 / failure)), MIN_CHECK_BITS)
        segment_frames = ceil_div(check_bits + MIN_PAYLOAD_BITS, bits)
        payload = (segment_frames * bits - check_bits) // 16 * 2  # Whole symbols of GF(2^16).
        segments = ceil_div(frames, segment_frames)
        # Past one half a figure is a union bound that says little, and no parity would meet it.
        loss = min(_segment_loss(fer, segment_frames), 0.9) if fer < 0.5 else 0.5
        most_for_speed = max(MAX_EXPECTED_LOSSES / max(loss, 1e-9), 1024)
        most_for_memory = max(MAX_GROUP_BYTES // payload, 64)
        group_size = int(min(most_for_speed, most_for_memory, MAX_GROUP_SEGMENTS))
        groups = math.ceil(segments / group_size)

        def is_enough(parity: int) -> bool:
            return _group_failure(segments, groups, parity, loss) <= failure / 2

        least_parity = bisect.bisect_left(range(MAX_GROUP_SEGMENTS), True, lo=1, key=is_enough)
        return cls(segment_frames, payload, groups, least_parity)

    def frames_for(self, size: int) -> int:
        """How many frames a file of `size` bytes fills, with this parity."""
        data = ceil_div(size + STREAM_OVERHEAD, self.payload)
        return (data + self.groups * self.parity) * self.frames

    def room(self, frames: int) -> int:
        """The largest file that `frames` frames hold."""
        return (frames // self.frames - self.groups * self.parity) * self.payload - STREAM_OVERHEAD

    def fits(self, bits: int, frames: int) -> bool:
        """Whether a sender can have made this layout, for one that was read from a file."""
        if min(attrs.astuple(self)) < 1 or frames % self.frames or self.payload % 2:
            return False
        if frames // self.frames > self.groups * MAX_GROUP_SEGMENTS or self.room(frames) < 0:
            return False
        check_bits = self.frames * bits - 8 * self.payload
        return MIN_CHECK_BITS <= check_bits < MIN_CHECK_BITS + 4096

    def spans(self, frames: int) -> Iterator[range]:
        """The segments of each group."""
        segments, groups = frames // self.frames, self.groups
        return (range(g * segments // groups, (g + 1) * segments // groups) for g in range(groups))

    def failure(self, bits: int, fer: float, frames: int) -> float:
        """A bound on the chance that a group loses too much, or that a wrong segment passes."""
        loss = _segment_loss(fer, self.frames)
        segments = frames // self.frames
        check_bits = self.frames * bits - 8 * self.payload
        undetected = segments * loss * 2.0**-check_bits
        too_many_lost = _group_failure(segments, self.groups, self.parity, loss)
        return min((too_many_lost + undetected) * SAFETY, 1)


def with_parity(data: Bits, parity: int) -> Bits:
    """A group: rows of bytes, followed by their parity rows."""
    count = len(data)
    return np.vstack([data, cauchy(range(count, count + parity), range(count), data)])


def restore_lost_rows(group: Bits, intact: Mask, parity: int) -> None:
    """Restore the lost data rows of a group, which has lost no more than `parity` rows in all."""
    count = len(group) - parity
    lost, kept = np.flatnonzero(~intact[:count]), np.flatnonzero(intact[:count])
    if len(lost):
        parity_rows = count + np.flatnonzero(intact[count:])[: len(lost)]
        syndromes = group[parity_rows] ^ cauchy(parity_rows, kept, group[kept])
        group[lost] = cauchy(lost, parity_rows, syndromes, inverse=True)


def ceil_div(dividend: int, divisor: int) -> int:
    """The quotient, rounded up. Unlike `math.ceil` of a float, it is exact at any size."""
    return (dividend + divisor - 1) // divisor


def _segment_loss(fer: float, frames: int) -> float:
    """The chance that any of a segment's frames is wrong: 1 - (1 - fer)^frames."""
    return 1.0 if fer >= 1 else -math.expm1(frames * math.log1p(-fer))


def _group_failure(segments: int, groups: int, parity: int, loss: float) -> float:
    """A union bound on the chance that some group loses more segments than it has parity."""
    from scipy.special import bdtrc

    size = ceil_div(segments, groups)
    return groups * float(bdtrc(parity, size, loss)) if parity < size else 0.0
