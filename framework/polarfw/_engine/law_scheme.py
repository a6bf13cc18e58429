"""All that a layered code needs of its scheme: a joint law, receivers, and their profiles."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Self, cast

import attrs

from polarfw._base import defaults
from polarfw._coding.rate_matching import MatchedPolarizer, Pattern, RateMatching
from polarfw._engine.steady_laws import frame_states, law_at_least, offered_chance, with_channels
from polarfw._engine.steps import DecodingStep
from polarfw._engine.uniform_bit_cost import UniformBitCost
from polarfw._information.law import Law
from polarfw._params.parameters import name_of, param
from polarfw.core.budget import OUTAGE
from polarfw.core.chain import Partition
from polarfw.core.code import Scheme
from polarfw.core.figures import Figures
from polarfw.core.frame_state import USUAL_OUTAGE, FrameState, check_outage, takes_frame_state
from polarfw.core.parties import Names, Receiver
from polarfw.core.profile import Profile
from polarfw.core.protocols import Encoder, Polarizer, SetPartition
from polarfw.core.scheme_capabilities import SchemeCapabilities

_USUAL_FER = 1e-3
"""Stands for the budget of a scheme that is given its size."""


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
        """`law()`, made once. It keeps the profiles computed from it.

        It is memoryless. Where a channel has one state for a frame, an eavesdropper has her best
        state outside her outage, and a receiver the one that it misses with the chance `fer`.
        """
        law = self.real_law
        if not (states := frame_states(law)):
            return law
        if not takes_frame_state(self):
            channel = law.outputs[next(iter(states))].channel
            raise FrameState.refusal(channel, f"the scheme {name_of(type(self))}")
        fer = SchemeCapabilities.of(self).budget.fer
        missed, outages = offered_chance(_USUAL_FER if fer is None else fer), self.outages()
        steady = {
            name: state.at_most(outages[name]) if name in outages else state.at_least(missed)
            for name, state in states.items()
        }
        key = ("steady", missed, tuple(outages.items()))
        return law.memo(key, lambda: with_channels(law, steady))

    @functools.cached_property
    def real_law(self) -> Law:
        """The law that signals pass. It is `joint_law`, unless a channel has a frame's state."""
        return self.law()

    def outages(self) -> dict[str, float]:
        """The outage at each output that has one state for a frame, and an eavesdropper."""
        states = frame_states(self.real_law)
        overheard = [r.hears for r in self.receivers() if r.eavesdrops and r.hears in states]
        if not overheard:
            return {}
        outage = SchemeCapabilities.of(self).budget.secrecy.get(OUTAGE, USUAL_OUTAGE)
        check_outage(outage)
        return dict.fromkeys(overheard, outage)

    def profiles_at_least(
        self, output: str, reading: DecodingStep, chance: float
    ) -> dict[str, Profile]:
        """`profiles` at the state than which a frame's is worse with this chance."""
        return self._profiles(law_at_least(self.real_law, output, chance), output, reading)

    def figures_at_least(
        self, output: str, reading: DecodingStep, chance: float
    ) -> dict[str, Profile]:
        """`profiles_at_least`, by the default polarizer if the scheme's only ranks."""
        found = self.profiles_at_least(output, reading, chance)
        if all(profile.has_figures for profile in found.values()):
            return found
        return self.variant(polarizer=defaults.POLARIZER).profiles_at_least(output, reading, chance)

    def profile(self, variable: str, given: Names = ()) -> Profile:
        """Rate the indices of a coded variable, given any variables and at most one output."""
        return self.joint_law.profile(
            variable, given, self.rate_matching.length, self._matched_polarizer
        )

    def profiles(self, output: str, reading: DecodingStep) -> dict[str, Profile]:
        """Rate the indices of each variable that one step decodes from a channel output."""
        return self._profiles(self.joint_law, output, reading)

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
        object.__setattr__(other, "real_law", self.real_law)
        if not frame_states(self.real_law):  # or else `joint_law` depends on the budgets
            object.__setattr__(other, "joint_law", self.joint_law)
        return other

    def _profiles(self, law: Law, output: str, reading: DecodingStep) -> dict[str, Profile]:
        length, polarizer = self.rate_matching.length, self._matched_polarizer
        key = (output, repr(reading), self.n, repr(polarizer))
        return law.memo(key, lambda: reading.profiles(law, output, length, polarizer))

    @property
    def _matched_polarizer(self) -> Polarizer:
        """The polarizer, made to take account of any rate matching."""
        pattern = cast(Pattern, self.rate_matching.name)
        return MatchedPolarizer(self.polarizer, pattern, self.n) if pattern else self.polarizer
