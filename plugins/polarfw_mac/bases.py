"""Any number of users, through a polarization base."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

import attrs
import numpy as np

import polarfw
from polarfw import InputError, param
from polarfw.information import Curve
from polarfw.multiuser import Ordered, independent_users
from polarfw.typing import Floats
from polarfw_mac.access import MultipleAccess
from polarfw_mac.meet_in_the_middle import nearer_order
from polarfw_mac.orders import Order, listed_orders, lists_every_order, nearest_order
from polarfw_mac.region import TIME_SHARING_ADVICE, Region
from polarfw_mac.subset_entropies import subset_entropies

MAX_BASE_BITS = 16
TIE = 1e-8
"""Orders whose distances from a target differ by less than this are equally near."""
FAR_SHARE, FAR_BITS = 0.1, 0.01
"""A rate is far below its target if it lacks both this share of it and this many bits a use."""


@attrs.frozen(kw_only=True)
class MacBases(MultipleAccess):
    """Up to six users at any point of the uniform rate region, with no time sharing.

    Each user runs a plain polar encoder. A base of length L splits the joint code into m L
    single-user codes, and the order in which the receiver decodes those sets the rates.
    """

    name: ClassVar[str] = "mac-bases"
    paper: ClassVar[str] = (
        'Mahdavifar, El-Khamy, Lee and Kang, "Achieving the Uniform Rate Region of General '
        'Multiple Access Channels by Polar Coding"'
    )

    base: int | None = param(None, "the length L of the base; 2, or what order implies", low=1)
    order: tuple[int, ...] | None = param(None, "the decoding order; user j has j*L to j*L+L-1")

    @classmethod
    def create(cls, values: Mapping[str, object]) -> Self:
        if "p1" in values:
            raise InputError(
                "mac-bases has uniform inputs, and no p1; for two users the scheme mac-monotone "
                "takes p1, and for more, a user with an adder gain of 0 is silent"
            )
        return super().create(values)

    def validate(self) -> None:
        users = len(self.layers)
        if self.order is not None:
            if self.rates is not None:
                raise InputError("order and rates both set the point; give one of them")
            length = Ordered(self.layers, self.order).length
            if self.base not in (None, length):
                raise InputError(
                    f"order has {len(self.order)} entries, but base={self.base} "
                    f"and {users} users need {users * (self.base or 0)}"
                )
            self.set_defaults(base=length)
        base = self.base or min(2, self.n)
        if base.bit_count() != 1 or base > self.n:
            raise InputError(f"base={base} must be a power of two, no longer than n={self.n}")
        self.set_defaults(base=base)
        # Building the base refuses one that is too large.
        Ordered(self.layers, tuple(range(users * min(base, 64)))).base(self.joint_law, "bob")

    @property
    def layers(self) -> tuple[str, ...]:
        """One variable for each binary input of the channel."""
        symbols = math.prod(self.channel.inputs)
        if symbols.bit_count() != 1 or not 4 <= symbols <= 64:
            raise InputError(
                f"the channel has {symbols} input symbols, but needs 2^m for m users, within the "
                "limit of 2 to 6 users; try channel=adder:users=2,variance=0.5"
            )
        return tuple(f"v{user}" for user in range(1, symbols.bit_length()))

    def law(self) -> polarfw.Law:
        signals = [f"x{name[1:]}" for name in self.layers]
        return independent_users([0.5] * len(signals)).observe("bob", self.channel, signals)

    def reading(self) -> Ordered:
        return Ordered(self.layers, self.aimed().order or ())

    def aimed(self) -> Self:
        if self.order is not None:
            return self
        order = self.joint_law.memo(("order", self.base, self.rates), self._best_order)
        return self.variant(order=order, rates=None)

    def finer_aim(self) -> str:
        longer = 2 * (self.base or 1)
        if longer * len(self.layers) > MAX_BASE_BITS or longer > self.n:
            return ""
        return f"try base={longer}, which has more points"

    def design(self) -> polarfw.Code:
        code = super().design()
        if notes := self._off_centre_notes():
            code.figures = attrs.evolve(code.figures, notes=(*code.figures.notes, *notes))
        return code

    def limits(self) -> polarfw.Limits:
        scheme, users, length = self.aimed(), len(self.layers), self.base or 1
        complete = lists_every_order(users, length)
        orders = listed_orders(users, length) if complete or users <= 3 else [scheme.order or ()]
        points: list[Floats] = []
        for point in map(self._rates, orders):
            if not points or abs(np.array(points) - point).max(axis=1).min() > 1e-8:
                points.append(point)
        label = "reachable" if complete else "some points reachable"
        reached = [Curve(f"{label} with base {self.base}", points, "dots")]
        found = Region.of(self.joint_law, self.layers).limits(scheme.asymptotic_rates(), reached)
        facts = {**found.facts, "order": scheme.order}
        # The noise of a sampled base would make equal points differ.
        if complete and scheme.reading().base(self.joint_law, "bob").has_table:
            facts["points"] = len(points)
        return self.benchmarked(attrs.evolve(found, facts=facts, notes=self._off_centre_notes()))

    def _off_centre_notes(self) -> list[str]:
        """A warning if no point was asked for, and the local search ended far from the middle."""
        if self.order is not None or self.rates is not None:
            return []
        middle = Region.of(self.joint_law, self.layers).aim(None)
        reached = self._rates(self.reading().order)
        if (middle - reached <= np.maximum(FAR_SHARE * middle, FAR_BITS)).all():
            return []
        advice = self.finer_aim() or TIME_SHARING_ADVICE
        if self.base != 1:
            typed = ",".join(map(str, (np.floor(middle * 1e4) / 1e4).tolist()))
            advice = f"rates={typed} searches more orders, and may come nearer; or {advice}"
        return [
            f"the point that was found, {reached.round(4).tolist()}, is far from its aim, the "
            f"middle of the dominant face, {middle.round(4).tolist()}; {advice}"
        ]

    def _best_order(self) -> Order:
        """The local search's order, unless `rates` is given and another is strictly nearer."""
        law = self.joint_law
        target = Region.of(law, self.layers).aim(self.rates)

        def distance(order: Order) -> float:
            return float(np.linalg.norm(self._rates(order) - target))

        local = nearest_order(self._rates, target, self.base or 1)
        if self.rates is None or distance(local) <= TIE:
            return local
        reading = Ordered(self.layers, local)
        entropies = law.memo(
            ("subset entropies", self.base), lambda: subset_entropies(reading, law)
        )
        best = nearer_order(entropies, target, distance(local)) or local
        return best if distance(best) < distance(local) - TIE else local

    def _rates(self, order: Order) -> Floats:
        return Ordered(self.layers, order).rates(self.joint_law, "bob")
