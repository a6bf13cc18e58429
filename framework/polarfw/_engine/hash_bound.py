"""The leakage bound of a hashed message, which docs/hashing.md proves.

For every t, leakage <= E log2(1 + 2^(i - r + t)) + 2^-t / ln 2. Here r is the number of random
bits, and i the eavesdropper's information density.
"""

import bisect
import math

from polarfw._engine.blueprint import Blueprint
from polarfw._model.density import Density
from polarfw._model.matching import repeated_table


def overheard(
    scheme: Blueprint, layers: tuple[str, ...], side: tuple[str, ...], blocks: int
) -> Density:
    """The density of some layers in a frame, for an eavesdropper with this side information."""
    law, looks = scheme.joint_law, scheme.rate_matching.looks()

    def make() -> Density:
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
    """The leakage bound of a hash, in bits a frame, that has `noise` random bits to hide behind.

    >>> density = polarfw.scheme("wiretap-hashed", n=1024).density()
    >>> round(leakage_bound(density, 371), 2), noise_needed(density, 0.01, 1024)
    (0.01, 371)
    """
    return _bound(density, noise, best_slack(density, noise))


def noise_needed(density: Density, leakage: float, n: int) -> int:
    """The fewest random bits, from 1 up, that meet the budget; n + 1 if n do not."""
    sizes = range(1, n + 1)
    return 1 + bisect.bisect_left(sizes, True, key=lambda r: leakage_bound(density, r) <= leakage)


def _bound(density: Density, noise: float, t: float) -> float:
    return (density.excess(noise - t) + math.exp2(-t) / math.log(2)) * (1 + 1e-12)
