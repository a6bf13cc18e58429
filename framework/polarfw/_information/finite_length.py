"""About how many bits a random code carries at a finite length. These are estimates, not bounds.

Polyanskiy, Poor and Verdú, "Channel Coding Rate in the Finite Blocklength Regime".
"""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw._channels.channel_set import worst_in_class
from polarfw._information.density import Density
from polarfw._information.law import Law
from polarfw._information.renyi import RenyiInformation
from polarfw._information.renyi_bounds import (
    fewest_bits,
    noise_for_advantage,
    renyi_advantage,
    renyi_leakage,
)
from polarfw.core.budget import ADVANTAGE, LEAKAGE, Budget, SecrecyMeasure
from polarfw.core.limits import Limits
from polarfw.core.parties import Names, as_names
from polarfw.core.protocols import Source


def decodable_bits(
    law: Law, names: Names, output: str, n: int, fer: float, given: Names = ()
) -> int:
    """The normal approximation to the bits that a receiver can decode from n uses.

    Args:
        law: The law of one use.
        names: The variables that carry the bits.
        output: The receiver's channel output.
        n: The number of uses.
        fer: The frame error rate.
        given: Variables that both the sender and the receiver know.

    Example:
        >>> import polarfw
        >>> from polarfw.information import decodable_bits
        >>> law = polarfw.Law().draw("x", [0.5, 0.5]).observe("y", polarfw.channel("bsc:0.11"), "x")
        >>> decodable_bits(law, "x", "y", 1024, 1e-3)
        423
    """
    letters = law.letters(names, (output, *as_names(given)))
    return _normal_approximation(letters, n, fer, n * law.entropy(names, given))


def hiding_bits(law: Law, names: Names, side: Names, n: int, leakage: float | Budget) -> int:
    """The random bits with which a random code hides its variables from some side information.

    Args:
        law: The law of one use.
        names: The variables to hide.
        side: What the eavesdropper has: at most one output, and any variables.
        n: The number of uses.
        leakage: The bits that she may learn, or a `Budget` in any measures of secrecy.

    Example:
        >>> import polarfw
        >>> from polarfw.information import hiding_bits
        >>> law = polarfw.Law().draw("x", [0.5, 0.5]).observe("z", polarfw.channel("bsc:0.2"), "x")
        >>> hiding_bits(law, "x", "z", 1024, 0.01)
        360
    """
    limits = leakage.secrecy if isinstance(leakage, Budget) else {LEAKAGE: leakage}
    if (capacity := law.class_capacity(side)) is not None:
        return _hiding_bits_for_class(capacity, n, limits)
    if (members := law.members(side))[0] is not law:
        return max(hiding_bits(member, names, side, n, leakage) for member in members)
    tables = [(table, n, factor) for table, factor in law.letters(names, side, upgraded=True)]
    most, bits = math.ceil(n * math.log2(math.prod(law.sizes(names)))), 0
    if LEAKAGE in limits:
        bits = Density.of_tables(tables).hidden_by(limits[LEAKAGE], most)
    if ADVANTAGE in limits:
        bits = max(bits, noise_for_advantage(RenyiInformation(tables), limits[ADVANTAGE], most))
    return bits


def random_coding_bits(heard: Source, overheard: Source, n: int, fer: float, leakage: float) -> int:
    """About how many secret bits a random code of length n carries: a benchmark, not a bound.

    The receiver's total is the normal approximation, and the noise is the least that hides the
    eavesdropper's information density within `leakage`.

    Args:
        heard: The input bit, with the receiver's output as side information.
        overheard: The same with the eavesdropper's output.
        n: The block length.
        fer: The budget for the frame error rate.
        leakage: The budget for the leakage, in bits.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import TableSource
        >>> from polarfw.information import random_coding_bits
        >>> heard, overheard = (
        ...     TableSource(polarfw.channel(f"bsc:{p}").table / 2) for p in (0.02, 0.2)
        ... )
        >>> random_coding_bits(heard, overheard, 4096, 1e-3, 0.01)
        2066
    """
    total = _normal_approximation([(heard.degraded()[:, None], 1)], n, fer, n)
    return max(total - Density.of(overheard, n).hidden_by(leakage, n), 0)


def with_benchmark(limits: Limits, uses: int, bits: int | Mapping[str, int]) -> Limits:
    """Limits with the fact `random_coding`.

    Args:
        limits: The asymptotic limits.
        uses: The channel uses of a frame.
        bits: What a random code carries in a frame: in all, or for each message.

    Returns:
        The limits, with that fact first.

    Example:
        >>> import polarfw
        >>> from polarfw.information import with_benchmark
        >>> with_benchmark(polarfw.Limits({"w": 0.5}), 100, 25).facts
        {'random_coding': {'bits': 25, 'rate': 0.25}}
    """
    each = {name: max(own, 0) for name, own in bits.items()} if isinstance(bits, Mapping) else {}
    total = sum(each.values()) if isinstance(bits, Mapping) else max(bits, 0)
    fact = {"bits": total, "rate": total / uses, **(each if len(each) > 1 else {})}
    return attrs.evolve(limits, facts={"random_coding": fact, **limits.facts})


def _hiding_bits_for_class(capacity: float, n: int, limits: Mapping[SecrecyMeasure, float]) -> int:
    """Only the Rényi forms hold for a whole class of channels."""
    information = RenyiInformation([(worst_in_class(capacity), n, 1)])
    forms = {LEAKAGE: renyi_leakage, ADVANTAGE: renyi_advantage}
    needed = (
        fewest_bits(functools.partial(form, information), limits[measure], 1, n)
        for measure, form in forms.items()
        if measure in limits
    )
    return min(max(needed, default=0), n)


def _normal_approximation(
    letters: list[tuple[Floats, int]], n: int, fer: float, most: float
) -> int:
    """For tables P(input, what is given, output), as `Law.letters` returns them."""
    from scipy.special import ndtri

    mean = variance = 0.0
    for table, factor in letters:
        sent, given, heard = np.nonzero(table > 1e-300)
        masses = table[sent, given, heard]
        prior = table.sum(axis=2)[sent, given] / table.sum(axis=(0, 2))[given]
        letter = factor * np.log2(masses / table.sum(axis=0)[given, heard] / prior)
        own = float(masses @ letter)
        mean, variance = mean + own, variance + float(masses @ (letter - own) ** 2)
    deviation = math.sqrt(n * variance)
    backoff = deviation * ndtri(np.clip(fer, 1e-300, 0.5)) + math.log2(n) / 2
    if deviation <= 1e-6:  # every block carries its mean
        backoff = 0.0
    return max(int(min(n * mean + backoff, most) + 1e-9), 0)
