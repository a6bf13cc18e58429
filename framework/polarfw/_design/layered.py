"""The base of schemes that say who fills which index, and what each receiver knows."""

from __future__ import annotations

import abc
import copy
import functools
from typing import Self

import attrs

from polarfw._design.capacity import reached_capacity
from polarfw._engine.law_scheme import LawScheme
from polarfw._engine.layered import LayeredCode
from polarfw._engine.steps import DecodingStep
from polarfw._engine.uniform_bit_cost import Freedom, UniformBitCost
from polarfw.core.chain import Sets
from polarfw.core.code import Code
from polarfw.core.cost_scale import CostScale
from polarfw.core.limits import Limits
from polarfw.core.parties import Names, as_names
from polarfw.core.profile import Profile


@attrs.frozen(kw_only=True)
class LayeredScheme(LawScheme):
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

    @abc.abstractmethod
    def choose(self) -> Sets:
        """Give each index its role: a `Chain` for each coded variable, by name."""

    def limits(self) -> Limits:
        rates = self.asymptotic_rates()
        return Limits(rates, reached_capacity(self.joint_law, tuple(self.receivers()), rates))

    def build(self, sets: Sets) -> Code:
        return LayeredCode(self, sets)

    def design(self) -> Code:
        return self._with_cost_scale(None).build(self.choose())

    def design_scaled(self, scale: CostScale) -> Code:
        # A subclass's own `design` may alter the sets. Nothing else is kept of its code.
        draft = self._with_cost_scale(scale).design()
        scheme = draft.scheme
        if isinstance(scheme, LayeredScheme):
            scheme = scheme._with_cost_scale(None)
        return scheme.build(draft.sets)

    # On a copy that chooses sets under a cost scale, these give the scaled costs.

    def profile(self, variable: str, given: Names = ()) -> Profile:
        profile = super().profile(variable, given)
        outputs = [name for name in as_names(given) if name in self.joint_law.outputs]
        return self._scaled(profile, outputs[0]) if outputs else profile

    def profiles(self, output: str, reading: DecodingStep) -> dict[str, Profile]:
        profiles = super().profiles(output, reading)
        return {name: self._scaled(profile, output) for name, profile in profiles.items()}

    def uniform_bit_cost(self, variable: str) -> UniformBitCost:
        cost = self.freedom(variable)
        return UniformBitCost(cost.divergence, cost.failure)

    def variant(self, **changes: object) -> Self:
        other = super().variant(**changes)
        object.__setattr__(other, "_cost_scale", self._cost_scale)
        return other

    @functools.cached_property
    def _cost_scale(self) -> CostScale | None:
        """Set only on a copy that chooses sets. No code that is kept is built from one."""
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

    # Released names, listed in polarfw._released.

    def freedom(self, variable: str) -> Freedom:
        """The released name of `uniform_bit_cost`. That calls this, so an override of it counts."""
        cost = super().uniform_bit_cost(variable)
        if self._cost_scale is not None and not self.is_uniform(variable):
            cost = cost.scaled(self._cost_scale)
        return Freedom(cost.divergence, cost.failure)
