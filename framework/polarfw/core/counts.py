"""What a simulation measures: raw error counts, with their rates and 95% intervals."""

from __future__ import annotations

import attrs
import numpy as np

from polarfw._base.arrays import Array
from polarfw._params.parameters import Record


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
        tallies: Any further sums over the frames, such as the bits that a key discloses.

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

    @classmethod
    def from_bit_errors(cls, wrong: Array, *, frames: int, bits: int) -> Counts:
        """From each frame's number of wrong bits. `wrong` may leave out frames that have none."""
        wrong = np.asarray(wrong, np.int64)
        return cls(frames, int(np.count_nonzero(wrong)), bits, int(wrong.sum()), int(wrong @ wrong))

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
        """The counts, `fer`, `ber` and the interval of each, as JSON holds them."""
        return {
            **attrs.asdict(self, filter=lambda _, value: value != {}),
            "fer": self.fer,
            "ber": self.ber,
            "fer_interval": list(self.fer_interval),
            "ber_interval": list(self.ber_interval),
        }


def clopper_pearson(hits: float, trials: float) -> tuple[float, float]:
    """The exact two-sided 95% interval of a binomial proportion."""
    from scipy.special import betaincinv

    low = float(betaincinv(hits, trials - hits + 1, 0.025)) if hits > 0 else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 0.975)) if hits < trials else 1.0
    return low, high
