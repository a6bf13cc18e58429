"""The checks of a decoder."""

import contextlib
import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Mask
from polarfw._base.errors import InputError
from polarfw._design.api import design
from polarfw._kit.declarations import declaration_faults, refuse_ignored
from polarfw._kit.exchange import Exchange
from polarfw._kit.outcomes import BreachError, Outcome, attempt_all, errs_more, same
from polarfw.core import specs
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.parties import Heard
from polarfw.core.protocols import Decoder

NOISY = (
    (64, 8, "awgn:ebn0=0", 4000),
    (256, 16, "awgn:ebn0=-0.5", 4000),
    (256, 112, "awgn:ebn0=2", 4000),
    (64, 16, "bsc:0.12", 4000),
    (64, 20, "bec:0.45", 4000),
    (64, 20, "z:0.35", 4000),
    (64, 16, "awgn:ebn0=8", 30_000),
    (4096, 2048, "awgn:ebn0=2", 128),
)
"""n, k, the channel and the frames. Low rates show up a cheaper check rule, a quiet channel a rare
fault, and a long code a shortcut that is taken only there."""
_MENDS = {
    "noiseless": "return a Decision with a column for each index in `block.plan.columns[1]`, "
    "and use the known bits in `block.known`",
    "repeats": "copy an input before changing it, and keep nothing between calls",
    "handles": "follow help(polarfw.coding.Block) for that kind of code, or drop it from `handles`",
    "keeps_bounds": "leave out `keeps_bounds`, and error figures will be shown as estimates",
    "shortcuts": "make each capability agree with `decode`, or leave it out",
}


def decoder_outcomes(decoder: Decoder) -> list[Outcome]:
    """Try a decoder on polar codes with and without a CRC. It may refuse any by `InputError`."""
    return declaration_faults(DecoderCapabilities, decoder) or attempt_all(_Trial(decoder), _MENDS)


@attrs.frozen
class _Trial:
    decoder: Decoder

    def noiseless(self) -> str:
        sizes = ((2, 1), (16, 16), (16, 5), (256, 100))
        # On a Z-channel the frozen bits are random, and on the other they are zeros.
        cases = itertools.product(sizes, ("z:0.1", "bsc:0.01"))
        return self._noiseless([{"n": n, "k": k, "channel": c} for (n, k), c in cases])

    def repeats(self) -> str:
        for exchange in self._exchanges(64, n=64, k=24, channel="awgn:ebn0=1"):
            llr = np.float32(2) * exchange.heard["bob"]
            with contextlib.suppress(InputError):
                first, second = (
                    self._right_frames(exchange, given := llr.copy()),
                    self._right_frames(exchange, llr.copy()),
                )
                if not same(given, llr):
                    raise BreachError("it changes the caller's LLRs")
                if not same(first, second):
                    raise BreachError("the same LLRs are decoded in two ways")
        return "the same LLRs give the same bits, and stay as they were"

    def handles(self) -> str:
        refuse_ignored(DecoderCapabilities, self.decoder, ("handles", "rule", "list_sizes"))
        offers = DecoderCapabilities.of(self.decoder)
        claimed, reports = offers.handles, []
        for kind, name, value in (("systematic", "systematic", True), ("shaped", "p1", 0.3)):
            if kind in claimed:
                with contextlib.suppress(_RefusedError):
                    self._noiseless([{"n": 128, "k": 40, "channel": "z:0.1", name: value}])
                    reports.append(kind)
        if "joint" in claimed:
            size = max(offers.list_sizes)
            own = specs.decoder(f"scl:{size},rule={offers.rule}")
            for exchange in self._exchanges(256, n=64, k=24, channel="awgn:ebn0=1"):
                with contextlib.suppress(InputError):
                    if (
                        self._right_frames(exchange) != _Trial(own)._right_frames(exchange)
                    ).mean() > 0.15:
                        raise BreachError(f'it lists "joint", but decides unlike a list of {size}')
        return f"it follows {' and '.join(reports) or 'only plain'} codes"

    def keeps_bounds(self) -> str:
        """Frame by frame against exact SC."""
        refuse_ignored(DecoderCapabilities, self.decoder, ("keeps_bounds",))
        if not DecoderCapabilities.of(self.decoder).keeps_bounds:
            return "no bound is claimed"
        tried = 0
        for n, k, channel, frames in NOISY:
            for exchange in self._exchanges(frames, n=n, k=k, channel=channel):
                with contextlib.suppress(InputError):
                    own, exact = (
                        self._right_frames(exchange),
                        _Trial(specs.decoder(defaults.DECODER))._right_frames(exchange),
                    )
                    tried += 1
                    if errs_more(own, exact):
                        raise BreachError(
                            f"it claims `keeps_bounds`, but at n={n} k={k} channel={channel} it "
                            f"gets {(~own).sum()} of {frames} frames wrong, and exact SC "
                            f"{(~exact).sum()}"
                        )
        if not tried:
            raise BreachError("it claims `keeps_bounds`, but refuses every code that would test it")
        return f"in {tried} cases it errs no more often than exact SC"

    def shortcuts(self) -> str:
        refuse_ignored(DecoderCapabilities, self.decoder, ("first_pass",))
        offers = DecoderCapabilities.of(self.decoder)
        for exchange in self._exchanges(1024, n=64, k=24, channel="awgn:ebn0=1"):
            with contextlib.suppress(InputError):
                if offers.first_pass is not None:
                    self._check_first_pass(exchange, *offers.first_pass)
                if offers.takes_raw is not None and offers.takes_raw(Heard(exchange.heard["bob"])):
                    self._check_any_scale(exchange)
        if offers.with_list is not None:
            sizes = DecoderCapabilities.of(offers.with_list(2, False)).list_sizes
            if max(sizes) != 2:
                raise BreachError(f"for a list of 2, `with_list` gives the lists {sizes}")
        return "no test refutes its other capabilities"

    def _check_first_pass(self, exchange: Exchange, exact: bool, step: float | None) -> None:
        rule = "exact" if exact else "minsum"
        spec = f"sc:rule={rule}" if step is None else f"sc:rule={rule},bits=8,step={step}"
        lost = _Trial(specs.decoder(spec))._right_frames(exchange) & ~self._right_frames(exchange)
        if lost.sum() > 1:  # rounding may break a near tie the other way
            raise BreachError(
                f"it claims `first_pass`, but gets {lost.sum()} frames wrong that {spec} gets right"
            )

    def _check_any_scale(self, exchange: Exchange) -> None:
        y = exchange.heard["bob"]
        if (self._right_frames(exchange, y / 16) != self._right_frames(exchange, y * 16)).sum() > 1:
            raise BreachError("`takes_raw` is true of BPSK samples, but their scale matters to it")

    def _noiseless(self, cases: list[dict[str, object]]) -> str:
        tried, refusal = 0, ""
        for case in cases:
            for exchange, scale in itertools.product(self._exchanges(5, **case), (1, 30, np.inf)):
                try:
                    right = self._right_frames(
                        exchange, np.where(exchange.sent["x"], -scale, scale)
                    )
                except InputError as error:
                    if "must return a Decision" in str(error):
                        raise BreachError(error) from None
                    refusal = str(error)
                    continue
                if not right.all():
                    words = " ".join(f"{name}={value}" for name, value in case.items())
                    raise BreachError(
                        f"at {words}, it fails a noiseless word with LLRs of +-{scale}"
                    )
                tried += 1
        if not tried:
            raise _RefusedError(f"it refuses every code that was tried: {refusal}")
        return f"it decodes words with no noise, in {tried} cases"

    @staticmethod
    def _exchanges(frames: int, **parameters: object) -> Iterator[Exchange]:
        for crc in (None, 6):
            with contextlib.suppress(InputError):  # no room for the CRC
                code = design(defaults.PLAIN_SCHEME, crc=crc, **parameters)
                yield Exchange.of(code, 1, frames)

    def _right_frames(self, exchange: Exchange, llr: Array | None = None) -> Mask:
        bob = exchange.code.receivers["bob"]
        heard = (
            exchange.output(bob) if llr is None else Heard(np.asarray(llr, np.float32), soft=True)
        )
        decoded = exchange.decode(bob, heard, decoder=self.decoder)
        right = (decoded["w"] == exchange.messages["w"]).all(axis=1)
        return np.asarray(right if decoded.ok is None else right & decoded.ok)  # the CRC's bits too


class _RefusedError(BreachError):
    """The decoder took none of the codes."""
