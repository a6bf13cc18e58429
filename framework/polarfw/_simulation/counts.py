"""What is measured: raw error counts and leakage, with their rates and 95% intervals."""

from __future__ import annotations

from typing import Literal, TypeAlias

import attrs

from polarfw._params.parameters import Record

Method: TypeAlias = Literal["rank", "log-loss"]


@attrs.frozen
class Counts:
    """What one receiver got wrong.

    Args:
        frames: The frames that were counted.
        frame_errors: Those with a wrong message bit.
        bits: The message bits that were counted.
        bit_errors: Those that were wrong.
        squared_bit_errors: The sum over frames of the squared number of bit errors, which sets the
            BER's interval.
        tallies: Any further sums over the frames, from a receiver that returns an `Agreed`.

    Example:
        >>> from polarfw.experiments import Counts
        >>> counts = Counts(frames=1000, frame_errors=10)
        >>> counts.fer, [round(end, 4) for end in counts.fer_interval]
        (0.01, [0.0048, 0.0183])
    """

    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    squared_bit_errors: int = 0
    tallies: dict[str, int] = attrs.field(factory=dict, kw_only=True, hash=False)

    def __add__(self, other: Counts) -> Counts:
        return Counts(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.bits + other.bits,
            self.bit_errors + other.bit_errors,
            self.squared_bit_errors + other.squared_bit_errors,
            tallies={
                name: self.tallies.get(name, 0) + other.tallies.get(name, 0)
                for name in {**self.tallies, **other.tallies}
            },
        )

    @property
    def fer(self) -> float:
        """The frame error rate."""
        return self.frame_errors / max(self.frames, 1)

    @property
    def ber(self) -> float:
        """The bit error rate."""
        return self.bit_errors / max(self.bits, 1)

    @property
    def fer_interval(self) -> tuple[float, float]:
        """The 95% Clopper-Pearson interval."""
        return clopper_pearson(self.frame_errors, self.frames)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """An approximate 95% interval that allows for errors coming in bursts.

        The bits count as the number of independent trials that has the observed variance.
        """
        ber = self.ber
        variance = self.squared_bit_errors - self.bit_errors**2 / max(self.frames, 1)
        trials = float(self.frames)
        if variance > 0 and self.frames > 1:
            trials = ber * (1 - ber) * self.bits**2 / variance * (1 - 1 / self.frames)
        return clopper_pearson(ber * min(trials, self.bits), min(trials, self.bits))

    def summary(self) -> Record:
        """The counts and what follows from them, as JSON holds them.

        Returns:
            The counts, `fer`, `ber`, and the interval of each.
        """
        return {
            **attrs.asdict(self, filter=lambda _, value: value != {}),
            "fer": self.fer,
            "ber": self.ber,
            "fer_interval": list(self.fer_interval),
            "ber_interval": list(self.ber_interval),
        }


@attrs.frozen
class Measurement:
    """A measured leakage, in bits for a frame.

    Args:
        value: The mean over the frames.
        interval: Its approximate 95% interval.
        method: By "rank" it is the leakage itself. By "log-loss" it is the sum that bounds the
            leakage.
        frames: The number of frames.
        fault: How the channel's samples refute its `upgraded` table, on which the bound rests.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("wiretap", n=256, bob="bec:0.1", eve="bec:0.7")
        >>> measured = polarfw.measure_leakage(code, frames=100)["eve"]
        >>> measured.method, measured.frames
        ('rank', 100)
    """

    value: float
    interval: tuple[float, float]
    method: Method
    frames: int
    fault: str | None = None

    def summary(self) -> Record:
        """The measurement as JSON holds it.

        Returns:
            The fields, with the kind "estimate".
        """
        record = attrs.asdict(self, filter=lambda _, value: value is not None)
        return {**record, "interval": list(self.interval), "kind": "estimate"}


def clopper_pearson(hits: float, trials: float) -> tuple[float, float]:
    """The exact two-sided 95% interval of a binomial proportion."""
    from scipy.special import betaincinv

    low = float(betaincinv(hits, trials - hits + 1, 0.025)) if hits > 0 else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 0.975)) if hits < trials else 1.0
    return low, high
