"""All that a layered code needs of its scheme: a joint law, receivers, and their profiles."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Self, cast

import attrs

from polarfw._base import defaults
from polarfw._coding.rate_matching import MatchedPolarizer, Pattern, RateMatching
from polarfw._engine.steps import DecodingStep
from polarfw._engine.uniform_bit_cost import UniformBitCost
from polarfw._information.law import Law
from polarfw._params.parameters import param
from polarfw.core.chain import Partition
from polarfw.core.code import Scheme
from polarfw.core.figures import Figures
from polarfw.core.parties import Names, Receiver
from polarfw.core.profile import Profile
from polarfw.core.protocols import Encoder, Polarizer, SetPartition
from polarfw.core.scheme_capabilities import SchemeCapabilities


@attrs.frozen(kw_only=True)
class LawScheme(Scheme):
    """A scheme that a joint law and receivers describe. `LayeredScheme` adds the choice of sets."""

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

    # What it may override.

    def capabilities(self) -> SchemeCapabilities:
        return attrs.evolve(super().capabilities(), codeword_length=self.rate_matching.length)

    def own_partition(self, variable: str, block: Partition) -> SetPartition:
        """The scheme's own form of a block of a variable, with the same sets; by default, `block`.

        It is asked whenever a code is built: by a design, by `load`, and in a worker. A code whose
        sets differ from its result is refused. The code keeps the results as `partitions`.
        """
        return block

    def own_encoder(
        self, variable: str, blocks: Sequence[SetPartition], standard: Encoder
    ) -> Encoder:
        """The encoder of a variable; by default `standard`, which fills each index by its role.

        `blocks` are the results of `own_partition`. The proofs cover only the standard encoder, so
        with any other the code's figures are estimates.
        """
        return standard

    def remarks(self, figures: Figures) -> Sequence[str]:
        """Warnings of the scheme's own, to go beside the figures. By default, none."""
        return ()

    @property
    def brackets_leakage(self) -> bool:
        """Whether to bound even a small leakage from below, which takes a second profile."""
        return False

    @property
    def proves_errors(self) -> bool:
        """Whether the error figure of a shaped code is the looser one that is a bound."""
        return False

    @property
    def rate_matching(self) -> RateMatching:
        """How a codeword is sent in n uses. Sets and profiles have its `length` indices."""
        return RateMatching.named("puncture", self.n)

    # What it may call.

    @functools.cached_property
    def joint_law(self) -> Law:
        """`law()`, made once. It keeps the profiles computed from it."""
        return self.law()

    def profile(self, variable: str, given: Names = ()) -> Profile:
        """Rate the indices of a coded variable, given any variables and at most one output."""
        return self.joint_law.profile(
            variable, given, self.rate_matching.length, self._matched_polarizer
        )

    def profiles(self, output: str, reading: DecodingStep) -> dict[str, Profile]:
        """Rate the indices of each variable that one step decodes from a channel output."""
        law, length, polarizer = self.joint_law, self.rate_matching.length, self._matched_polarizer
        key = (output, repr(reading), self.n, repr(polarizer))
        return law.memo(key, lambda: reading.profiles(law, output, length, polarizer))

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
        return law.memo(
            ("uniform bit cost", variable, self.n, repr(self._matched_polarizer)),
            lambda: UniformBitCost.of(prior, self.prior_profile(variable), self.rate_matching),
        )

    def is_uniform(self, variable: str) -> bool:
        """Whether a variable is uniform given its parents, and so needs no shaping."""
        law = self.joint_law
        parents = law.variables[variable].parents
        return law.memo(("uniform", variable), lambda: law.source(variable, parents).is_uniform)

    def variant(self, **changes: object) -> Self:
        """This scheme with new parameters that leave its law alone. It reuses the profiles."""
        other = attrs.evolve(self, **changes)  # type: ignore[arg-type]
        object.__setattr__(other, "joint_law", self.joint_law)
        return other

    @property
    def _matched_polarizer(self) -> Polarizer:
        """The polarizer, made to take account of any rate matching."""
        pattern = cast(Pattern, self.rate_matching.name)
        return MatchedPolarizer(self.polarizer, pattern, self.n) if pattern else self.polarizer
