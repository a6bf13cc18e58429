"""The bounds on what an eavesdropper learns of a hashed message.

For every t, leakage <= E log2(1 + 2^(i - r + t)) + 2^-t / ln 2. Here r is the number of random
bits, and i the eavesdropper's information density. docs/proofs/hashing.md proves that, and
`renyi_bounds` has the advantage.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable

from polarfw._base.arrays import Floats
from polarfw._coding.rate_matching import repeated_table
from polarfw._engine.law_scheme import LawScheme
from polarfw._information.density import Density
from polarfw._information.renyi import RenyiInformation
from polarfw._information.renyi_bounds import (
    advantage_bound,
    fewest_bits,
    noise_for_advantage,
    renyi_advantage,
    renyi_leakage,
)
from polarfw.core.budget import ADVANTAGE, LEAKAGE


class HashBounds:
    """The leakage and the advantage of a hashed message, for any number of random bits.

    For the tables of a source, biased or not, `advantage(n - k - c + 1)` bounds the distance from
    uniform of a key of k bits that is hashed from n bits, after c public bits.

    Args:
        tables: For each kind of use in a frame: its table P(input, eavesdropper's output), its
            number of uses, and a factor on its density, which is 1 unless `Law.letters` gives it.
        renyi_only: Whether to use the Rényi forms alone. They are looser, but hold for every
            channel whose Rényi information is no more than that of the tables.

    Example:
        >>> import polarfw
        >>> from polarfw.information import HashBounds
        >>> tables = [(polarfw.channel("bsc:0.2").table / 2, 4096, 1)]
        >>> bounds = HashBounds(tables)
        >>> bounds.noise_for_advantage(2**-64, 4096), bounds.advantage(1653) <= 2**-64
        (1653, True)
        >>> HashBounds(tables, renyi_only=True).noise_for_advantage(2**-64, 4096)
        1666
    """

    def __init__(
        self, tables: Iterable[tuple[Floats, int, int]], *, renyi_only: bool = False
    ) -> None:
        self._tables, self._renyi_only = list(tables), renyi_only

    @functools.cached_property
    def density(self) -> Density:
        """The law of the information density of the tables."""
        return Density.of_tables(self._tables)

    def leakage(self, noise: float) -> float:
        """Bound the leakage, in bits for a frame, with `noise` private random bits."""
        if self._renyi_only:
            return renyi_leakage(self._information, noise)
        return leakage_bound(self.density, noise)

    def advantage(self, noise: float) -> float:
        """Bound the advantage in a frame, with `noise` private random bits."""
        if self._renyi_only:
            return renyi_advantage(self._information, noise)
        return advantage_bound(self._information, noise)

    def noise_for_leakage(self, leakage: float, most: int) -> int:
        """The fewest random bits that meet a budget: from 1 to `most`, or else `most` + 1."""
        return fewest_bits(self.leakage, leakage, 1, most)

    def noise_for_advantage(self, advantage: float, most: int) -> int:
        """The fewest random bits that meet a budget: from 1 to `most`, or else `most` + 1."""
        if self._renyi_only:
            return fewest_bits(self.advantage, advantage, 1, most)
        return noise_for_advantage(self._information, advantage, most)

    @functools.cached_property
    def _information(self) -> RenyiInformation:
        return RenyiInformation(self._tables)


NOISE_NEEDED = {LEAKAGE: HashBounds.noise_for_leakage, ADVANTAGE: HashBounds.noise_for_advantage}
"""For each measure of secrecy that a hash can meet, the fewest random bits that meet a budget."""


def eve_bounds(
    scheme: LawScheme, layers: tuple[str, ...], side: tuple[str, ...], blocks: int
) -> HashBounds:
    """The bounds for some layers in a frame, against an eavesdropper with this side information."""
    law, looks = scheme.joint_law, scheme.rate_matching.looks()

    def make() -> HashBounds:
        # Rate matching sends `count` bits of a block `times` times each.
        return HashBounds(
            (repeated_table(table.reshape(len(table), -1), times, True), count * blocks, factor)
            for table, factor in law.letters(layers, side, upgraded=True)
            for times, count in looks.items()
        )

    return law.memo(("hash bounds", layers, side, tuple(looks.items()), blocks), make)


def best_slack(density: Density, noise: float) -> float:
    """The t that makes the bound least. Any other would be valid too."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda t: math.log(_bound(density, noise, t)), bounds=(-8, 200), options={"xatol": 1e-3}
    )
    return float(found.x)


def leakage_bound(density: Density, noise: float) -> float:
    """Bound the leakage of a hashed message.

    Args:
        density: The law of what the eavesdropper learns about the codeword.
        noise: The private random bits that the hash has.

    Returns:
        The bound, in bits for a frame.

    Example:
        >>> import polarfw
        >>> from polarfw.information import leakage_bound
        >>> density = polarfw.scheme("wiretap-hashed", n=1024).density()
        >>> round(leakage_bound(density, 371), 2)
        0.01
    """
    return _bound(density, noise, best_slack(density, noise))


def noise_needed(density: Density, leakage: float, n: int) -> int:
    """Find the fewest private random bits with which a hash meets a leakage budget.

    Args:
        density: The law of what the eavesdropper learns about the codeword.
        leakage: The budget, in bits for a frame.
        n: The most bits to try.

    Returns:
        A number from 1 to n, or n + 1 if n bits are too few.

    Example:
        >>> import polarfw
        >>> from polarfw.information import noise_needed
        >>> noise_needed(polarfw.scheme("wiretap-hashed", n=1024).density(), 0.01, 1024)
        371
    """
    return fewest_bits(functools.partial(leakage_bound, density), leakage, 1, n)


def _bound(density: Density, noise: float, t: float) -> float:
    return (density.excess(noise - t) + math.exp2(-t) / math.log(2)) * (1 + 1e-12)
