"""What it costs to put a uniform bit at an index where the law is not quite uniform."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._base.errors import short_repr
from polarfw._coding.rate_matching import ERASED, KNOWN, RateMatching
from polarfw._information.mixture import Mixture, uneven_figures
from polarfw.core.cost_scale import CostScale
from polarfw.core.profile import Profile, select_within_budget
from polarfw.core.protocols import Source

MARGIN = 0.8
"""Where the error rate is only estimated, a design spends this share of `fer`."""


@attrs.frozen(eq=False)
class UniformBitCost:
    """What it costs to put a uniform bit at each index of a variable that is not uniform.

    Args:
        divergence: The divergence from the ideal law, in bits, shaped (n,).
        failure: The chance of a value that the law all but forbids, which makes the encoder fail.

    Example:
        >>> import polarfw
        >>> cost = polarfw.scheme("polar", n=8, channel="z:0.5", p1=0.4).uniform_bit_cost("x")
        >>> cost.divergence.round(3)[[0, 7]]
        array([0.   , 0.204])
    """

    divergence: Floats
    failure: Floats
    __repr__ = short_repr

    @classmethod
    def uniform(cls, n: int) -> Self:
        """The costs for a uniform variable of n indices, which are all 0."""
        return cls(np.zeros(n), np.zeros(n))

    @classmethod
    def of(cls, prior: Source, profile: Profile, matching: RateMatching | None = None) -> Self:
        """The costs for a variable with this prior.

        Failures follow the erasure recursion, which is exact for a prior that either fixes the
        bit or leaves it uniform. Odds of about 100 to 1 count as half fixed.

        Args:
            prior: The bit, with the variables that it is drawn from as side information.
            profile: The profile of that source.
            matching: The rate matching, if there is one.
        """
        weight, _, bias = Mixture.of(prior.degraded())
        fixed = min(float(weight @ bias**32), 1.0)
        erasure = Mixture(np.array([fixed, 1 - fixed]), np.array([0, 0.5]), np.array([1.0, 0]))
        if matching is None or matching.is_plain:
            _, _, chance_fixed = erasure.erasure_figures(profile.n)
        else:
            # A position of the codeword is shortened (0), punctured (1) or sent (2).
            kinds = [Mixture.of(KNOWN.worse), Mixture.of(ERASED.worse), erasure]
            kind_at = 1 + np.minimum(matching.counts, 1) - matching.is_shortened
            _, _, chance_fixed = uneven_figures(kinds, kind_at)
        divergence = profile.capacity.upper
        return cls(divergence, np.minimum(chance_fixed, divergence) / 2)

    @classmethod
    def join(cls, parts: Sequence[UniformBitCost]) -> Self:
        """The costs of several variables, end to end."""
        divergence = np.concatenate([part.divergence for part in parts])
        return cls(divergence, np.concatenate([part.failure for part in parts]))

    def scaled(self, scale: CostScale) -> Self:
        """These costs as a choice of sets sees them under a scale."""
        return type(self)(self.divergence * scale.divergence, self.failure * scale.failure)

    def affordable(
        self, errors: Floats | float, fer: float, divergence: float, among: Mask | None = None
    ) -> Mask:
        """Choose the most indices for uniform bits within two budgets.

        Args:
            errors: The receiver's error probability at each index.
            fer: The budget for those errors and the encoder's failures.
            divergence: The budget for the divergence, in bits.
            among: A mask of the indices to choose from; by default, all.

        Returns:
            A mask of the indices.
        """
        risk = errors + self.failure
        options = []
        # Each weight trades one budget against the other in another way.
        for weight in (1, 0.5, 2, 0.25, 4):
            order = np.argsort(risk * divergence + weight * fer * self.divergence, kind="stable")
            reliable = select_within_budget(risk, fer, among, order)
            near_law = select_within_budget(self.divergence, divergence, among, order)
            options.append(reliable & near_law)
        return max(options, key=np.count_nonzero)


@attrs.frozen(eq=False, repr=False)
class Freedom(UniformBitCost):
    """The released name of `UniformBitCost`, with the released names of its two fields.

    Example:
        >>> from polarfw.sets import Freedom
        >>> Freedom.uniform(2).shift
        array([0., 0.])
    """

    divergence: Floats = attrs.field(alias="shift")
    failure: Floats = attrs.field(alias="clash")

    @property
    def shift(self) -> Floats:
        """The released name of `divergence`."""
        return self.divergence

    @property
    def clash(self) -> Floats:
        """The released name of `failure`."""
        return self.failure


def usual_divergence(n: int) -> float:
    """The default for how far a shaped block of n indices may be from its law, in bits.

    It keeps the frequencies of the input's values within about 0.005, and leaves the error rate
    alone.

    Example:
        >>> from polarfw.sets import usual_divergence
        >>> usual_divergence(1024)
        0.25
    """
    return min(n / 4096, 1.0)
