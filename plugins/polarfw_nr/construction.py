"""The sets and the rate matching of one code block, by clauses 5.3.1 and 5.4.1 of 3GPP TS 38.212.

A block holds K bits, its payload and CRC. Its codeword has N bits, and E bits are sent.
"""

import math

import attrs
import numpy as np

from polarfw import Chain, IndexSet, Partition, Role
from polarfw.sets import RateMatching, crc_polynomial, crc_width
from polarfw.typing import Array
from polarfw_nr.tables import INPUT_ORDER, SEQUENCE, SUB_BLOCKS

PARITY_PERIOD = 5
"""A parity-check bit is the XOR of the earlier bits that lie a multiple of this before it."""


@attrs.frozen
class CodeBlock:
    """A payload of `payload` bits in `sent` bits. Downlink and broadcast are coded alike."""

    payload: int
    sent: int
    uplink: bool

    @property
    def polynomial(self) -> int:
        """The generator polynomial of the CRC."""
        if not self.uplink:
            return crc_polynomial("crc24c")
        return crc_polynomial("crc6" if self.payload < 20 else "crc11")

    @property
    def size(self) -> int:
        """K, the bits of the payload and its CRC."""
        return self.payload + crc_width(self.polynomial)

    @property
    def parities(self) -> int:
        """The number of parity-check bits."""
        return 3 if self.uplink and self.payload < 20 else 0

    @property
    def length(self) -> int:
        """N, the length of the mother code."""
        log_for_sent = (self.sent - 1).bit_length()
        # A little repetition is preferred to a codeword of twice the length.
        if 16 * self.sent <= 9 << log_for_sent and 16 * self.size < 9 * self.sent:
            log_for_sent -= 1
        log_for_rate = (8 * self.size - 1).bit_length()  # the code rate need not fall below 1/8
        log_max = 10 if self.uplink else 9
        return 1 << max(min(log_for_sent, log_for_rate, log_max), 5)

    def input_order(self) -> Array:
        """Which bit of the payload and its CRC goes to each unfrozen index, in ascending order."""
        if self.uplink:
            return np.arange(self.size)
        moved = INPUT_ORDER - (len(INPUT_ORDER) - self.size)
        return moved[moved >= 0]

    def rate_matching(self) -> RateMatching:
        """The sub-block interleaver, bit selection, and the uplink's channel interleaver."""
        length, sent, buffer = self.length, self.sent, self._circular_buffer()
        if self._punctures:
            chosen, shortened = buffer[length - sent :], buffer[:0]
        else:  # shortening if sent < length, and otherwise repetition
            chosen, shortened = buffer[np.arange(sent) % length], buffer[sent:]
        if self.uplink:
            chosen = chosen[_triangular_interleaver(sent)]
        return RateMatching(length, chosen, shortened)

    def chain(self, blocks: int) -> Chain:
        """The sets of `blocks` such blocks."""
        usable = SEQUENCE[self.length > SEQUENCE]
        best = usable[~np.isin(usable, self._prefrozen())][-self.size - self.parities :]
        parities = best[: self.parities].copy()
        if self.parities and self.sent - self.size + 3 > 192:
            # One parity-check bit moves to the most reliable index of least row weight.
            parities[-1] = min(best[: self.parities - 1 : -1].tolist(), key=int.bit_count)
        parities, used = np.sort(parities), np.setdiff1d(best, parities)
        terms = [used[(used < i) & ((i - used) % PARITY_PERIOD == 0)] for i in parities]
        is_payload = self.input_order() < self.payload
        sets = [
            IndexSet("message", used[is_payload], Role.MESSAGE),
            IndexSet("crc", used[~is_payload], Role.CHECK),
            IndexSet("parity", parities, Role.PARITY, terms=terms),
            IndexSet("frozen", np.setdiff1d(usable, best), Role.FIXED),
        ]
        return Chain([Partition(self.length, sets)] * blocks, crc=self.polynomial)

    @property
    def _punctures(self) -> bool:
        return self.sent < self.length and 16 * self.size <= 7 * self.sent

    def _circular_buffer(self) -> Array:
        """J: the position of the codeword at each place of the circular buffer."""
        return np.arange(self.length).reshape(len(SUB_BLOCKS), -1)[SUB_BLOCKS].ravel()

    def _prefrozen(self) -> Array:
        """The indices that are frozen because of the positions that are not sent."""
        length, sent = self.length, self.sent
        if not self._punctures:
            return self._circular_buffer()[sent:]
        weak = 3 * length / 4 - sent / 2 if 4 * sent >= 3 * length else 9 * length / 16 - sent / 4
        return np.union1d(self._circular_buffer()[: length - sent], np.arange(math.ceil(weak)))


def _triangular_interleaver(count: int) -> Array:
    """The order of reading by columns what was written by rows into a triangle."""
    side = math.ceil((math.sqrt(8 * count + 1) - 1) / 2)
    columns = np.concatenate([np.arange(side - row) for row in range(side)])
    return np.argsort(columns[:count], kind="stable")
