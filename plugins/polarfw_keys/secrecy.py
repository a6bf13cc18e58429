"""What Eve knows of a reading, and what a key from it leaks. docs/proofs/keys.md has the proofs.

A key's *leakage* is its length less its entropy given all that Eve has. That covers both what she
learns of it, and how far it is from uniform.
"""

import functools
import math

import attrs
import numpy as np

from polarfw.channels import Mixture, Source, TableSource
from polarfw.information import Density, leakage_bound, noise_needed
from polarfw.typing import Floats


def symmetrized(source: Source) -> TableSource:
    """The symmetrized source: a uniform bit with the same conditional entropy as this one."""
    tables = source.degraded(), source.upgraded()
    return TableSource(*(np.hstack([table, table[::-1]]) / 2 for table in tables))


@attrs.frozen(slots=False)
class Secrecy:
    """n cells, each a bit with Eve's side information, or else with a stated min-entropy."""

    n: int
    source: Source
    entropy: float | None

    def leakage(self, margin: float) -> float:
        """The bound for a key that is hashed to `margin` bits fewer than were kept secret."""
        if self.entropy is None:
            return leakage_bound(self._density, margin)
        return float(np.logaddexp2(0, self.n * (1 - self.entropy) - margin)) * (1 + 1e-9)

    def margin(self, budget: float) -> int:
        """The least margin that meets a budget, or more than n if none does."""
        if self.entropy is None:
            return noise_needed(self._density, budget, self.n)
        if budget <= 0:
            return self.n + 1
        allowed = math.log2(math.expm1(min(budget, 500) * math.log(2) / (1 + 2e-9)))
        return max(math.ceil(self.n * (1 - self.entropy) - allowed), 1)

    @functools.cached_property
    def shortfall(self) -> float:
        """n less the entropy of the reading given Eve's. A key that is not hashed leaks no more."""
        if self.entropy is not None:
            return self.n * (1 - self.entropy)
        weight, _, d = Mixture.of(self.source.upgraded())
        return float(self.n * (weight @ _capacities(d)) * (1 + 1e-9))

    @functools.cached_property
    def _density(self) -> Density:
        return Density.of(symmetrized(self.source), self.n)


def _capacities(biases: Floats) -> Floats:
    """The capacities of BSCs with crossovers (1 - bias) / 2, accurate for a bias near 0."""
    inner = np.minimum(biases, 1 - 1e-15)
    nats = inner * np.arctanh(inner) + np.log1p(-(inner**2)) / 2
    return np.where(biases > 1 - 1e-6, 1.0, nats / math.log(2))
