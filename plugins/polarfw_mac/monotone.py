"""Two users, along a monotone chain."""

import math
from collections.abc import Sequence
from typing import ClassVar, Self

import attrs
import numpy as np

import polarfw
from polarfw import InputError, param
from polarfw.information import Curve
from polarfw.multiuser import Monotone, independent_users
from polarfw.typing import Floats
from polarfw_mac.access import MultipleAccess
from polarfw_mac.region import Region

LAYERS = ("v1", "v2")
PAPER = (
    'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
    'Multiuser Scenarios"'
)


def check_split(name: str, split: int | None, n: int, rates: Sequence[float] | None) -> None:
    """Refuse a split outside the block, or one given beside `rates`."""
    if split is not None and rates is not None:
        raise InputError(f"{name} and rates both set the point; give one of them")
    if split is not None and not 0 <= split <= n:
        raise InputError(f"{name}={split} is out of range; give a value from 0 to n={n}")


def splits(n: int) -> list[int]:
    """The splits that `rates` chooses among. The coarsest, which have tables, come first."""
    length = 1 << (n - 1).bit_length()
    indices = sorted(
        range(0, length + 1, max(length // 32, 1)), key=lambda i: -_lowest_set_bit(i or length)
    )
    return list(dict.fromkeys(index * n // length for index in indices))


def chain_at(split: int, n: int, proved: bool = False) -> Monotone:
    """The chain for a split from 0 to n.

    If n is no power of two, several indices of the longer mother code match the split. The one
    divisible by the highest power of two is taken.
    """
    length = 1 << (n - 1).bit_length()
    start, stop = math.ceil(split * length / n), math.ceil((split + 1) * length / n)
    matching = range(start, min(stop, length + 1))
    return Monotone(
        LAYERS, max(matching, key=lambda i: _lowest_set_bit(i or length)), length, proved
    )


def _lowest_set_bit(index: int) -> int:
    return index & -index


@attrs.frozen(kw_only=True)
class MacMonotone(MultipleAccess):
    """Two users at any point of the dominant face, with any input laws.

    The receiver decides the first `split` bits of user 1, then all of user 2, then the rest.
    """

    name: ClassVar[str] = "mac-monotone"
    paper: ClassVar[str] = f"{PAPER}, IV-C, after Arikan"

    split: int | None = param(None, "user 1's bits decided before user 2's; n/2 if unset")
    p1: tuple[float, ...] = param(0.5, "P(X=1), for both users or for each", low=0, high=1)

    def validate(self) -> None:
        self.for_each(2, "p1")
        check_split("split", self.split, self.n, self.rates)
        if self.split is None and self.rates is None:
            self.set_defaults(split=self.n // 2)

    def law(self) -> polarfw.Law:
        return independent_users(self.p1).observe("bob", self.channel, ("x1", "x2"))

    def reading(self) -> Monotone:
        return chain_at(self.aimed().split or 0, self.n, proved=self.proved)

    def aimed(self) -> Self:
        if self.split is not None:
            return self
        target, points = Region.of(self.joint_law, LAYERS).aim(self.rates), self._points()
        # Distances under 0.001 count as equal, so that the coarsest such split wins.
        split = min(points, key=lambda s: max(float(np.linalg.norm(points[s] - target)), 1e-3))
        return self.variant(split=split, rates=None)

    def finer_aim(self) -> str:
        return "give split in place of rates, which tries only steps of n/32"

    def limits(self) -> polarfw.Limits:
        scheme = self.aimed()
        reached = [Curve("splits at steps of n/32", list(self._points().values()), "dots")]
        found = Region.of(self.joint_law, LAYERS).limits(scheme.asymptotic_rates(), reached)
        return self.benchmarked(attrs.evolve(found, facts={**found.facts, "split": scheme.split}))

    def _points(self) -> dict[int, Floats]:
        return {s: chain_at(s, self.n).rates(self.joint_law, "bob") for s in splits(self.n)}
