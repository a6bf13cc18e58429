"""The polar codes of 5G New Radio."""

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

PAYLOADS = {"uplink": (12, 1706), "downlink": (12, 140), "broadcast": (32, 32)}
USUAL_SIZES = {"uplink": (64, 216), "downlink": (40, 432), "broadcast": (32, 864)}
MOST_SENT = 8192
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
        # This is checked on the text as typed, which would otherwise be read with an exponent.
        if isinstance(self.rnti, str) and re.fullmatch(r"\d\d[eE]\d|\d[eE]\d\d", self.rnti):
            raise InputError(f"rnti={self.rnti} looks hexadecimal; write rnti=0x{self.rnti}")
        super().__attrs_post_init__()

    def validate(self) -> None:
        usual = USUAL_SIZES[self.link]
        k, n = (usual[0] if self.k is None else self.k), (usual[1] if self.n is None else self.n)
        self.set_defaults(k=k, n=n, rnti=self._identity())
        if self.link == "broadcast" and (k, n) != usual:
            raise InputError("link=broadcast has k=32 and n=864 only; leave both out")
        low, high = PAYLOADS[self.link]
        if not low <= k <= high:
            short = "; pad a shorter one with zeros" if self.link == "downlink" else ""
            raise InputError(
                f"k={k} is no {self.link} payload of a polar code; give k from {low} to {high}"
                + short * (k < low)
            )
        if not self._allows(n):
            sizes = [each for each in range(2 * MOST_SENT + 2) if self._allows(each)]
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
        form, segments = self._form(self.n or 0)
        return NrCode(self, form, segments, self._mask(form), self.channel, self.polarizer)

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        if dict(sets) != (code := self.design()).sets:
            raise InputError("these are not the sets that TS 38.212 gives for these sizes")
        return code

    def limits(self) -> polarfw.Limits:
        k, n = self.k or 0, self.n or 0
        channel = at_rate(self.channel, k / n)
        law = polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", channel, "x")
        limits = capacity_limits({"w": law.information("x", "bob")}, bob=channel)
        return with_benchmark(limits, n, decodable_bits(law, "x", "bob", n, 1e-3))

    def _identity(self) -> int:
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

    def _form(self, n: int) -> tuple[CodeBlock, int]:
        """The code block of each segment, and their number."""
        k, uplink = self.k or 0, self.link == "uplink"
        segments = 2 if uplink and (k >= 1013 or (k >= 360 and n >= 1088)) else 1
        return CodeBlock(-(-k // segments), n // segments, uplink), segments

    def _allows(self, n: int) -> bool:
        form, _ = self._form(n)
        return form.size + form.parities <= form.sent <= MOST_SENT

    def _mask(self, form: CodeBlock) -> Bits:
        """A downlink CRC is taken over 24 ones and the payload, and ends in the RNTI."""
        width = crc_width(form.polynomial)
        if self.link != "downlink":
            return np.zeros(width, np.uint8)
        ones = (np.arange(width + form.payload) < width).astype(np.uint8)
        identity = (int(self.rnti) >> np.arange(width)[::-1] & 1).astype(np.uint8)
        return np.asarray(crc_bits(ones[None], form.polynomial)[0] ^ identity)


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Nr]
