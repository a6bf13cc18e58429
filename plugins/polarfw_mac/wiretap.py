"""Two users, one receiver and one eavesdropper."""

import contextlib
import itertools
from typing import ClassVar, Self

import attrs
import numpy as np

import polarfw
from polarfw import Channel, Receiver, param
from polarfw.information import Curve, decodable_bits, hiding_bits, with_benchmark
from polarfw.multiuser import independent_users
from polarfw.typing import Floats
from polarfw_mac.monotone import LAYERS, PAPER, chain_at, check_split, splits
from polarfw_mac.region import Region, by_message, missed_target_notes, with_shortfall_note

IDLE_RATE = 1e-4
"""The rates at a split are accurate to about this, so a smaller rate counts as zero."""
FINER_AIM = "give split and eve_split in place of rates, which tries only some pairs"


@attrs.frozen(kw_only=True)
class MacWiretap(polarfw.SecrecyScheme):
    """Two users whose messages Bob decodes and Eve learns almost nothing of, jointly.

    Bob decodes along one monotone chain, and Eve's knowledge is counted along another. Each
    user runs a wiretap code between the two, so its rate is the difference of their points.
    """

    name: ClassVar[str] = "mac-wiretap"
    paper: ClassVar[str] = f"{PAPER}, VI"

    bob: Channel = param("adder:variance=0.1", "the channel from (x1, x2) to bob")
    eve: Channel = param(
        "adder:variance=4",
        "the channel from (x1, x2) to eve; under rule=hash also a list: any:[...]",
        takes_set=True,
    )
    split: int | None = param(None, "user 1's bits that bob decides before user 2's; n/2 if unset")
    eve_split: int | None = param(None, "the same in eve's chain; near split if unset")
    rates: tuple[float, ...] | None = param(None, "the asymptotic rates to aim at", low=0, high=99)
    p1: tuple[float, ...] = param(0.5, "P(V=1), for both users or for each", low=0, high=1)
    prefix: tuple[Channel | None, ...] = param(None, "a channel from V to X, for both or for each")

    def validate(self) -> None:
        super().validate()
        self.for_each(2, "p1", "prefix")
        check_split("split", self.split, self.n, self.rates)
        check_split("eve_split", self.eve_split, self.n, self.rates)
        if self.rates is None and self.split is None:
            self.set_defaults(split=self.n // 2)

    def law(self) -> polarfw.Law:
        law = independent_users(self.p1, self.prefix)
        return law.observe("bob", self.bob, ("x1", "x2")).observe("eve", self.eve, ("x1", "x2"))

    def layers(self) -> dict[str, str]:
        return {"v1": "w1", "v2": "w2"}

    def receivers(self) -> list[Receiver]:
        scheme, messages = self.aimed(), ("w1", "w2")
        decoding = chain_at(scheme.split or 0, self.n, proved=self.proved)
        counting = chain_at(scheme.eve_split or 0, self.n, proved=True)
        return [
            Receiver("bob", messages, [decoding]),
            Receiver("eve", messages, [counting], eavesdrops=True),
        ]

    def asymptotic_rates(self) -> dict[str, float]:
        scheme = self.aimed()
        return by_message(np.maximum(self._point(scheme.split or 0, scheme.eve_split or 0), 0))

    def design(self) -> polarfw.Code:
        return with_shortfall_note(super().design(), self.rates, FINER_AIM, self)

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        return polarfw.SecrecyScheme.build(self.aimed(), sets)

    def zero_rate_message(self, message: str) -> str:
        if self.rule != "hash":
            return super().zero_rate_message(message)
        return (
            f"no secret rate is left for {message}: under rule=hash, eve is granted the other "
            "user's codeword, and then hears as much as bob; try another split, or rule=budget"
        )

    def lengthened(self, n: int) -> dict[str, int]:
        changes = {"n": n}
        for name in ("split", "eve_split"):
            split = self.given(name)
            if isinstance(split, int) and split > 0:
                changes[name] = split * n // self.n
        return changes

    def as_part(self) -> Self:
        """Give an idle user a constant input, or Eve's view of it would count as leakage."""
        limits = list(self.asymptotic_rates().values())
        idle = (np.array(limits) < IDLE_RATE) | (np.array(self.rates or (1, 1)) == 0)
        if not idle.any() or idle.all() or self.rule == "hash":
            return super().as_part()
        if min(limits) > 1e-9:
            with contextlib.suppress(polarfw.DesignError):
                self.choose()
                return self
        seen = [self.joint_law.information(a, "eve", b) > 1e-9 for a, b in (LAYERS, LAYERS[::-1])]
        p1 = np.where(idle & seen, 0, self.p1).tolist()
        silenced = attrs.evolve(self, p1=p1, split=self.given("split"))  # type: ignore[arg-type]
        return polarfw.SecrecyScheme.as_part(silenced)

    def aimed(self) -> Self:
        """This scheme with both splits set. Eve's is one at which the leakage has a tight bound."""
        if self.split is not None and self.eve_split is not None:
            return self
        if self.split is not None:
            given = self.split
            return self.variant(eve_split=min(self._eve_splits(), key=lambda s: abs(s - given)))
        split, eve_split = self.joint_law.memo(
            ("splits", self.n, self.rates, self.rule == "hash"), self._nearest_pair
        )
        return self.variant(split=split, eve_split=eve_split, rates=None)

    def limits(self) -> polarfw.Limits:
        scheme, points = self.aimed(), [p for p in self._points().values() if (p >= 0).all()]
        reached = [Curve("pairs of splits", points, "dots")] if points else []
        found = Region.of(self.joint_law, LAYERS, "eve").limits(scheme.asymptotic_rates(), reached)
        chosen = {"split": scheme.split, "eve_split": scheme.eve_split}
        law, uses = self.joint_law, self.n * self.blocks
        bits = decodable_bits(law, LAYERS, "bob", uses, self.fer)
        bits -= hiding_bits(law, LAYERS, "eve", uses, polarfw.SchemeCapabilities.of(self).budget)
        notes = missed_target_notes(found.rates, self.rates, FINER_AIM)
        limits = attrs.evolve(found, facts={**found.facts, **chosen}, notes=notes)
        return with_benchmark(limits, uses, bits)

    def _nearest_pair(self) -> tuple[int, int]:
        target, points = Region.of(self.joint_law, LAYERS, "eve").aim(self.rates), self._points()

        def cost(pair: tuple[int, int]) -> float:
            # Chains that differ need longer links, which cost rate at a finite length.
            return (
                float(np.linalg.norm(points[pair] - target))
                + 0.02 * abs(pair[0] - pair[1]) / self.n
            )

        return min(points, key=cost)

    def _eve_splits(self) -> list[int]:
        chain = chain_at(0, self.n)
        # A set of channels needs rule=hash, whose figures do not depend on her split.
        law = self.joint_law.members("eve")[0]
        return [each * self.n // chain.n for each in chain.proved_splits(law, "eve")]

    def _points(self) -> dict[tuple[int, int], Floats]:
        return {
            pair: self._point(*pair)
            for pair in itertools.product(splits(self.n), self._eve_splits())
        }

    def _point(self, split: int, eve_split: int) -> Floats:
        to_bob = chain_at(split, self.n).rates(self.joint_law, "bob")
        law = self.joint_law
        if self.rule == "hash":  # The proof gives Eve the other user's codeword.
            return to_bob - [law.information(a, "eve", b) for a, b in (LAYERS, LAYERS[::-1])]
        return to_bob - chain_at(eve_split, self.n).rates(law, "eve")
