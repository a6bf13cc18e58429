"""Pieces that multi-user schemes share. Users are numbered from 1 in every name."""

from __future__ import annotations

from collections.abc import Sequence

from polarfw._engine.steps import Single
from polarfw._information.finite_length import decodable_bits, hiding_bits
from polarfw._information.law import Law
from polarfw.core.budget import Budget
from polarfw.core.parties import Receiver
from polarfw.core.protocols import Channel


def independent_users(p1: Sequence[float], prefixes: Sequence[Channel | None] = ()) -> Law:
    """Make the law of senders that do not depend on each other.

    Args:
        p1: For each sender, the probability that its coded bit is 1.
        prefixes: For each, a finite channel that it applies to that bit, or None.

    Returns:
        A law with the coded bits v1, v2, ... and the signals x1, x2, ...

    Example:
        >>> from polarfw.multiuser import independent_users
        >>> independent_users([0.5, 0.25]).joint("x2")
        array([0.75, 0.25])
    """
    law = Law()
    for user, (p, prefix) in enumerate(zip(p1, prefixes or [None] * len(p1), strict=True), 1):
        law = law.draw(f"v{user}", [1 - p, p]).prefix(f"x{user}", prefix, f"v{user}")
    return law


def mutual_eavesdroppers(backward: bool = False) -> list[Receiver]:
    """Make two receivers that each decode their own message, and then attack the other's.

    Args:
        backward: Whether they start at the last block of a chain.

    Returns:
        The receivers of w1 from v1 and of w2 from v2, and then their two attacks.

    Example:
        >>> from polarfw.multiuser import mutual_eavesdroppers
        >>> [receiver.name for receiver in mutual_eavesdroppers()]
        ['rx1', 'rx2', 'rx1:w2', 'rx2:w1']
    """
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


def confidential_bits(law: Law, uses: int, fer: float, leakage: float | Budget) -> dict[str, int]:
    """Estimate the bits of a random code for the two `mutual_eavesdroppers`.

    Args:
        law: The law of v1, v2 and the outputs rx1 and rx2.
        uses: The channel uses of a frame.
        fer: The two receivers' error rates, summed.
        leakage: The bits that each may learn of the other's message, or a `Budget`.

    Returns:
        The bits in a frame, by message.

    Example:
        >>> import polarfw
        >>> from polarfw.multiuser import confidential_bits
        >>> confidential_bits(polarfw.scheme("ic-confidential").law(), 4096, 1e-3, 0.01)
        {'w1': 2734, 'w2': 2734}
    """
    return {
        f"w{k}": decodable_bits(law, f"v{k}", f"rx{k}", uses, fer / 2)
        - hiding_bits(law, f"v{k}", (f"rx{j}", f"v{j}"), uses, leakage)
        for k, j in ((1, 2), (2, 1))
    }


def confidential_rates(law: Law) -> dict[str, float]:
    """Give the secret rates of the two `mutual_eavesdroppers`, for very long codes.

    Args:
        law: The law of v1, v2 and the outputs rx1 and rx2.

    Returns:
        By message, what its receiver learns in a channel use, less what the other receiver does.

    Example:
        >>> import polarfw
        >>> from polarfw.multiuser import confidential_rates
        >>> round(confidential_rates(polarfw.scheme("ic-confidential").law())["w1"], 4)
        0.7192
    """
    return {
        f"w{k}": max(
            law.information(f"v{k}", f"rx{k}") - law.information(f"v{k}", (f"rx{j}", f"v{j}")), 0.0
        )
        for k, j in ((1, 2), (2, 1))
    }
