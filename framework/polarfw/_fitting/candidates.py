"""The codes that a fit chooses among, and the decoders that it tries them with."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from typing import Literal

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._design.advice import changed
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.chain import crc_width
from polarfw.core.code import Code, Scheme
from polarfw.core.cost_scale import CostScale
from polarfw.core.later_methods import later_method
from polarfw.core.protocols import Decoder
from polarfw.core.roles import Role
from polarfw.core.scheme_capabilities import SchemeCapabilities

CRCS: dict[int, int | str] = {width: width for width in (6, 8, 10, 12, 15, 16)}
CRCS |= {21: "0x302899", 24: 24, 32: 32}
TAPS = "1011011"
TILTS = (0.5, 1.0, 2.0, 4.0)
DIVERGENCE_FACTORS = (4.0, 16.0, 32.0)
LONG_BLOCK = 2048
"""From this length on, a few more bits of CRC are not worth a search."""
QUICK_LIST = 32


@attrs.frozen(kw_only=True)
class Style:
    """What a fit chooses besides the sizes."""

    crc: int | str | None = None
    convolution: str | None = None
    tilt: float = 0.0
    divergence_factor: float = 1.0
    """How many times the usual divergence a shaped block may have."""

    def __str__(self) -> str:
        parts = []
        if self.crc:
            parts.append(f"crc={self.crc}")
        if self.convolution:
            parts.append(f"convolution={self.convolution}")
        if self.tilt > 0:
            parts.append(f"sets that favour heavy rows (tilt {self.tilt:g})")
        if self.divergence_factor > 1:
            parts.append(f"{self.divergence_factor:g} times the usual divergence")
        return ", ".join(parts) or "the usual sets"


class Candidates:
    """A scheme's code for each style, and each boldness of each receiver's output.

    At a boldness of x, a design may make e^x times the errors that its budget allows. It is made
    so by a scale on its costs; or, if the scheme does not follow one, by its `k` or its `fer`.
    """

    def __init__(self, scheme: Scheme, decoder: Decoder, fer: float) -> None:
        self.scheme, self.decoder, self.fer = scheme, decoder, fer
        self._capabilities = SchemeCapabilities.of(scheme)
        self._offers = DecoderCapabilities.of(decoder)
        self._size = max(self._offers.joint_list_sizes, default=QUICK_LIST)
        self._styled = {Style(): scheme}
        self._sized_by: Literal["scale", "k", "fer"] = "scale"
        try:
            boldness, self.plain = self._first()
        except InputError:  # A channel that is set by Eb/N0, or a ranking, needs k.
            if not self._capabilities.takes_k:
                raise
            self._sized_by = "k"
            _, self.plain = self._first()
        else:
            if not self._follows_scale(boldness):
                self._sized_by = "k" if self._capabilities.takes_k else "fer"

    def code(self, style: Style, boldness: Mapping[str, float]) -> Code:
        """The code at a boldness for each channel output. The key "" stands for all others."""
        scheme, least = self._scheme(style), min(boldness.values())
        if self._sized_by == "k":
            own = SchemeCapabilities.of(scheme)
            n = own.n or self.plain.channel_uses
            k = max(round(n / 2 + least * math.sqrt(n) / 2), 1)
            k = min(k, n - crc_width(own.crc_polynomial))
            scheme = attrs.evolve(scheme, k=k, fer=None)  # type: ignore[misc]
        elif self._sized_by == "fer":
            fer = min(self.fer * math.exp(least), 1)
            return attrs.evolve(scheme, fer=fer).design()  # type: ignore[misc]
        scale = CostScale(
            errors=math.exp(-boldness.get("", 0)),
            errors_at={output: math.exp(-x) for output, x in boldness.items()},
            failure=math.exp(-least),
            divergence=1 / style.divergence_factor,
            tilt=style.tilt,
        )
        code = later_method(scheme, Scheme.design_scaled)(scale)
        if self._sized_by == "scale" and self._capabilities.k_counts_message_indices:
            k = sum(chain.count(Role.MESSAGE) for chain in code.sets.values())
            blocks = SchemeCapabilities.of(scheme).blocks or 1
            return changed(code.scheme, {"k": k // blocks, "fer": None}).build(code.sets)
        return code

    def first_styles(self) -> Iterator[Style]:
        """Styles to start from, the most promising first."""
        if self._size > 1 and not self._has_crc():
            yield from (Style(crc=CRCS[width]) for width in self._widths())
        yield Style()

    def ladders(self) -> Iterator[list[dict[str, object]]]:
        """Changes of style. Those of a ladder are tried in turn, for as long as each one pays."""
        parties, chains = self.plain.receivers.values(), self.plain.sets.values()
        shaped = any(chain.count(Role.SAMPLED, Role.ARGMAX, Role.DRAWN) for chain in chains)
        secret = any(party.eavesdrops for party in parties)
        if shaped and not secret and self._capabilities.divergence is None:
            yield [{"divergence_factor": factor} for factor in DIVERGENCE_FACTORS]
        if self._size == 1:
            return
        if "parity" in self._offers.handles and not self._has_convolution():
            yield [{"convolution": TAPS}]
        yield [{"tilt": tilt} for tilt in TILTS]
        if not self._has_crc() and min(chain.n for chain in chains) < LONG_BLOCK:
            yield [{"crc": CRCS.get(width)} for width in (*self._widths()[1:], 0)]

    def stand_in(self, style: Style, *, rough: bool) -> Decoder:
        """A quicker decoder that errs as often; or if `rough`, one that ranks styles alike."""
        if self._offers.with_list is None or self._size == 1:
            return self.decoder
        own = (crc_width(chain.crc) for chain in self.plain.sets.values())
        width = next((width for width, crc in CRCS.items() if crc == style.crc), max(own))
        size = min(self._size, 4 * QUICK_LIST) if rough else self._size
        return self._offers.with_list(size, width >= self._safe_width())

    def _first(self) -> tuple[float, Code]:
        """The plain design, or where that has no bits a bolder one, with its boldness."""
        for boldness in (0.0, 3.0, 6.0, 9.0):
            with contextlib.suppress(DesignError):
                return boldness, self.code(Style(), {"": boldness})
        self.scheme.design()  # Its refusal has the better advice.
        raise DesignError(f"no design of {self.scheme.name} has any bits", advice="try a larger n")

    def _follows_scale(self, plain_boldness: float) -> bool:
        """Whether a scale changes the sets, and no scale leaves them as `design` makes them."""
        if self.code(Style(), {"": 20.0}).sets == self.plain.sets:
            return False
        if plain_boldness > 0 or self._capabilities.proves_errors:
            return True
        try:
            return self.scheme.design().sets == self.plain.sets
        except DesignError:
            return True

    def _has_crc(self) -> bool:
        return any(chain.crc for chain in self.plain.sets.values())

    def _has_convolution(self) -> bool:
        return any(chain.convolution for chain in self.plain.sets.values())

    def _safe_width(self) -> float:
        """A CRC that all the lists of an adaptive decoder pass by chance far less than `fer`."""
        return max(math.log2(self._size) + 8, math.log2(40 / self.fer))

    def _widths(self) -> list[int]:
        """The first safe width, and then shorter ones that differ enough to be told apart."""
        widths = [next((width for width in CRCS if width >= self._safe_width()), 32)]
        for width in reversed(CRCS):
            if width <= widths[-1] - 3:
                widths.append(width)
        return widths

    def _scheme(self, style: Style) -> Scheme:
        """The scheme with a style's CRC and convolution."""
        key = Style(crc=style.crc, convolution=style.convolution)
        if key not in self._styled:
            options = {"crc": style.crc, "convolution": style.convolution}
            changes = {name: value for name, value in options.items() if value}
            if self._sized_by == "scale" and changes.keys() <= self.scheme.parameters().keys():
                self._styled[key] = changed(self.scheme, changes)
            else:
                self._styled[key] = self.scheme.create({**self.scheme.parameters(), **changes})
        return self._styled[key]
