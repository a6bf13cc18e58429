"""Pieces that multi-user schemes share. Users are numbered from 1 in every name."""

from collections.abc import Sequence

from polarfw._engine.reading import Single
from polarfw._model.benchmarks import decodable_bits, hiding_bits
from polarfw._model.law import Law
from polarfw.core.parties import Receiver
from polarfw.core.protocols import Channel


def independent_users(p1: Sequence[float], prefixes: Sequence[Channel | None] = ()) -> Law:
    """Independent bits v1, v2, ..., and the signals x1, x2, ... that the prefixes make of them."""
    law = Law()
    for user, (p, prefix) in enumerate(zip(p1, prefixes or [None] * len(p1), strict=True), 1):
        law = law.draw(f"v{user}", [1 - p, p]).prefix(f"x{user}", prefix, f"v{user}")
    return law


def mutual_eavesdroppers(backward: bool = False) -> list[Receiver]:
    """rx1 and rx2, each decoding its own variable and then, knowing that, attacking the other."""
    own = {k: Receiver(f"rx{k}", f"w{k}", [Single(f"v{k}")], backward=backward) for k in (1, 2)}
    attacks = [
        Receiver(
            f"rx{k}:w{j}",
            f"w{j}",
            [*own[k].readings, Single(f"v{j}", given=f"v{k}")],
            hears=f"rx{k}",
            eavesdrops=True,
            backward=backward,
        )
        for k, j in ((1, 2), (2, 1))
    ]
    return [*own.values(), *attacks]


def confidential_bits(law: Law, uses: int, fer: float, leakage: float) -> dict[str, int]:
    """About how many bits a random code gives each of those receivers in a frame.

    Args:
        law: The law of v1, v2 and the outputs rx1 and rx2.
        uses: The channel uses of a frame.
        fer: The two receivers' error rates, summed.
        leakage: The bits that each may learn of the other's message.

    Example:
        >>> confidential_bits(polarfw.scheme("ic-confidential").law(), 4096, 1e-3, 0.01)
        {'w1': 2734, 'w2': 2734}
    """
    return {
        f"w{k}": decodable_bits(law, f"v{k}", f"rx{k}", uses, fer / 2)
        - hiding_bits(law, f"v{k}", (f"rx{j}", f"v{j}"), uses, leakage)
        for k, j in ((1, 2), (2, 1))
    }


def confidential_rates(law: Law) -> dict[str, float]:
    """What each of those receivers learns of its variable, less what the other does."""
    return {
        f"w{k}": max(
            law.information(f"v{k}", f"rx{k}") - law.information(f"v{k}", (f"rx{j}", f"v{j}")), 0.0
        )
        for k, j in ((1, 2), (2, 1))
    }
