"""Orders of the indices that need no channel. They have no figures, and so serve only `k`."""

from typing import ClassVar

import attrs
import numpy as np

from polarfw import Profile, param
from polarfw.channels import Component, Source
from polarfw.typing import Floats

USUAL_BETA = 2**0.25


def weights(n: int, beta: float) -> Floats:
    """For each index, the sum of beta^j over its set bits j.

    >>> weights(4, 3)
    array([0., 1., 3., 4.])
    """
    weight, term = np.zeros(1), 1.0
    while len(weight) < n:
        weight, term = np.concatenate([weight, weight + term]), term * beta
    return weight


@attrs.frozen
class BetaExpansion(Component):
    """A ranking by the sum of beta^j over an index's set bits j; it needs k."""

    name: ClassVar[str] = "beta"
    paper: ClassVar[str] = (
        'He et al., "Beta-Expansion: A Theoretical Framework for Fast and Recursive Construction '
        'of Polar Codes"'
    )
    beta: float = param(USUAL_BETA, "the base; 2^(1/4) suits Gaussian noise", low=1, high=2)

    def polarize(self, source: Source, n: int) -> Profile:
        return Profile.ranked(np.argsort(weights(n, self.beta), kind="stable")[::-1])


@attrs.frozen
class ReedMuller(Component):
    """A ranking by the weight of an index's row, with ties broken as by beta; it needs k."""

    name: ClassVar[str] = "reed-muller"

    def polarize(self, source: Source, n: int) -> Profile:
        return Profile.ranked(np.lexsort((weights(n, USUAL_BETA), weights(n, 1)))[::-1])
