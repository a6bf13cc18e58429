"""The polar codes of 5G New Radio."""

import math
import re
from typing import ClassVar, Literal

import attrs
import numpy as np

import polarfw
from polarfw import Channel, InputError, Polarizer, param
from polarfw.channels import at_rate
from polarfw.information import capacity_limits, decodable_bits, with_benchmark
from polarfw.sets import crc_bits, crc_width
from polarfw.typing import Bits
from polarfw_nr.code import NrCode
from polarfw_nr.construction import CodeBlock

PAYLOAD_RANGES = {"uplink": (12, 1706), "downlink": (12, 140), "broadcast": (32, 32)}
DEFAULT_SIZES = {"uplink": (64, 216), "downlink": (40, 432), "broadcast": (32, 864)}
"""The default (k, n) of each link."""
MAX_SENT = 8192
"""The most bits that one code block may be sent in."""


@attrs.frozen(kw_only=True)
class Nr(polarfw.Scheme):
    """The 5G chain from a control message of k bits to its n rate-matched bits.

    It adds the CRC, segments a long uplink payload, and interleaves, codes and rate-matches.
    """

    name: ClassVar[str] = "nr"
    paper: ClassVar[str] = '3GPP TS 38.212, "NR; Multiplexing and channel coding"'
    any_length: ClassVar[bool] = True

    link: Literal["uplink", "downlink", "broadcast"] = param("uplink", "UCI, DCI or PBCH")
    k: int | None = param(None, "payload bits, A; 64, 40 or 32 by the link")
    n: int | None = param(None, "rate-matched bits, E; 216, 432 or 864 by the link")
    rnti: int | str = param(0, "the identity that masks a downlink CRC: 0 to 65535, or 0xFFFF")
    channel: Channel = param("awgn:esn0=0", "the channel to bob, for each coded bit")
    polarizer: Polarizer = param("tal-vardy", "how the error figure is computed")

    def __attrs_post_init__(self) -> None:
        # Check the text as typed: later, an RNTI such as 12e3 would be read as 12000.
        if isinstance(self.rnti, str) and re.fullmatch(r"\d\d[eE]\d|\d[eE]\d\d", self.rnti):
            raise InputError(f"rnti={self.rnti} looks hexadecimal; write rnti=0x{self.rnti}")
        super().__attrs_post_init__()

    def validate(self) -> None:
        defaults = DEFAULT_SIZES[self.link]
        k = defaults[0] if self.k is None else self.k
        n = defaults[1] if self.n is None else self.n
        self.set_defaults(k=k, n=n, rnti=self._parsed_rnti())
        if self.link == "broadcast" and (k, n) != defaults:
            raise InputError("link=broadcast has k=32 and n=864 only; leave both out")
        low, high = PAYLOAD_RANGES[self.link]
        if not low <= k <= high:
            error = f"k={k} is no {self.link} payload of a polar code; give k from {low} to {high}"
            if self.link == "downlink" and k < low:
                error += "; pad a shorter one with zeros"
            raise InputError(error)
        if not self._is_valid_length(n):
            sizes = [each for each in range(2 * MAX_SENT + 2) if self._is_valid_length(each)]
            raise InputError(
                f"n={n} does not suit k={k} on the {self.link}; "
                f"give n from {sizes[0]} to {sizes[-1]}"
            )
        if self.channel.inputs != (2,):
            raise InputError(
                "nr ends at the coded bits, and so needs a channel with one binary input. For QPSK "
                "use awgn with 3.01 dB less, or for any constellation the scheme polar"
            )

    def design(self) -> polarfw.Code:
        code_block, segments = self._segmentation(self.n or 0)
        return NrCode(
            self, code_block, segments, self._crc_mask(code_block), self.channel, self.polarizer
        )

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        code = self.design()
        if dict(sets) != code.sets:
            raise InputError("these are not the sets that TS 38.212 gives for these sizes")
        return code

    def limits(self) -> polarfw.Limits:
        k, n = self.k or 0, self.n or 0
        channel = at_rate(self.channel, k / n)
        law = polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", channel, "x")
        limits = capacity_limits({"w": law.information("x", "bob")}, bob=channel)
        return with_benchmark(limits, n, decodable_bits(law, "x", "bob", n, 1e-3))

    def _parsed_rnti(self) -> int:
        try:
            text = str(self.rnti)
            rnti = int(text, 10 if text.replace("_", "").isdigit() else 0)
        except ValueError:
            rnti = -1
        if not 0 <= rnti < 1 << 16:
            raise InputError("rnti is not valid; give a number from 0 to 65535, or as 0x4601")
        if rnti and self.link != "downlink":
            raise InputError(f"rnti masks only a downlink CRC; drop it for link={self.link}")
        return rnti

    def _segmentation(self, n: int) -> tuple[CodeBlock, int]:
        """The code block of each segment, and their number."""
        k, uplink = self.k or 0, self.link == "uplink"
        segments = 2 if uplink and (k >= 1013 or (k >= 360 and n >= 1088)) else 1
        return CodeBlock(math.ceil(k / segments), n // segments, uplink), segments

    def _is_valid_length(self, n: int) -> bool:
        code_block, _ = self._segmentation(n)
        return code_block.size + code_block.parities <= code_block.sent <= MAX_SENT

    def _crc_mask(self, code_block: CodeBlock) -> Bits:
        """A downlink CRC is taken over 24 ones and the payload, and ends in the RNTI."""
        width = crc_width(code_block.polynomial)
        if self.link != "downlink":
            return np.zeros(width, np.uint8)
        ones = (np.arange(width + code_block.payload) < width).astype(np.uint8)
        rnti_bits = (int(self.rnti) >> np.arange(width)[::-1] & 1).astype(np.uint8)
        return np.asarray(crc_bits(ones[None], code_block.polynomial)[0] ^ rnti_bits)


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Nr]
