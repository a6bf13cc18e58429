"""Marton coding: the second user's codeword is chosen to fit the first's."""

from typing import ClassVar, Literal, Self

import attrs
import numpy as np

import polarfw
from polarfw import Chain, Channel, IndexSet, Partition, Receiver, Role, Single, param
from polarfw.information import decodable_bits, hiding_bits, with_benchmark
from polarfw.sets import MARGIN, SecrecyClasses, plain_block, secret_chain, usual_divergence
from polarfw.typing import Mask
from polarfw_broadcast import laws

DEFAULT_BLOCKS = 8


@attrs.frozen(kw_only=True)
class BcMarton(polarfw.BudgetScheme):
    """Two correlated codewords V1 and V2, mapped use by use onto one channel input.

    The second user's bits that the first codeword forces, and that its receiver cannot decode,
    are repeated in the next block; the first user's last block is public, to end that chain.
    With genie=true they are handed to the receiver instead, and counted against its rate.
    """

    name: ClassVar[str] = "bc-marton"
    paper: ClassVar[str] = f"{laws.GOELA}, IV and V; {laws.WEI}, VII-A"
    any_length: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
    rx1: Channel = param("bsc:0.06+bec:1", "the channel to rx1")
    rx2: Channel = param("bec:1+bsc:0.06", "the channel to rx2")
    joint: laws.Joint = param(laws.symmetric(0.2), "the table P(V1, V2)")
    map: laws.Map | None = param(None, "the channel input map[v1][v2]; else the pair itself")
    first: Literal[1, 2] = param(1, "the user that is encoded first")
    fer: float = param(1e-3, "budget for the two frame error rates, summed", low=0, high=1)
    blocks: int | None = param(None, "blocks in a frame; 1, or 8 where a chain is needed", low=1)
    genie: bool = param(False, "hand the forced bits to the receiver, as the paper does")
    divergence: float | None = param(
        None, "bits by which a shaped block may leave the law; min(n/4096, 1) if unset", low=0
    )

    def validate(self) -> None:
        self.set_defaults(joint=laws.checked_joint(self.joint))

    def law(self, joint: laws.Joint | None = None) -> polarfw.Law:
        return laws.two_user_law(
            joint or self.joint, self.first, self.map, None, self.rx1, self.rx2
        )

    def receivers(self) -> list[Receiver]:
        return [Receiver(f"rx{k}", f"w{k}", [Single(f"v{k}")], backward=True) for k in (1, 2)]

    def asymptotic_rates(self) -> dict[str, float]:
        return dict(zip(("w1", "w2"), _corners(self.joint_law)[self.first - 1], strict=True))

    def uniform_input(self) -> dict[str, str]:
        return laws.INDEPENDENT

    def completed(self) -> Self:
        causes = {f"w{k}": f"I(V{k};Y{k}) does not cover what binning costs it" for k in (1, 2)}
        laws.require_positive_rates(self.asymptotic_rates(), causes)
        scheme = self if self.blocks else self.variant(blocks=1)
        if self.blocks is None and not self.genie and scheme._cells()[1].shaped_link.any():
            scheme = self.variant(blocks=DEFAULT_BLOCKS)
        return scheme

    def choose(self) -> polarfw.Sets:
        (first, second), blocks = self._users, self.blocks or 1
        chosen, cells = self._cells()
        freedom = self.uniform_bit_cost(f"v{first}")
        leading = [plain_block(chosen, freedom, f"w{first}")] * blocks
        if self.genie:
            following = Chain([_with_genie(cells, f"w{second}")] * blocks)
        else:
            if cells.shaped_link.any():
                if blocks == 1:
                    raise polarfw.DesignError(
                        f"{cells.shaped_link.sum()} bits of v{second} are neither free nor "
                        f"decodable, and one block cannot carry them",
                        advice=f"try blocks={DEFAULT_BLOCKS} or genie=true",
                    )
                leading[-1] = leading[-1].replacing(IndexSet("message", chosen, Role.PUBLIC))
            try:
                following = secret_chain(cells, f"w{second}", blocks, "public").reversed()
            except polarfw.DesignError:
                raise polarfw.DesignError(
                    f"at n={self.n} the forced bits of v{second} leave w{second} no room",
                    advice="try a larger n, fer or divergence",
                ) from None
        return {f"v{first}": Chain(leading), f"v{second}": following}

    def limits(self) -> polarfw.Limits:
        rates = self.asymptotic_rates()
        limits = laws.swept_limits(self.joint, rates, lambda joint: _corners(self.law(joint)))
        law, uses, (first, second) = self.joint_law, self.n * (self.blocks or 1), self._users
        bits = {f"w{k}": decodable_bits(law, f"v{k}", f"rx{k}", uses, self.fer / 2) for k in (1, 2)}
        # Binning costs the second user as many bits as hiding from the first codeword would.
        if law.information("v1", "v2") > 1e-9:
            bits[f"w{second}"] -= hiding_bits(law, f"v{second}", f"v{first}", uses, self.fer)
        return with_benchmark(limits, uses, bits)

    @property
    def _users(self) -> tuple[int, int]:
        """The users' numbers, in encoding order."""
        return self.first, 3 - self.first

    def _cells(self) -> tuple[Mask, SecrecyClasses]:
        """The first user's message set, and the second user's indices sorted as in (58)."""
        readers = [self.profile(f"v{k}", f"rx{k}") for k in self._users]
        own, other = (self.uniform_bit_cost(f"v{k}") for k in self._users)
        divergence = usual_divergence(self.n) if self.divergence is None else self.divergence
        budget = MARGIN * self.fer / (self.blocks or 1)
        # A failure of the encoder is an error at both receivers, so it counts twice.
        chosen = own.affordable(readers[0].error.upper + own.failure, 0.45 * budget, divergence)
        good = readers[1].decodable(0.45 * budget)
        spent = (readers[0].error.upper + 2 * own.failure)[chosen].sum() + readers[1].error.upper[
            good
        ].sum()
        free = other.affordable(0.0, (budget - spent) / 2, divergence)
        none = np.zeros_like(chosen)
        return chosen, SecrecyClasses(
            secret=good & free,
            drawn=good & ~free,
            shaped_link=~good & ~free,
            frozen=~good & free,
            random=none,
            link=none,
            sampled=none,
            argmax=none,
        )


def _with_genie(cells: SecrecyClasses, message: str) -> Partition:
    return Partition(
        len(cells.secret),
        [
            IndexSet("message", cells.secret, Role.MESSAGE, message=message, mask="public"),
            IndexSet("drawn", cells.drawn, Role.DRAWN),
            IndexSet("genie", cells.shaped_link, Role.DRAWN, message=message, genie=True),
            IndexSet("frozen", cells.frozen, Role.PUBLIC),
        ],
    )


def _corners(law: polarfw.Law) -> list[list[float]]:
    """The rates with user 1 encoded first, and with user 2."""
    one, two = law.information("v1", "rx1"), law.information("v2", "rx2")
    binning = law.information("v1", "v2")
    return [[one, max(two - binning, 0)], [max(one - binning, 0), two]]
