"""The base of schemes that are designed to an error budget, with the options that all share."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._coding.crc import crc_polynomial
from polarfw._coding.rate_matching import Pattern, RateMatching
from polarfw._design.layered import LayeredScheme
from polarfw._design.leeway import leeway
from polarfw._design.proving import proved_design
from polarfw._design.shaping import checked_chain, shortened_chain, without_small_levels
from polarfw._engine.consistency import check_matching, patterns_for
from polarfw._engine.freedom import usual_divergence
from polarfw._engine.layered import LayeredCode
from polarfw._engine.wrapped import WrappedCode
from polarfw._params.parameters import param
from polarfw.core import specs
from polarfw.core.chain import Sets, crc_width
from polarfw.core.code import Code
from polarfw.core.roles import Role

QUICK_LENGTH = 1 << 14


def spent_rate(code: Code) -> str | None:
    """Which message has no rate left after its key bits and genie bits, if one has none."""
    for name, message in code.messages.items():
        costs = {"key bits": message.key_bits, "genie bits": message.genie_bits}
        if any(costs.values()) and code.rate(name) <= 0:
            listed = " and ".join(f"{count} {what}" for what, count in costs.items() if count)
            return f"no rate is left for {name}: it spends {listed} to carry {message.bits}"
    return None


@attrs.frozen(kw_only=True)
class BudgetScheme(LayeredScheme):
    """A layered scheme with a parameter `fer`, which so gains `crc`, `proved` and `matching`.

    Its `choose` need not know of them. The CRC takes the last indices of each block's set
    "message", and a proved design calls `choose` with other costs until the bound meets `fer`.
    For any length, set `any_length = True`, and make the sets `rate_matching.length` long.

    Args:
        n: Block length, a power of two.
        polarizer: How the indices are rated.
        crc: A CRC on each block: a width, a name or a polynomial.
        proved: Make the error figure a bound, even for a shaped code.
        matching: How to reach an n that is no power of two; by default, the best way.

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
        self.polynomial  # noqa: B018  (refuses a CRC that is not known)
        if self.matching is not None and self.n & (self.n - 1):
            check_matching(self.rate_matching, tuple(self.receivers()), not self._is_shaped)

    @property
    def polynomial(self) -> int | None:
        """The polynomial of the CRC, if there is one."""
        return None if self.crc is None else crc_polynomial(self.crc)

    @property
    def proves_errors(self) -> bool:
        return self.proved

    @property
    def rate_matching(self) -> RateMatching:
        if not self.n & (self.n - 1):
            return super().rate_matching
        return RateMatching.named(self.matching or self.usual_pattern, self.n)

    def patterns(self) -> Sequence[Pattern]:
        """The patterns that a design chooses among, if n is no power of two.

        Returns:
            Their names.
        """
        allowed = patterns_for(tuple(self.receivers()), not self._is_shaped)
        if not allowed:
            raise InputError(f"the receivers of {self.name} need n to be a power of two")
        return allowed

    def completed(self) -> Self:
        """This scheme with the parameters filled in that only a design settles.

        Returns:
            A scheme; by default, this one.
        """
        return self

    def uniform_input(self) -> Mapping[str, object]:
        """The changes, as typed, that make the input uniform. A design warns if they pay.

        Returns:
            New values by parameter, or none if the input cannot be made uniform.
        """
        return {"p1": 0.5} if hasattr(self, "p1") else {}

    def checked_sets(self) -> Sets:
        """The sets of `choose`, with the CRC, and with the shortened indices fixed to 0.

        Returns:
            A chain for each coded variable.
        """
        sets, shortened = self.choose(), self.rate_matching.is_shortened
        sets = without_small_levels(sets, crc_width(self.polynomial))
        return {
            name: shortened_chain(checked_chain(chain, self.polynomial), shortened)
            for name, chain in sets.items()
        }

    def design(self) -> Code:
        if leeway() is not None:
            return self._with_net_rates(self._draft())
        fer, shaped = getattr(self, "fer", None), self._is_shaped
        if self.proved and getattr(self, "shaping", None) == "argmax" and shaped:
            raise InputError("proved=true needs shaping=sample, which alone follows the law")
        if self.proved and shaped and fer is not None:
            self._check_proof(self._draft())
            divergence = getattr(self, "divergence", None) or usual_divergence(self.n)
            code = proved_design(self._draft, fer, divergence)
        else:
            code = self._draft()
        if self.proved:
            self._check_proof(code)
        code = self._with_net_rates(code)
        if shaped and (note := self._uniform_note(code)):
            code.figures = attrs.evolve(code.figures, notes=(*code.figures.notes, note))
        return code

    @property
    def _is_shaped(self) -> bool:
        read = {name for party in self.receivers() for r in party.readings for name in r.layers}
        return not all(map(self.is_uniform, read))

    def _draft(self) -> Code:
        if self.matching is not None or not self.n & (self.n - 1):
            scheme = self.completed()
            return scheme.build(scheme.checked_sets())
        failures = []
        for pattern in self._best_patterns():
            try:
                return self.variant(matching=pattern)._draft()
            except DesignError as error:
                failures.append(error)
        raise failures[0]

    def _best_patterns(self) -> Sequence[Pattern]:
        """The patterns, best first. A coarser construction is enough to rank them."""
        patterns, quick = self.patterns(), self.polarizer
        if len(patterns) == 1:
            return patterns
        if hasattr(quick, "components") or hasattr(quick, "frames"):
            quick = specs.polarizer(f"tal-vardy:{8 if self.n < QUICK_LENGTH else 4}")
        merits = {}
        for pattern in patterns:
            with contextlib.suppress(DesignError):
                code = self.variant(matching=pattern, polarizer=quick)._draft()
                inner = code.inner if isinstance(code, WrappedCode) else code
                errors = inner.expected_errors() if isinstance(inner, LayeredCode) else 0
                merits[pattern] = (-sum(map(code.rate, code.messages)), errors)
        return sorted(merits, key=merits.__getitem__) or [self.usual_pattern]

    def _with_net_rates(self, code: Code) -> Code:
        """The code, unless a message costs as many key or genie bits as it has."""
        if (cause := spent_rate(code)) is not None:
            raise DesignError(f"{cause}; try a larger n or fer")
        return code

    def _check_proof(self, code: Code) -> None:
        if all(figure.kind != "estimate" for figure in code.figures.fer.values()):
            return
        if any(chain.count(Role.ARGMAX) for chain in code.sets.values()):
            cause = "its shaped bits are not sampled; use shaping=sample"
        elif self._only_estimates():
            cause = "its polarizer only estimates; use polarizer=tal-vardy"
        else:
            cause = "its bit-channels have no table, or its fixed bits no mask; drop proved"
        raise DesignError(f"the error figure of this code cannot be proved, since {cause}")

    def _only_estimates(self) -> bool:
        layer, output = next((r.readings[0].layers[0], r.hears) for r in self.receivers())
        return self.profile(layer, output).kind == "estimate"

    def _uniform_note(self, code: Code) -> str | None:
        """A warning if the same budgets give each message as many bits without shaping."""
        changes, own = self.uniform_input(), {name: code.rate(name) for name in code.messages}
        if not changes or min(each.limit or 0 for each in code.messages.values()) <= 1e-9:
            return None
        with contextlib.suppress(DesignError, InputError):
            plain = attrs.evolve(code.scheme, **changes)._draft()  # type: ignore[misc,attr-defined]
            gains = [plain.rate(name) - rate for name, rate in own.items()]
            if min(gains) >= 0 and max(gains) > 0:
                typed = " ".join(f"{k}={v}" for k, v in changes.items())
                more, less = (f"{sum(map(each.rate, own)):.4f}" for each in (plain, code))
                return f"a uniform input ({typed}) would carry more: {more} bits a use, not {less}"
        return None
