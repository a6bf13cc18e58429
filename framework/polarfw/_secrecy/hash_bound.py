"""The bounds on what an eavesdropper learns of a hashed message.

For every t, leakage <= E log2(1 + 2^(i - r + t)) + 2^-t / ln 2. Here r is the number of random
bits, and i the eavesdropper's information density. docs/proofs/hashing.md proves that, and
`renyi_bounds` has the advantage.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping, Sequence

from polarfw._base.arrays import Floats
from polarfw._channels.channel_set import worst_in_class
from polarfw._coding.rate_matching import repeated_table
from polarfw._engine.law_scheme import LawScheme
from polarfw._information.density import Density
from polarfw._information.law import Law
from polarfw._information.renyi import RenyiInformation
from polarfw._information.renyi_bounds import (
    advantage_bound,
    fewest_bits,
    noise_for_advantage,
    renyi_advantage,
    renyi_leakage,
)
from polarfw.core.budget import ADVANTAGE, LEAKAGE, SecrecyMeasure
from polarfw.core.parties import Names, as_names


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


def member_bounds(
    law: Law, names: Names, side: Names, looks: Mapping[int, int]
) -> Sequence[HashBounds]:
    """The bounds against an eavesdropper, of which the largest holds.

    A list of channels has one for each member. A single channel, or a class, has one in all.

    Args:
        law: The law of one use.
        names: The variables to hide.
        side: What the eavesdropper has: at most one output, and any variables.
        looks: How many of a frame's symbols are sent once, twice, and so on.

    Example:
        >>> import polarfw
        >>> from polarfw.information import member_bounds
        >>> law = polarfw.scheme("wiretap-hashed", eve="any:[bsc:0.2,bec:0.6]").joint_law
        >>> members = member_bounds(law, "x", "eve", {1: 4096})
        >>> [each.noise_for_advantage(2**-64, 4096) for each in members]
        [1653, 1932]
    """

    def for_one_channel(member: Law) -> HashBounds:
        return HashBounds(
            (repeated_table(table.reshape(len(table), -1), times, True), count, factor)
            for table, factor in member.as_drawn().letters(names, side, upgraded=True)
            for times, count in looks.items()
        )

    def make() -> list[HashBounds]:
        if (capacity := law.class_capacity(side)) is None:
            return [for_one_channel(member) for member in law.members(side)]
        # Repeated bits share the information of all the uses.
        bits, uses = sum(looks.values()), sum(times * count for times, count in looks.items())
        return [HashBounds([(worst_in_class(capacity * uses / bits), bits, 1)], renyi_only=True)]

    return law.memo(("hash bounds", as_names(names), as_names(side), tuple(looks.items())), make)


def frame_looks(scheme: LawScheme, blocks: int) -> dict[int, int]:
    """How many bits of a frame rate matching sends once, twice, and so on."""
    return {times: count * blocks for times, count in scheme.rate_matching.looks().items()}


def noise_against(
    members: Sequence[HashBounds], measure: SecrecyMeasure, budget: float, most: int
) -> int:
    """The fewest random bits that meet a budget against every member, or else `most` + 1."""
    return max(NOISE_NEEDED[measure](each, budget, most) for each in members)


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
