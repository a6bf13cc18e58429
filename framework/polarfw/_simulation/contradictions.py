"""Measurements that refute a bound, by more than chance would.

A bound rests on what channels, polarizers and decoders claim of themselves, so one can be false.
The error bound is nearly tight, and a 95% interval would often lie above it: the tests here are
far stricter.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Literal

import attrs

from polarfw._simulation.measurement import Measurement
from polarfw.core.code import Code
from polarfw.core.counts import Counts

FALSE_ALARM = 1e-6
"""A true bound is called false about this often."""
HALF_WIDTHS = 2.5
"""How many half-widths of a 95% interval make that chance."""


@attrs.frozen
class Contradiction:
    """A bound, and the measurement that refutes it."""

    figure: Literal["fer", "leakage"]
    receiver: str
    bound: float
    measured: float
    message: str = attrs.field()

    @message.default
    def _message(self) -> str:
        what = "frame error rate" if self.figure == "fer" else "leakage, in bits a frame,"
        return (
            f"A BOUND IS FALSE: the {what} of {self.receiver} was measured as {self.measured:.3g}, "
            f"which contradicts its bound of {self.bound:.3g}. Do not trust this code: a channel's "
            "tables, the polarizer, the decoder or the scheme claims what it does not keep"
        )


def error_contradictions(code: Code, receivers: Mapping[str, Counts]) -> Iterator[Contradiction]:
    """The error bounds that these counts refute."""
    from scipy.special import betainc

    for name, counts in receivers.items():
        figure, errors = code.figures.fer.get(name), counts.frame_errors
        if figure is None or figure.kind == "estimate" or not errors:
            continue
        if betainc(errors, counts.frames - errors + 1, min(figure.value, 1)) < FALSE_ALARM:
            yield Contradiction("fer", name, figure.value, counts.fer)


def leakage_contradictions(
    code: Code, measured: Mapping[str, Measurement]
) -> Iterator[Contradiction]:
    """The leakage bounds that these measurements refute. Only rank can refute a lower one."""
    for name, found in measured.items():
        figure = code.figures.leakage.get(name)
        if figure is None or figure.kind == "estimate":
            continue
        least, most = (found.value + HALF_WIDTHS * (end - found.value) for end in found.interval)
        if found.method == "log-loss":  # a rare large loss may be missing from the sample
            least *= max(1 + math.log(FALSE_ALARM) * math.log2(found.frames) / found.frames, 0.5)
        # A log-loss sum may pass the message's size, where the bound stops; and it is rounded.
        bits = sum(code.messages[message].bits for message in code.receivers[name].messages)
        if min(least, bits) > figure.value * (1 + 1e-4) + 1e-8 * code.channel_uses:
            yield Contradiction("leakage", name, figure.value, found.value)
        elif found.method == "rank" and figure.lower and most < figure.lower * (1 - 1e-4):
            yield Contradiction("leakage", name, figure.lower, found.value)
        elif found.fault is not None:
            message = (
                f"A BOUND IS FALSE: the leakage bound of {name} rests on a table that its "
                f"channel's samples refute. Do not trust this code: {found.fault}"
            )
            yield Contradiction("leakage", name, figure.value, found.value, message)
