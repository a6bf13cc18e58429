"""The scheme: how much Alice publishes in each round, and how long the key may then be."""

import functools
import math
import sys
from typing import ClassVar, Literal, get_args

import attrs
import numpy as np

import polarfw
from polarfw import (
    Chain,
    Channel,
    DesignError,
    IndexSet,
    InputError,
    Partition,
    Polarizer,
    Role,
    param,
)
from polarfw.channels import Mixture
from polarfw.coding import Figure, Figures, weakest
from polarfw.commands import power_text
from polarfw.information import random_coding_bits, with_benchmark
from polarfw.sets import RateMatching
from polarfw.typing import Array
from polarfw_keys.code import KeyCode, round_name
from polarfw_keys.health import FALSE_ALARM_BITS, HealthTests
from polarfw_keys.secrecy import Secrecy, symmetrized

Shortening = Literal["shorten-reversed", "shorten"]
ROUNDING = 1 + 1e-9
"""Raises a sum of bounds past any floating-point error."""
FIRST_ROUND = 0.5
"""The first round's size, between n H(X | Y) at 0 and, at 1, where SC expects one error."""
MAX_FALSE_ALARM_BITS = 800
"""The health tests' false alarms are never made rarer than 2^-MAX_FALSE_ALARM_BITS."""
RARE_VALUE = 0.6
"""The health tests allow the rarer value up to this chance, since less bias is no fault."""


@attrs.frozen(kw_only=True)
class SecretKey(polarfw.Scheme):
    """A key that Alice makes from a reading, and that Bob gets back from a noisy copy of it.

    Alice publishes the bits of the reading's polar transform that Bob could not decode, and a tag
    that confirms his result. Both then hash the reading to a key of which Eve knows almost nothing.
    """

    name: ClassVar[str] = "secret-key"
    paper: ClassVar[str] = (
        'Arikan, "Source Polarization"; Bennett, Brassard, Crepeau and Maurer, "Generalized '
        'Privacy Amplification"'
    )
    any_length: ClassVar[bool] = True

    n: int = param(4096, "bits of a reading")
    bob: Channel = param("bsc:0.06", "the channel from Alice's bit to Bob's reading")
    eve: Channel | None = param(
        None, "the same for Eve, or a set; else she has only the public messages", takes_set=True
    )
    p1: float = param(0.5, "the chance that a bit of Alice's is 1", low=0, high=1)
    bob_p1: float | None = param(
        None, "that chance for Bob's errors, where p1 overstates the bias", low=0, high=1
    )
    entropy: float | None = param(
        None, "in place of eve and p1, a reading's min-entropy over n, by your proof", low=0, high=1
    )
    fer: float = param(1e-3, "budget for the chance that Bob misses the key", low=0, high=1)
    leakage: float | None = param(
        0.01,
        "budget in bits: the key's length less its entropy for Eve; advantage alone replaces it",
        low=0,
    )
    advantage: float | None = param(
        None, "budget for the key's distance from uniform for Eve, such as 2^-64", low=0, high=1
    )
    check: int = param(32, "bits of the tag that confirms agreement", low=0, high=256)
    rounds: int = param(1, "public messages that Alice may send", low=1, high=64)
    bits: int | None = param(None, "the key's length; else as long as it may be", low=1)
    margin: int | None = param(None, "bits given up to the hash; else as secrecy needs", low=0)
    matching: Shortening | None = param(None, "where zeros pad the reading to a power of two")
    polarizer: Polarizer = param("tal-vardy", "how the indices are rated")

    def validate(self) -> None:
        if self.leakage is None and self.advantage is None:
            self.set_defaults(leakage=0.01)
        if self.entropy is not None and (self.eve is not None or self.p1 != 0.5):
            raise InputError("entropy stands in place of eve and p1; give it, or them")
        if self.entropy is not None and self.bob_p1 is not None:
            raise InputError("entropy stands in place of a law for Alice's bits; drop bob_p1")
        if self.rounds > 1 and self._false_agreements > self.fer / 2:
            needed = math.ceil(math.log2(2 * (self.rounds - 1) / max(self.fer, 1e-70)))
            raise InputError(
                f"with rounds={self.rounds}, the tag tells Bob when to ask for more; "
                f"fer={self.fer:g} needs check={needed} or more"
            )
        if self.rounds > 1 and self.margin == 0:
            raise InputError("a key from several rounds must be hashed; drop margin=0")
        self.law  # noqa: B018  (refuses a channel that does not take one bit)
        self.law_at(self.p1)  # refuses a class of channels for a biased reading

    @property
    def prior(self) -> float:
        """The chance of a 1 for Bob's decoder, for his error figure and for a simulation."""
        return self.p1 if self.bob_p1 is None else self.bob_p1

    @functools.cached_property
    def law(self) -> polarfw.Law:
        """Alice's bit, and the readings of it."""
        return self.law_at(self.prior)

    def law_at(self, p1: float) -> polarfw.Law:
        """That law, for another chance of a 1."""
        law = polarfw.Law().draw("x", [1 - p1, p1]).observe("bob", self.bob, "x")
        return law if self.eve is None else law.observe("eve", self.eve, "x")

    def secret_entropy_at(self, p1: float) -> float:
        """H(X | Z), Eve's uncertainty of a cell, for a chance of a 1. Of a set, the least."""
        if (capacity := self.law.class_capacity(self._eve_outputs)) is not None:
            # Information is concave in p1, and 0 at both ends. That bounds it from its middle.
            told = 2 * max(p1, 1 - p1) * capacity
            return max(polarfw.Law().draw("x", [1 - p1, p1]).entropy("x") - told, 0.0)
        laws = self.law_at(p1).members(self._eve_outputs)
        return min(law.entropy("x", self._eve_outputs) for law in laws)

    @functools.cached_property
    def health_tests(self) -> HealthTests:
        """The tests that a reading must pass to be enrolled."""
        return self._health_tests(hashed=bool(self.margin))

    @property
    def rate_matching(self) -> RateMatching:
        """Where the reading lies among the zeros that pad it."""
        return RateMatching.named(self.matching or "shorten-reversed", self.n)

    @functools.cached_property
    def secrecy(self) -> Secrecy:
        """The bounds on secrecy, for Eve's side information or the stated entropy."""
        return Secrecy(self.n, self.law_at(self.p1), self._eve_outputs, self.entropy)

    @property
    def conditional_entropy(self) -> float:
        """H(X | Y): the bits that must be published for each bit of a long reading."""
        return self.law.entropy("x", "bob")

    @property
    def limit(self) -> float:
        """The key bits for each bit of a long reading."""
        secret = self.secret_entropy_at(self.p1) if self.entropy is None else self.entropy
        return max(secret - self.conditional_entropy, 0.0)

    def sharing(self, **changes: object) -> "SecretKey":
        """This scheme with changes that leave its law alone. It reuses the profiles."""
        other = attrs.evolve(self, **changes)  # type: ignore[arg-type]
        object.__setattr__(other, "law", self.law)
        return other

    def capabilities(self) -> polarfw.SchemeCapabilities:
        return attrs.evolve(super().capabilities(), proves_advantage=True)

    def surroundings(self) -> tuple[str, ...]:
        return "bob", "eve", "p1", "bob_p1", "entropy"

    def design(self) -> polarfw.Code:
        if self.limit <= 1e-9:
            raise DesignError(
                "this source is too poor for any key: correcting Bob's errors tells Eve all that "
                "she does not know",
                advice="it needs less noise, less bias or a worse Eve",
            )
        scheme = self._with_best_padding()
        order, errors = scheme._profile().ranking, scheme._errors()
        counts = scheme._published(errors[order[: self.n]].cumsum())
        margin = self._margin(self.n - counts[-1] - self.check)
        most = self.n - counts[-1] - self.check - margin
        if most < (self.bits or 1):
            asked = "any key" if most < 1 else f"a key of {self.bits} bits, and gives {most}"
            budgets = " or ".join(polarfw.SchemeCapabilities.of(self).budget.parameters())
            raise DesignError(
                f"at n={self.n} this source is too poor for {asked}: {counts[-1]} bits go to "
                f"Bob's errors, {self.check} to the tag and {margin} to secrecy",
                advice=f"try a longer reading, or a larger {budgets}",
            )
        ends = [self.n - count for count in (0, *counts)]
        sets = [
            IndexSet("secret", order[: ends[-1]], Role.MESSAGE, message="key"),
            *(
                IndexSet(round_name(r), order[ends[r + 1] : ends[r]], Role.PUBLIC)
                for r in range(self.rounds)
            ),
            IndexSet("padding", order[self.n :], Role.FIXED),
        ]
        return scheme.sharing(margin=margin).build({"x": Chain([Partition(len(order), sets)])})

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        if self.margin is None:
            raise InputError("a key code's sets need the margin that they were designed with")
        return KeyCode(self, sets, self.margin)

    def limits(self) -> polarfw.Limits:
        to_bob = symmetrized(self.law.source("x", "bob"))
        no_observation = symmetrized(self.law.source("x"))
        bits = kept = random_coding_bits(to_bob, no_observation, self.n, self.fer, math.inf)
        if self.leakage is not None and self.entropy is None:
            bits = min(
                random_coding_bits(to_bob, symmetrized(source), self.n, self.fer, self.leakage)
                for source in self.secrecy.sources
            )
        elif self.leakage is not None:
            bits -= self.secrecy.margin(self.leakage)
        if self.advantage is not None and self._needs_hash:
            bits = min(bits, kept - self.secrecy.margin_for_advantage(self.advantage))
        # Against an Eve with a reading of her own, other protocols may make a longer key.
        capacity = self.limit if self.eve is None and self.entropy is None else None
        limits = polarfw.Limits(
            {"key": self.limit}, capacity, {"least_disclosed": self.conditional_entropy}
        )
        return with_benchmark(limits, self.n, bits - self.check)

    def figures(self, secret: Array, margin: int, longest: int) -> Figures:
        """The figures of a code with these `secret` indices and this `longest` key.

        `margin` is the fewest secret bits that any round's key gives up to the hash. All
        figures are for a reading that has passed the health tests.
        """
        profile, notes = self._profile(), []
        refusal = _refusal(self.health_tests)
        errors = self._errors()[secret].sum() * ROUNDING + self._false_agreements
        errors = min(errors / (1 - refusal), 1)
        any_law = self.entropy is None or self.law.source("x", "bob").is_symmetric
        kind = weakest([profile.kind, "bound" if any_law else "estimate"])
        if self.margin:
            spare = margin - math.log2(self._outcomes)
            leaked, distance = self.secrecy.leakage(spare), self.secrecy.advantage(spare)
        else:
            leaked = self.secrecy.shortfall + _refusal_entropy(refusal)
            distance = self.secrecy.unhashed_advantage(refusal)
        leaked = min(max(leaked / (1 - refusal), sys.float_info.min), longest)
        distance = min(distance / (1 - refusal), 1)
        if self.leakage is not None and leaked > self.leakage:
            notes.append(f"the key leaks up to {leaked:.4g} bits, over leakage={self.leakage:g}")
        if self.advantage is not None and distance > self.advantage:
            notes.append(
                f"the key's distance from uniform is up to {power_text(distance)}, over the "
                "advantage budget"
            )
        if self.entropy is not None:
            notes.append(
                "the leakage rests on your entropy; if that is smoothed by ε, add 2ε to the "
                "key's distance from uniform"
            )
        gap = self._gap_to_prior()
        if gap is not None:
            notes.append(
                f"the secrecy at p1={self.p1:g} need not hold at bob_p1={self.prior:g}, since "
                f"{gap}; its figures are estimates. Give the true p1, and drop bob_p1"
            )
        secrecy_kind: Literal["bound", "estimate"] = "bound" if gap is None else "estimate"
        return Figures(
            {"bob": Figure(errors, kind)},
            {"eve": Figure(leaked, secrecy_kind)},
            tuple(notes),
            advantage={"eve": Figure(distance, secrecy_kind)},
        )

    def _gap_to_prior(self) -> str | None:
        """Why the secrecy at `p1` is not proved for a source at `bob_p1`; None if it is."""
        if self.prior == self.p1:
            return None
        if abs(self.prior - 0.5) > abs(self.p1 - 0.5) + 1e-15:
            return "that is the larger bias"
        laws = self.law_at(0.5).members(self._eve_outputs)
        if not all(law.source("x", self._eve_outputs).is_symmetric for law in laws):
            return "more bias can leave an Eve with an asymmetric channel more to guess"
        return None

    @property
    def _eve_outputs(self) -> tuple[str, ...]:
        return () if self.eve is None else ("eve",)

    @property
    def _outcomes(self) -> int:
        """What Bob's replies can tell Eve: the round that succeeded, or that none did."""
        return 1 if self.rounds == 1 else self.rounds + 1

    @property
    def _false_agreements(self) -> float:
        """The chance that the tag lets a wrong word end the rounds early."""
        return (self.rounds - 1) * 2.0**-self.check

    def _profile(self) -> polarfw.Profile:
        matching, source = self.rate_matching, self.law.source("x", "bob")
        key = "profile", matching.name, self.n, repr(self.polarizer)
        return self.law.memo(key, lambda: matching.polarize(self.polarizer, source))

    def _margin(self, secret: int) -> int:
        """The bits given up to the hash, of `secret` bits that are not published.

        A uniform reading needs no hash. A key short enough to afford one is hashed anyway, in case
        the reading is not quite uniform.
        """
        if self.margin is not None:
            return self.margin
        if self.rounds > 1 or self._needs_hash:
            return self._hash_margin() + math.ceil(math.log2(self._outcomes))
        if self.bits is None:
            return 0
        needed = self._hash_margin()
        return needed if needed + self.bits <= secret else 0

    @property
    def _needs_hash(self) -> bool:
        """Whether a key with no hash would be over a budget."""
        if self.leakage is not None and self.secrecy.shortfall > self.leakage:
            return True
        if self.advantage is None:
            return False
        refusal = _refusal(self._health_tests(hashed=False))
        return self.secrecy.unhashed_advantage(refusal) / (1 - refusal) > self.advantage

    def _hash_margin(self) -> int:
        """The least margin with which a hashed key of one round meets the budgets."""
        margins = []
        if self.leakage is not None:
            margins.append(self.secrecy.margin(self.leakage))
        if self.advantage is not None:
            passing = 1 - _refusal(self._health_tests(hashed=True))
            margins.append(self.secrecy.margin_for_advantage(self.advantage * passing))
        return max(margins)

    def _health_tests(self, *, hashed: bool) -> HealthTests:
        if self.entropy is None:
            chances = _healthy_chances(self.p1, self.prior)
        else:
            chances = 2**-self.entropy, 2**-self.entropy
        bits = FALSE_ALARM_BITS
        # With no hash, a refusal's chance adds to each figure, and must fit in its budget.
        while not hashed and bits < MAX_FALSE_ALARM_BITS and not self._affords(2.0**-bits):
            bits += 1
        return HealthTests(self.n, chances, 2.0**-bits)

    def _affords(self, refusal: float) -> bool:
        """Whether such refusals cost a key with no hash at most a thousandth of each budget."""
        if self.leakage is not None and _refusal_entropy(refusal) > self.leakage / 1000:
            return False
        return self.advantage is None or refusal <= self.advantage / 1000

    def _errors(self) -> Array:
        """A bound on each index's error probability."""
        errors = self._profile().error.upper
        if self.entropy is None:
            return errors
        # With no law for Alice's bits, every tie may go the wrong way, and not only half of them.
        return 2 * errors

    def _with_best_padding(self) -> "SecretKey":
        """This scheme with the padding that a coarse construction finds better."""
        if self.matching is not None or self.n.bit_count() == 1:
            return self
        candidates = (
            self.sharing(matching=k, polarizer="tal-vardy:4") for k in get_args(Shortening)
        )
        best = max(candidates, key=lambda each: each._profile().decodable(self.fer).sum())
        return self.sharing(matching=best.matching)

    def _published(self, errors: Array) -> list[int]:
        """The bits published by the end of each round. `errors` sums those of the best indices.

        The last round meets `fer` under SC. The first is about where a list of 32 succeeds half the
        time. The steps start at about the standard deviation of -log2 P(X^n | Y^n), and grow.
        """
        budget = (self.fer - self._false_agreements) / ROUNDING**2
        last = self.n - int(errors.searchsorted(budget, "right"))
        at_one_error = self.n - int(errors.searchsorted(1, "right"))
        if self.rounds == 1:
            return [last]
        least = self.n * self.conditional_entropy
        first = min(max(least + FIRST_ROUND * (at_one_error - least), 0), last)
        weight, p, d = Mixture.of(self.law.source("x", "bob").degraded())
        deviation = math.sqrt(
            self.n * (weight @ (p * (1 - p) * np.log2(1 + d / (p + 1e-300)) ** 2)) + least
        )
        steps = np.arange(self.rounds - 1)
        room = max((last - first) / (self.rounds - 1), 1e-9)
        deviation = max(deviation, 1)
        growth = max(room / deviation, 1) ** (steps / (self.rounds - 1))
        early = first + min(deviation, room) * steps * growth
        return [*np.minimum(np.ceil(early), last).astype(int).tolist(), last]

    # Released names, listed in polarfw._released.

    @property
    def doubt(self) -> float:
        """The released name of `conditional_entropy`."""
        return self.conditional_entropy


def _healthy_chances(p1: float, prior: float) -> tuple[float, float]:
    """The highest chances of a 0 and of a 1 that the health tests allow for."""
    zero, one = 1 - min(p1, prior), max(p1, prior)
    least = min(max(zero, one), RARE_VALUE)
    return max(zero, least), max(one, least)


def _refusal(tests: HealthTests) -> float:
    """The chance that a healthy reading is refused, kept under 1 for the sake of a division."""
    return min(tests.refusal, 1 - 1e-15)


def _refusal_entropy(chance: float) -> float:
    """An upper bound on the entropy, in bits, of whether a reading is refused."""
    return chance * math.log2(math.e / chance)
