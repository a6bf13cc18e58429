"""Pieces that multi-user schemes share. Users are numbered from 1 in every name."""

from collections.abc import Sequence

from polarfw._engine.reading import Single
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


def confidential_rates(law: Law) -> dict[str, float]:
    """What each of those receivers learns of its variable, less what the other does."""
    return {
        f"w{k}": max(
            law.information(f"v{k}", f"rx{k}") - law.information(f"v{k}", (f"rx{j}", f"v{j}")), 0.0
        )
        for k, j in ((1, 2), (2, 1))
    }
