"""The base of schemes that say who fills which index, and what each receiver knows."""

from __future__ import annotations

import abc
import copy
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Self, cast

import attrs

from polarfw._base import defaults
from polarfw._coding.rate_matching import MatchedPolarizer, Pattern, RateMatching
from polarfw._design.capacity import reached_capacity
from polarfw._engine.layered import LayeredCode
from polarfw._engine.reading import Reading
from polarfw._engine.uniform_bit_cost import Freedom, UniformBitCost
from polarfw._information.law import Law
from polarfw._params.parameters import param
from polarfw.core.chain import Sets
from polarfw.core.code import Code, Scheme
from polarfw.core.cost_scale import CostScale
from polarfw.core.figures import Figures
from polarfw.core.limits import Limits
from polarfw.core.parties import Names, Receiver, as_names
from polarfw.core.profile import Profile
from polarfw.core.protocols import Polarizer


@attrs.frozen(kw_only=True)
class LayeredScheme(Scheme):
    """The base of schemes that are given by a joint law, receivers and a choice of index sets.

    A subclass defines `law`, `receivers`, `asymptotic_rates` and `choose`. The encoder, the
    receivers and every error and leakage figure follow from those.

    Example:
        >>> import polarfw
        >>> scheme = polarfw.scheme("polar", n=64, channel="bec:0.25")
        >>> isinstance(scheme, polarfw.LayeredScheme), scheme.asymptotic_rates()
        (True, {'w': 0.75})
        >>> int(scheme.profile("x", given="bob").decodable(0.01).sum())
        30
    """

    n: int = param(1024, "block length, a power of two")
    polarizer: Polarizer = param(defaults.POLARIZER, "how the indices are rated")

    # What a subclass must define.

    @abc.abstractmethod
    def law(self) -> Law:
        """The joint law of one channel use. Its channel inputs are the code's signals."""

    @abc.abstractmethod
    def receivers(self) -> Iterable[Receiver]:
        """Each intended party and each eavesdropper, with its messages and what it decodes."""

    @abc.abstractmethod
    def asymptotic_rates(self) -> Mapping[str, float]:
        """The bits a channel use of very long codes at this law, by message."""

    @abc.abstractmethod
    def choose(self) -> Sets:
        """Give each index its role: a `Chain` for each coded variable, by name."""

    # What it may override.

    def limits(self) -> Limits:
        rates = self.asymptotic_rates()
        return Limits(rates, reached_capacity(self.joint_law, tuple(self.receivers()), rates))

    def remarks(self, figures: Figures) -> Sequence[str]:
        """Warnings of the scheme's own, to go beside the figures. By default, none."""
        return ()

    def build(self, sets: Sets) -> Code:
        return LayeredCode(self, sets)

    # What it may call.

    @functools.cached_property
    def joint_law(self) -> Law:
        """`law()`, made once. It keeps the profiles computed from it."""
        return self.law()

    def profile(self, variable: str, given: Names = ()) -> Profile:
        """Rate the indices of a coded variable.

        Args:
            variable: Its name.
            given: The names of what is known: any variables, and at most one channel output.
        """
        law = self.joint_law
        profile = law.profile(variable, given, self.rate_matching.length, self._matched_polarizer)
        outputs = [name for name in as_names(given) if name in law.outputs]
        return self._scaled(profile, outputs[0]) if outputs else profile

    def profiles(self, output: str, reading: Reading) -> dict[str, Profile]:
        """Rate the indices of each variable that a receiver decodes in one step.

        Args:
            output: The name of the receiver's channel output in the law.
            reading: The step, such as `Single("x")`.
        """
        law, length, polarizer = self.joint_law, self.rate_matching.length, self._matched_polarizer
        key = (output, repr(reading), self.n, repr(polarizer))
        profiles = law.memo(key, lambda: reading.profiles(law, output, length, polarizer))
        return {name: self._scaled(profile, output) for name, profile in profiles.items()}

    def prior_profile(self, variable: str) -> Profile:
        """Rate the indices of a variable given only the variables that it is drawn from.

        An index with a capacity near 0 can take a uniform bit.
        """
        return self.profile(variable, self.joint_law.variables[variable].parents)

    def uniform_bit_cost(self, variable: str) -> UniformBitCost:
        """What a uniform bit costs at each index of a variable: nothing, if that is uniform."""
        if self.is_uniform(variable):
            return UniformBitCost.uniform(self.rate_matching.length)
        law = self.joint_law
        prior = law.source(variable, law.variables[variable].parents)
        cost = law.memo(
            ("uniform bit cost", variable, self.n, repr(self._matched_polarizer)),
            lambda: UniformBitCost.of(prior, self.prior_profile(variable), self.rate_matching),
        )
        return cost if self._cost_scale is None else cost.scaled(self._cost_scale)

    def is_uniform(self, variable: str) -> bool:
        """Whether a variable is uniform given its parents, and so needs no shaping."""
        law = self.joint_law
        parents = law.variables[variable].parents
        return law.memo(("uniform", variable), lambda: law.source(variable, parents).is_uniform)

    @property
    def rate_matching(self) -> RateMatching:
        """How a codeword is sent in n uses. Sets and profiles have its `length` indices."""
        return RateMatching.named("puncture", self.n)

    def variant(self, **changes: object) -> Self:
        """This scheme with new values of parameters that leave its law alone.

        It reuses the profiles.
        """
        other = attrs.evolve(self, **changes)  # type: ignore[arg-type]
        object.__setattr__(other, "joint_law", self.joint_law)
        object.__setattr__(other, "_cost_scale", self._cost_scale)
        return other

    # What polarfw calls.

    def design(self) -> Code:
        return self.build(self.choose())

    def design_scaled(self, scale: CostScale) -> Code:
        return self.build(self._with_cost_scale(scale).choose())

    @property
    def brackets_leakage(self) -> bool:
        """Whether to bound even a small leakage from below, which takes a second profile."""
        return False

    @property
    def proves_errors(self) -> bool:
        """Whether the error figure of a shaped code is the looser one that is a bound."""
        return False

    @functools.cached_property
    def _cost_scale(self) -> CostScale | None:
        """Set only on a copy that chooses sets. No code is built from such a copy."""
        return None

    def _with_cost_scale(self, scale: CostScale | None) -> Self:
        if scale is self._cost_scale:
            return self
        other = copy.copy(self)
        object.__setattr__(other, "joint_law", self.joint_law)
        object.__setattr__(other, "_cost_scale", scale)
        return other

    def _scaled(self, profile: Profile, output: str) -> Profile:
        return profile if self._cost_scale is None else self._cost_scale.applied(profile, output)

    @property
    def _matched_polarizer(self) -> Polarizer:
        pattern = cast(Pattern, self.rate_matching.name)
        return MatchedPolarizer(self.polarizer, pattern, self.n) if pattern else self.polarizer

    # Released names, listed in polarfw._released.

    def freedom(self, variable: str) -> Freedom:
        """The released name of `uniform_bit_cost`."""
        cost = self.uniform_bit_cost(variable)
        return Freedom(cost.divergence, cost.failure)
