"""The base of schemes that are designed to an error budget, with the options that all share."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._coding.crc import crc_polynomial
from polarfw._coding.rate_matching import Pattern, RateMatching
from polarfw._design.advice import as_typed
from polarfw._design.layered import LayeredScheme
from polarfw._design.proving import proved_design
from polarfw._design.shaping import checked_chain, shortened_chain, without_small_levels
from polarfw._engine.consistency import check_matching, patterns_for
from polarfw._engine.layered import LayeredCode
from polarfw._engine.uniform_bit_cost import usual_divergence
from polarfw._engine.wrapped import WrappedCode, has_own_encoder
from polarfw._params.parameters import param
from polarfw.core import specs
from polarfw.core.capabilities import PolarizerCapabilities
from polarfw.core.chain import Sets, crc_width
from polarfw.core.code import Code
from polarfw.core.cost_scale import CostScale
from polarfw.core.roles import Role
from polarfw.core.scheme_capabilities import (
    SchemeCapabilities,
    usual_capabilities,
    with_fixed_budgets,
)

QUICK_LENGTH = 1 << 14
"""From this length on, patterns are ranked by a still coarser construction."""
NO_RATE = 1e-9
"""An asymptotic rate up to this is 0, but for rounding."""


def spent_rate(code: Code) -> str | None:
    """Which message has no rate left after its key bits and genie bits, if one has none."""
    for name, message in code.messages.items():
        costs = {"key bits": message.key_bits, "genie bits": message.genie_bits}
        if any(costs.values()) and code.rate(name) <= 0:
            listed = " and ".join(f"{count} {what}" for what, count in costs.items() if count)
            return f"no rate is left for {name}: it spends {listed} to carry {message.bits}"
    return None


def total_rate(code: Code) -> float:
    """The rates of all its messages, summed."""
    return sum(code.rate(name) for name in code.messages)


@attrs.frozen(kw_only=True)
class BudgetScheme(LayeredScheme):
    """A layered scheme with a parameter `fer`, which so gains `crc`, `proved` and `matching`.

    Its `choose` need not know of them. The CRC takes the last indices of each block's set
    "message", and a proved design calls `choose` with other costs until the bound meets `fer`.
    For any length, set `any_length = True`, and make the sets `rate_matching.length` long.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("bc-superposition", n=1024, fer=0.01, crc=8, proved=True)
        >>> isinstance(code.scheme, polarfw.BudgetScheme), code.figures.fer["rx1"].kind
        (True, 'bound')
    """

    crc: int | str | None = param(None, "a CRC on each block: a width, a name or a polynomial")
    proved: bool = param(False, "make the error figure a bound, even for a shaped code")
    matching: Pattern | None = param(
        None, "how to reach an n that is no power of two; by default, the best way"
    )

    usual_pattern: ClassVar[Pattern] = "puncture-reversed"
    """The pattern until a design has chosen one. Every reading can follow it."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.crc is not None:
            crc_polynomial(self.crc)  # Refuse a CRC that is not known.
        if self.matching is not None and self._needs_matching:
            check_matching(self.rate_matching, tuple(self.receivers()), not self._is_shaped)

    # What a subclass may override.

    def patterns(self) -> Sequence[Pattern]:
        """The patterns that a design chooses among, if n is no power of two."""
        allowed = patterns_for(tuple(self.receivers()), not self._is_shaped)
        if not allowed:
            raise InputError(f"the receivers of {self.name} need n to be a power of two")
        return allowed

    def completed(self) -> Self:
        """This scheme with any parameters filled in that only a design can choose."""
        return self

    def uniform_input(self) -> Mapping[str, object]:
        """The changes, as typed, that make the input uniform. A design warns if they pay."""
        return usual_capabilities(self).uniform_input

    # What it may call.

    @property
    def polynomial(self) -> int | None:
        """The polynomial of the CRC, if there is one."""
        return None if self.crc is None else crc_polynomial(self.crc)

    @property
    def rate_matching(self) -> RateMatching:
        if not self._needs_matching:
            return super().rate_matching
        return RateMatching.named(self.matching or self.usual_pattern, self.n)

    # What polarfw calls.

    def capabilities(self) -> SchemeCapabilities:
        usual = with_fixed_budgets(super().capabilities(), self)
        return attrs.evolve(
            usual, k_counts_message_indices=usual.takes_k, uniform_input=self.uniform_input()
        )

    @property
    def proves_errors(self) -> bool:
        return self.proved

    def checked_sets(self) -> Sets:
        """The sets of `choose`, with the CRC, and with the shortened indices fixed to 0."""
        sets = without_small_levels(self.choose(), crc_width(self.polynomial))
        shortened = self.rate_matching.is_shortened
        return {
            name: shortened_chain(checked_chain(chain, self.polynomial), shortened)
            for name, chain in sets.items()
        }

    def design(self) -> Code:
        if self._cost_scale is not None:
            code = self._draft(self._cost_scale)
            self._check_net_rates(code)
            return code
        code = self._proved_draft() if self.proved else self._draft()
        self._check_net_rates(code)
        if self._is_shaped and (note := self._uniform_note(code)):
            code.figures = attrs.evolve(code.figures, notes=(*code.figures.notes, note))
        return code

    @property
    def _needs_matching(self) -> bool:
        return self.n.bit_count() > 1

    @property
    def _is_shaped(self) -> bool:
        readings = [reading for party in self.receivers() for reading in party.readings]
        return not all(self.is_uniform(name) for reading in readings for name in reading.layers)

    def _draft(self, scale: CostScale | None = None) -> Code:
        """A code with its pattern and its sets chosen, before any check of its figures."""
        if self.matching is not None or not self._needs_matching:
            chooser = self._with_cost_scale(scale).completed()
            sets = chooser.checked_sets()
            return chooser._with_cost_scale(None).build(sets)
        failures = []
        for pattern in self._best_patterns(scale):
            try:
                return self.variant(matching=pattern)._draft(scale)
            except DesignError as error:
                failures.append(error)
        raise failures[0]

    def _best_patterns(self, scale: CostScale | None) -> Sequence[Pattern]:
        """The patterns, best first. A coarser construction is enough to rank them."""
        patterns, quick = self.patterns(), self.polarizer
        if len(patterns) == 1:
            return patterns
        if PolarizerCapabilities.of(quick).is_slow:
            quick = specs.polarizer(f"tal-vardy:{8 if self.n < QUICK_LENGTH else 4}")
        merits = {}
        for pattern in patterns:
            with contextlib.suppress(DesignError):
                code = self.variant(matching=pattern, polarizer=quick)._draft(scale)
                inner = code.inner if isinstance(code, WrappedCode) else code
                errors = inner.expected_errors() if isinstance(inner, LayeredCode) else 0
                merits[pattern] = (-total_rate(code), errors)
        return sorted(merits, key=merits.__getitem__) or [self.usual_pattern]

    def _proved_draft(self) -> Code:
        """A draft whose error figure is a bound. With shaping, that takes a search."""
        own = SchemeCapabilities.of(self)
        if self._is_shaped and own.shapes_by_argmax:
            raise InputError("proved=true needs shaping=sample, which alone follows the law")
        code = self._draft()
        self._check_proof(code)
        if self._is_shaped and own.budget.fer is not None:
            divergence = own.divergence or usual_divergence(self.n)
            code = proved_design(self._draft, own.budget.fer, divergence)
            self._check_proof(code)
        return code

    def _check_net_rates(self, code: Code) -> None:
        """Refuse a code in which a message costs as many key or genie bits as it has."""
        if (cause := spent_rate(code)) is not None:
            raise DesignError(cause, advice="try a larger n or fer")

    def _check_proof(self, code: Code) -> None:
        if all(figure.kind != "estimate" for figure in code.figures.fer.values()):
            return
        if has_own_encoder(code):
            reason, advice = "the scheme has its own encoder", "drop proved"
        elif any(chain.count(Role.ARGMAX) for chain in code.sets.values()):
            reason, advice = "its shaped bits are not sampled", "use shaping=sample"
        elif self._polarizer_only_estimates():
            reason, advice = "its polarizer only estimates", "use polarizer=tal-vardy"
        else:
            reason = "its bit-channels have no table, or its fixed bits no mask"
            advice = "drop proved"
        raise DesignError(
            f"the error figure of this code cannot be proved, since {reason}", advice=advice
        )

    def _polarizer_only_estimates(self) -> bool:
        first = next(iter(self.receivers()))
        return self.profile(first.readings[0].layers[0], first.hears).kind == "estimate"

    def _uniform_note(self, code: Code) -> str | None:
        """A warning if the same budgets give each message as many bits without shaping."""
        changes = SchemeCapabilities.of(self).uniform_input
        if not changes or any((each.limit or 0) <= NO_RATE for each in code.messages.values()):
            return None
        try:
            uniform = attrs.evolve(code.scheme, **changes)._draft()  # type: ignore[misc,attr-defined]
        except (DesignError, InputError):
            return None
        gains = [uniform.rate(name) - code.rate(name) for name in code.messages]
        if min(gains) < 0 or max(gains) == 0:
            return None
        return (
            f"a uniform input ({as_typed(changes)}) would carry more: "
            f"{total_rate(uniform):.4f} bits a use, not {total_rate(code):.4f}"
        )
