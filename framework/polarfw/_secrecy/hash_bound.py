"""The leakage bound of a hashed message, which docs/proofs/hashing.md proves.

For every t, leakage <= E log2(1 + 2^(i - r + t)) + 2^-t / ln 2. Here r is the number of random
bits, and i the eavesdropper's information density.
"""

from __future__ import annotations

import bisect
import math

from polarfw._coding.rate_matching import repeated_table
from polarfw._engine.law_scheme import LawScheme
from polarfw._information.density import Density
from polarfw.core.budget import LEAKAGE


def eve_density(
    scheme: LawScheme, layers: tuple[str, ...], side: tuple[str, ...], blocks: int
) -> Density:
    """The density of some layers in a frame, for an eavesdropper with this side information."""
    law, looks = scheme.joint_law, scheme.rate_matching.looks()

    def make() -> Density:
        # Rate matching sends `count` bits of a block `times` times each.
        return Density.of_tables(
            (repeated_table(table.reshape(len(table), -1), times, True), count * blocks, factor)
            for table, factor in law.letters(layers, side, upgraded=True)
            for times, count in looks.items()
        )

    return law.memo(("density", layers, side, tuple(looks.items()), blocks), make)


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
    sizes = range(1, n + 1)
    return 1 + bisect.bisect_left(sizes, True, key=lambda r: leakage_bound(density, r) <= leakage)


NOISE_NEEDED = {LEAKAGE: noise_needed}
"""For each measure of secrecy that a hash can meet, the fewest random bits that meet a budget."""


def _bound(density: Density, noise: float, t: float) -> float:
    return (density.excess(noise - t) + math.exp2(-t) / math.log(2)) * (1 + 1e-12)
