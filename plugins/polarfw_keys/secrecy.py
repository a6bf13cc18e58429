"""What Eve knows of a reading, and what a key from it leaks. docs/proofs/keys.md has the proofs.

A key's *leakage* is its length less its entropy given all that Eve has. That covers both what she
learns of it, and how far it is from uniform. Its *advantage* covers both too: it is the total
variation between the key with all that Eve has, and a fresh uniform key with the same.
"""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from polarfw import Law
from polarfw.channels import Mixture, Source, TableSource
from polarfw.information import HashBounds, member_bounds
from polarfw.typing import Floats


def symmetrized(source: Source) -> TableSource:
    """The symmetrized source: a uniform bit with the same conditional entropy as this one."""
    tables = source.degraded(), source.upgraded()
    return TableSource(*(np.hstack([table, table[::-1]]) / 2 for table in tables))


@attrs.frozen(slots=False)
class Secrecy:
    """n cells, each a bit with Eve's side information, or else with a stated min-entropy.

    `law` has the bit "x", and `side` names her output, if she has one. Against a set of channels,
    each figure is the largest over its members.
    """

    n: int
    law: Law
    side: tuple[str, ...]
    entropy: float | None

    @property
    def sources(self) -> list[Source]:
        """The bit with her side information, for each named member of her set."""
        return [member.source("x", self.side) for member in self.law.members(self.side)]

    def leakage(self, margin: float) -> float:
        """The bound for a key that is hashed to `margin` bits fewer than were kept secret."""
        if self.entropy is None:
            return max(bounds.leakage(margin) for bounds in self._bounds)
        return float(np.logaddexp2(0, self.n * (1 - self.entropy) - margin)) * (1 + 1e-9)

    def margin(self, budget: float) -> int:
        """The least margin that meets a budget, or more than n if none does."""
        if self.entropy is None:
            return max(bounds.noise_for_leakage(budget, self.n) for bounds in self._bounds)
        if budget <= 0:
            return self.n + 1
        allowed = math.log2(math.expm1(min(budget, 500) * math.log(2) / (1 + 2e-9)))
        return max(math.ceil(self.n * (1 - self.entropy) - allowed), 1)

    def advantage(self, margin: float) -> float:
        """The bound for a key that is hashed to `margin` bits fewer than were kept secret."""
        leftover = math.exp2(min(max((self.shortfall - margin) / 2 - 1, -1000), 0)) * (1 + 1e-9)
        if self.entropy is not None:
            return leftover
        # For independent cells `leftover` is no bound. It is a floor, by which the figure also
        # pays for publishing the parameters that `key measure` took from the reading.
        return max(leftover, *(bounds.advantage(margin + 1) for bounds in self._bounds))

    def margin_for_advantage(self, budget: float) -> int:
        """The least margin that meets a budget, or more than n if none does."""
        least = max(math.ceil(self.shortfall - 2 * math.log2(2 * budget / (1 + 2e-9))), 1)
        if self.entropy is not None:
            return least
        needed = max(bounds.noise_for_advantage(budget, self.n + 1) for bounds in self._bounds)
        return max(needed - 1, least)

    def unhashed_advantage(self, refusal: float) -> float:
        """The bound for a key with no hash, if the health tests refuse with that chance."""
        distance = math.sqrt(self.shortfall * math.log(2) / 2)  # Pinsker's inequality
        if self.entropy is not None:
            # A stated entropy does not bound the refusals, except as those of a uniform reading.
            refusal += distance
        return (distance + refusal) * (1 + 1e-9)

    @functools.cached_property
    def shortfall(self) -> float:
        """n less the entropy of the reading given Eve's. A key that is not hashed leaks no more."""
        if self.entropy is not None:
            return self.n * (1 - self.entropy)
        if (capacity := self.law.class_capacity(self.side)) is not None:
            return self.n * capacity * (1 + 1e-9)
        mixtures = (Mixture.of(source.upgraded()) for source in self.sources)
        most = max(weight @ _capacities(d) for weight, _, d in mixtures)
        return float(self.n * most * (1 + 1e-9))

    @functools.cached_property
    def _bounds(self) -> Sequence[HashBounds]:
        if self.law.class_capacity(self.side) is not None:
            return member_bounds(self.law, "x", self.side, {1: self.n})
        return [HashBounds([(symmetrized(each).upgraded(), self.n, 1)]) for each in self.sources]


def _capacities(biases: Floats) -> Floats:
    """The capacities of BSCs with crossovers (1 - bias) / 2, accurate for a bias near 0."""
    inner = np.minimum(biases, 1 - 1e-15)
    nats = inner * np.arctanh(inner) + np.log1p(-(inner**2)) / 2
    return np.where(biases > 1 - 1e-6, 1.0, nats / math.log(2))
