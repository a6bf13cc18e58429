"""One antenna each: the interval of the channel gain selects the code."""

from typing import ClassVar, Literal

import attrs
import numpy as np

from polarfw import InputError, param
from polarfw.channels import Qam, complex_normal
from polarfw.typing import Array, Bits, Floats, Mask
from polarfw_sopc.code import Sopc
from polarfw_sopc.codebook import Choice, binary


@attrs.frozen(kw_only=True)
class SopcSiso(Sopc):
    """Rate and frozen bits that follow a Rayleigh gain; no information-theoretic secrecy.

    The gain |h|^2 falls in one of P equally likely intervals, each with its own code and frozen
    pattern. That is a key of only log2(P) bits, so what Eve gets depends on the attack assumed.
    """

    name: ClassVar[str] = "sopc-siso"

    intervals: int | None = param(None, "P; 16, or as many as there are sizes", low=1, high=256)
    threshold: float | None = param(None, "Bhattacharyya threshold; 0.1 if unset", low=0, high=1)
    sizes: tuple[int, ...] | None = param(None, "each interval's K, in place of threshold", low=0)
    eve_gain: Literal["independent", "same"] = param("independent", "same gives Eve Bob's gain")
    correlation: float = param(0.0, "lambda of (13), between the two gains", low=-1, high=1)

    def validate(self) -> None:
        super().validate()
        if self.eve_gain == "same" and self.correlation:
            raise InputError("eve_gain=same leaves nothing to correlate; drop one of them")
        if self.sizes is None:
            threshold = 0.1 if self.threshold is None else self.threshold
            self.set_defaults(intervals=self.intervals or 16, threshold=threshold)
            return
        if self.threshold is not None:
            raise InputError("threshold and sizes both set the codes; give one of them")
        if self.intervals not in (None, len(self.sizes)) or not 1 <= len(self.sizes) <= 256:
            raise InputError(f"there are {len(self.sizes)} sizes; give one for each interval")
        if max(self.sizes) > self.n:
            raise InputError(f"the size {max(self.sizes)} is more than n={self.n}")
        self.set_defaults(intervals=len(self.sizes))

    def surroundings(self) -> tuple[str, ...]:
        return (*super().surroundings(), "eve_gain", "correlation")

    @property
    def eve_has_bobs_gain(self) -> bool:
        return self.eve_gain == "same"

    @property
    def modem(self) -> Qam:
        return Qam(self.qam)

    def edges(self) -> Floats:
        """Quantiles of the exponentially distributed gain |h|^2, by (3)."""
        count = self.intervals or 1
        # Subtracting from 0 makes the first edge 0.0, where negating would make it -0.0.
        return np.asarray(0 - np.log1p(-np.arange(count) / count))

    def information_sets(self) -> list[Mask]:
        return [
            self.best(edge, None if self.sizes is None else self.sizes[p], self.threshold)
            for p, edge in enumerate(self.edges().tolist())
        ]

    def frozen_patterns(self, information: Mask) -> Bits:
        """By (4): the number of frozen bits, in binary."""
        count = int((~information).sum())
        return binary(np.array([count]), count)

    def choice(self, gains: Array) -> Choice:
        sets = np.searchsorted(self.edges(), abs(gains[:, 0, 0]) ** 2, side="right") - 1
        return Choice(sets, np.zeros_like(sets))

    def gain_shape(self, party: str) -> tuple[int, ...]:
        return ()

    def draw_gains(self, frames: int, rng: np.random.Generator) -> dict[str, Array]:
        h, g = complex_normal((2, frames), rng)
        plus, minus = (1 + self.correlation) ** 0.5, (1 - self.correlation) ** 0.5
        own, other = (plus + minus) / 2, (plus - minus) / 2  # the square root of R in (13)
        h, g = own * h + other * g, other * h + own * g
        return {"alice": h, "bob": h, "eve": h if self.eve_gain == "same" else g}
