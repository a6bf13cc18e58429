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
from polarfw.core.limits import NO_BOUNDS_UNDER_STATE, Limits
from polarfw.core.parties import Names, as_names
from polarfw.core.profile import Profile
from polarfw.core.scheme_capabilities import SchemeCapabilities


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

    def limits_under_state(self) -> Limits:
        """The `limits` of a scheme whose channels have one state for a frame.

        They are the rates of very long frames within its budgets for errors and for the outage.
        """
        note = (
            "with one state for a frame, no rate is free of errors and outages. This is the rate "
            "of very long frames at this input law, within fer (0.001 if unset) and any outage"
        )
        notes = [note]
        if SchemeCapabilities.of(self).budget.secrecy:
            notes.append(NO_BOUNDS_UNDER_STATE)
        return Limits(self.asymptotic_rates(), notes=notes)

    def settle_outage(self) -> None:
        """From `validate`: check the parameter `outage`, and fill it in where it has a use."""
        for outage in self.outages().values():
            self.set_defaults(outage=outage)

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

    def error_scale(self, output: str) -> float:
        """The factor that a fit has put on the error probabilities at an output; else 1."""
        scale = self._cost_scale
        return 1.0 if scale is None else scale.errors_at.get(output, scale.errors)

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
        object.__setattr__(other, "real_law", self.real_law)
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
