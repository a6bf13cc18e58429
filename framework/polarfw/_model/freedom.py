"""What it costs to put a uniform bit at an index where the law is not quite uniform."""

from collections.abc import Sequence

import attrs
import numpy as np

from polarfw._model.matching import ERASED, KNOWN, RateMatching
from polarfw._model.mixture import Mixture, uneven_figures
from polarfw.core.arrays import Floats, Mask
from polarfw.core.profile import Profile, within
from polarfw.core.protocols import Source

MARGIN = 0.8
"""Where the error rate is only estimated, a design spends this share of `fer`."""


@attrs.frozen(eq=False)
class Freedom:
    """Two costs for each index. Both are zero where the variable is uniform."""

    shift: Floats
    """The divergence from the ideal law, in bits."""
    clash: Floats
    """The chance of a value that the prior (nearly) forbids, which makes the encoder fail."""

    @classmethod
    def uniform(cls, n: int) -> "Freedom":
        """No cost anywhere."""
        return cls(np.zeros(n), np.zeros(n))

    @classmethod
    def of(cls, prior: Source, profile: Profile, matching: RateMatching | None = None) -> "Freedom":
        """The costs for a variable with this prior.

        Clashes follow the erasure recursion, which is exact for a prior that either fixes the
        bit or leaves it uniform. Odds of about 100 to 1 count as half fixed.
        """
        weight, _, d = Mixture.of(prior.degraded())
        fixed = min(float(weight @ d**32), 1.0)
        erasure = Mixture(np.array([fixed, 1 - fixed]), np.array([0, 0.5]), np.array([1.0, 0]))
        shift = profile.capacity.upper
        if matching is None or matching.is_plain:
            return cls(shift, np.minimum(erasure.erasure_figures(profile.n)[2], shift) / 2)
        kinds = [Mixture.of(KNOWN.worse), Mixture.of(ERASED.worse), erasure]
        rows = uneven_figures(kinds, 1 + np.minimum(matching.counts, 1) - matching.is_shortened)
        return cls(shift, np.minimum(rows[2], shift) / 2)

    @classmethod
    def join(cls, parts: Sequence["Freedom"]) -> "Freedom":
        """The costs of several variables, one after the other."""
        shifts, clashes = [part.shift for part in parts], [part.clash for part in parts]
        return cls(np.concatenate(shifts), np.concatenate(clashes))

    def affordable(
        self, errors: Floats | float, fer: float, divergence: float, among: Mask | None = None
    ) -> Mask:
        """The most indices whose errors and clashes fit `fer`, and whose shifts `divergence`."""
        risk = errors + self.clash
        options = []
        for weight in (1, 0.5, 2, 0.25, 4):
            order = np.argsort(risk * divergence + weight * fer * self.shift, kind="stable")
            fits = within(risk, fer, among, order) & within(self.shift, divergence, among, order)
            options.append(fits)
        return max(options, key=np.count_nonzero)


def usual_divergence(n: int) -> float:
    """Bits a block that leave the letters' frequencies within about 0.005, and the FER alone."""
    return min(n / 4096, 1.0)
