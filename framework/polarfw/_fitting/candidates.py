"""The codes that a fit chooses among, and the decoders that it tries them with."""

import contextlib
import math
from collections.abc import Iterator, Mapping

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._design.budgeted import BudgetScheme
from polarfw._design.layered import LayeredScheme
from polarfw._design.leeway import Leeway
from polarfw._engine.joint.lists import list_sizes
from polarfw.core.chain import crc_width
from polarfw.core.code import Code, Scheme
from polarfw.core.protocols import Decoder
from polarfw.core.roles import Role

CRCS: dict[int, int | str] = {width: width for width in (6, 8, 10, 12, 15, 16)}
CRCS |= {21: "0x302899", 24: 24, 32: 32}
TAPS = "1011011"
TILTS = (0.5, 1.0, 2.0, 4.0)
BENDS = (4.0, 16.0, 32.0)
LONG_BLOCK = 2048
"""From this length on, a few more bits of CRC are not worth a search."""
QUICK_LIST = 32


@attrs.frozen(kw_only=True)
class Style:
    """What a fit chooses besides the sizes."""

    crc: int | str | None = None
    convolution: str | None = None
    tilt: float = 0.0
    bend: float = 1.0
    """How many times the usual divergence a shaped block may have."""

    def __str__(self) -> str:
        parts = [f"{k}={v}" for k, v in (("crc", self.crc), ("convolution", self.convolution)) if v]
        parts += [f"sets that favour heavy rows (tilt {self.tilt:g})"] * (self.tilt > 0)
        parts += [f"{self.bend:g} times the usual divergence"] * (self.bend > 1)
        return ", ".join(parts) or "the usual sets"


class Candidates:
    """A scheme's code for each style, and each boldness of each receiver's output."""

    def __init__(self, scheme: Scheme, decoder: Decoder, fer: float) -> None:
        self.scheme, self.decoder, self.fer = scheme, decoder, fer
        self._size = max(list_sizes(decoder), default=QUICK_LIST)
        self._by, self._styled = "leeway", {Style(): scheme}
        takes_k = "k" in scheme.parameters()
        try:
            self.plain = self._first()
        except InputError:  # a channel that is set by Eb/N0, or a ranking, needs k
            if not takes_k:
                raise
            self._by = "k"
            self.plain = self._first()
        if self._by == "leeway" and self.code(Style(), {"": 20.0}).sets == self.plain.sets:
            self._by = "leeway" if isinstance(scheme, LayeredScheme) else "k" if takes_k else "fer"

    def code(self, style: Style, boldness: Mapping[str, float]) -> Code:
        """The code, with nothing left of how it was chosen."""
        scheme, x = self._scheme(style), min(boldness.values())
        if self._by == "k":
            n = scheme.parameters()["n"]
            room = n - crc_width(getattr(scheme, "polynomial", None))
            k = min(max(round(n / 2 + x * math.sqrt(n) / 2), 1), room)
            scheme = attrs.evolve(scheme, k=k, fer=None)  # type: ignore[misc]
        elif self._by == "fer":
            scheme = attrs.evolve(scheme, fer=min(self.fer * math.exp(x), 1))  # type: ignore[misc]
        errors = {output: math.exp(-own) for output, own in boldness.items()}
        scaled = Leeway(
            errors=errors, clashes=math.exp(-x), divergence=1 / style.bend, tilt=style.tilt
        )
        with scaled.in_force():
            draft = scheme.design()
        scheme = draft.scheme
        if self._by == "leeway" and isinstance(scheme, BudgetScheme) and hasattr(scheme, "k"):
            k = sum(chain.count(Role.MESSAGE) for chain in draft.sets.values())
            scheme = scheme.variant(k=k, fer=None)
        return scheme.build(draft.sets)

    def first_styles(self) -> Iterator[Style]:
        """Styles to start from, the most promising first."""
        if self._size > 1 and not self._has("crc"):
            yield from (Style(crc=CRCS[width]) for width in self._widths())
        yield Style()

    def ladders(self) -> Iterator[list[dict[str, object]]]:
        """Changes of style. Those of a ladder are tried in turn, for as long as each one pays."""
        parties, chains = self.plain.receivers.values(), self.plain.sets.values()
        shaped = any(chain.count(Role.SAMPLED, Role.ARGMAX, Role.DRAWN) for chain in chains)
        secret = any(party.eavesdrops for party in parties)
        if shaped and not secret and getattr(self.scheme, "divergence", None) is None:
            yield [{"bend": bend} for bend in BENDS]
        if self._size == 1:
            return
        if "parity" in getattr(self.decoder, "handles", ()) and not self._has("convolution"):
            yield [{"convolution": TAPS}]
        yield [{"tilt": tilt} for tilt in TILTS]
        if not self._has("crc") and min(chain.n for chain in chains) < LONG_BLOCK:
            yield [{"crc": CRCS.get(width)} for width in (*self._widths()[1:], 0)]

    def stand_in(self, style: Style, *, rough: bool) -> Decoder:
        """A quicker decoder that errs as often; or if `rough`, one that ranks styles alike."""
        decoder = self.decoder
        if not (hasattr(decoder, "adaptive") and attrs.has(type(decoder)) and self._size > 1):
            return decoder
        own = (crc_width(chain.crc) for chain in self.plain.sets.values())
        width = next((width for width, crc in CRCS.items() if crc == style.crc), max(own))
        size = min(self._size, 4 * QUICK_LIST) if rough else self._size
        adaptive = decoder.adaptive or width >= self._safe_width()
        return attrs.evolve(decoder, size=size, adaptive=adaptive)  # type: ignore[misc]

    def _first(self) -> Code:
        """The plain design; or where it has no bits, a bolder one."""
        for x in (0.0, 3.0, 6.0, 9.0):
            with contextlib.suppress(DesignError):
                return self.code(Style(), {"": x})
        self.scheme.design()
        raise DesignError(f"no design of {self.scheme.name} has any bits; try a larger n")

    def _has(self, option: str) -> bool:
        return any(getattr(chain, option) for chain in self.plain.sets.values())

    def _safe_width(self) -> float:
        """A CRC that all the lists of an adaptive decoder pass by chance far less than `fer`."""
        return max(math.log2(self._size) + 8, math.log2(40 / self.fer))

    def _widths(self) -> list[int]:
        """The first safe width, and then shorter ones that differ enough to be told apart."""
        widths = [next((width for width in CRCS if width >= self._safe_width()), 32)]
        for width in reversed(CRCS):
            widths += [width] * (width <= widths[-1] - 3)
        return widths

    def _scheme(self, style: Style) -> Scheme:
        key = Style(crc=style.crc, convolution=style.convolution)
        if key not in self._styled:
            scheme = self.scheme
            changes = {k: v for k in ("crc", "convolution") if (v := getattr(style, k))}
            if isinstance(scheme, LayeredScheme) and scheme.parameters().keys() >= set(changes):
                shares_law = self._by != "k"
                self._styled[key] = (
                    scheme.variant(**changes) if shares_law else attrs.evolve(scheme, **changes)
                )
            else:
                self._styled[key] = scheme.create({**scheme.parameters(), **changes})
        return self._styled[key]
