"""Factors that make a scheme choose more or fewer indices than its budgets say.

A fit, and the search for a proved design, try many designs of a scheme that they know nothing of.
They pass a `CostScale` to `Scheme.design_scaled`. Only the choice of sets sees it.
"""

from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw.core.profile import Profile


@attrs.frozen(kw_only=True)
class CostScale:
    """Factors on what each index costs. A smaller one lets a design take more indices.

    Args:
        errors: The factor on the error probabilities.
        errors_at: Factors that replace it at some channel outputs, by name.
        failure: The factor on the chance that a uniform bit makes the encoder fail.
        divergence: The factor on a uniform bit's divergence from the law.
        tilt: Each doubling of an index's row weight divides its error by e^tilt, as suits a list.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import CostScale
        >>> scheme = polarfw.scheme("polar", n=64, channel="bec:0.25", fer=0.01)
        >>> bolder = scheme.design_scaled(CostScale(errors=0.1))
        >>> bolder.k > scheme.design().k, bolder.figures.fer["bob"].value > 0.01
        (True, True)
    """

    errors: float = 1.0
    errors_at: Mapping[str, float] = attrs.Factory(dict)
    failure: float = 1.0
    divergence: float = 1.0
    tilt: float = 0.0

    def applied(self, profile: Profile, output: str) -> Profile:
        """A profile at a channel output with its errors scaled. It bounds nothing."""
        if not profile.has_figures:
            return profile
        log_weights = _log_row_weights(profile.n)
        tilts = np.exp(self.tilt * (log_weights.mean() - log_weights[: profile.n]))
        factors = self.errors_at.get(output, self.errors) * tilts
        # A punctured index is a coin toss for any decoder, so it must never look better.
        is_coin_toss = profile.error.upper > 0.5 - 1e-9
        return ScaledProfile(profile, np.where(is_coin_toss, np.maximum(factors, 1), factors))


class ScaledProfile(Profile):
    """Costs to choose indices by. Its kind is "estimate", so no bound can be made from it."""

    def __init__(self, true: Profile, factors: Floats) -> None:
        def worse() -> Floats:
            errors = true.error.upper * factors
            return np.array([errors, true.bhattacharyya.upper, true.capacity.lower])

        def better() -> Floats:
            errors = true.error.lower * factors
            return np.array([errors, true.bhattacharyya.lower, true.capacity.upper])

        super().__init__(true.n, "estimate", worse, better)
        self.true_kind = true.kind


def any_estimated(profiles: Iterable[Profile]) -> bool:
    """Whether a polarizer only estimated any of these profiles, before they were scaled."""
    kinds = (each.true_kind if isinstance(each, ScaledProfile) else each.kind for each in profiles)
    return "estimate" in kinds


def _log_row_weights(n: int) -> Floats:
    """The number of ones in each index's binary form, up to the next power of two from n."""
    ones = np.zeros(1)
    while len(ones) < n:
        ones = np.concatenate([ones, ones + 1])
    return ones
