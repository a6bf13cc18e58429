"""What it costs to put a uniform bit at an index where the law is not quite uniform."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._base.errors import short_repr
from polarfw._coding.rate_matching import ERASED, KNOWN, RateMatching
from polarfw._information.mixture import Mixture, uneven_figures
from polarfw.core.profile import Profile, within
from polarfw.core.protocols import Source

MARGIN = 0.8
"""Where the error rate is only estimated, a design spends this share of `fer`."""


@attrs.frozen(eq=False)
class Freedom:
    """What it costs to put a uniform bit at each index of a variable that is not uniform.

    Args:
        shift: The divergence from the ideal law, in bits, shaped (n,).
        clash: The chance of a value that the law all but forbids, which makes the encoder fail.

    Example:
        >>> import polarfw
        >>> freedom = polarfw.scheme("polar", n=8, channel="z:0.5", p1=0.4).freedom("x")
        >>> freedom.shift.round(3)[[0, 7]]
        array([0.   , 0.204])
    """

    shift: Floats
    clash: Floats
    __repr__ = short_repr

    @classmethod
    def uniform(cls, n: int) -> Freedom:
        """Give the costs for a uniform variable.

        Args:
            n: The block length.

        Returns:
            Costs of 0.
        """
        return cls(np.zeros(n), np.zeros(n))

    @classmethod
    def of(cls, prior: Source, profile: Profile, matching: RateMatching | None = None) -> Freedom:
        """The costs for a variable with this prior.

        Clashes follow the erasure recursion, which is exact for a prior that either fixes the
        bit or leaves it uniform. Odds of about 100 to 1 count as half fixed.

        Args:
            prior: The bit, with the variables that it is drawn from as side information.
            profile: The profile of that source.
            matching: The rate matching, if there is one.

        Returns:
            The costs.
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
    def join(cls, parts: Sequence[Freedom]) -> Freedom:
        """The costs of several variables, one after the other.

        Args:
            parts: The costs of each variable.

        Returns:
            The costs, end to end.
        """
        shifts, clashes = [part.shift for part in parts], [part.clash for part in parts]
        return cls(np.concatenate(shifts), np.concatenate(clashes))

    def affordable(
        self, errors: Floats | float, fer: float, divergence: float, among: Mask | None = None
    ) -> Mask:
        """Choose the most indices for uniform bits within two budgets.

        Args:
            errors: The receiver's error probability at each index.
            fer: The budget for the errors and the clashes.
            divergence: The budget for the shifts, in bits.
            among: A mask of the indices to choose from; by default, all.

        Returns:
            A mask of the indices.
        """
        risk = errors + self.clash
        options = []
        for weight in (1, 0.5, 2, 0.25, 4):
            order = np.argsort(risk * divergence + weight * fer * self.shift, kind="stable")
            fits = within(risk, fer, among, order) & within(self.shift, divergence, among, order)
            options.append(fits)
        return max(options, key=np.count_nonzero)


def usual_divergence(n: int) -> float:
    """Give the default for how far a shaped block may be from its law.

    It keeps the frequencies of the input's values within about 0.005, and leaves the error rate
    alone.

    Args:
        n: The block length.

    Returns:
        The divergence, in bits.

    Example:
        >>> from polarfw.sets import usual_divergence
        >>> usual_divergence(1024)
        0.25
    """
    return min(n / 4096, 1.0)
