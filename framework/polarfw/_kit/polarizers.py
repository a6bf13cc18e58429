"""The checks of a polarizer."""

import contextlib
import functools
import itertools
import types
from collections.abc import Iterator
from typing import cast

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Floats, Llrs
from polarfw._base.errors import InputError
from polarfw._coding.primitives import bit_llrs, transform
from polarfw._information.law import Law
from polarfw._information.mixture import Mixture
from polarfw._kit.declarations import declaration_faults, refuse_ignored
from polarfw._kit.outcomes import BreachError, Outcome, attempt_all, same
from polarfw._params.kinds import KINDS
from polarfw.core import specs
from polarfw.core.capabilities import PolarizerCapabilities
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Polarizer, Source

SHORT, LONG = 8, 512
CHANNELS = {"bec:0.4": 0.5, "bsc:0.11": 0.5, "bsc:0.01": 0.5, "z:0.3": 0.4, "awgn:esn0=-1": 0.5}
"""Each with its P(X=1)."""
LOOSE = list(itertools.product(("bec:0.4", "bsc:0.11"), ("degraded", "upgraded")))
"""Channels that are tried again with one table far from the truth, so that the two differ."""
CASES, LENGTHS = [(spec, "") for spec in CHANNELS] + LOOSE, (1, SHORT, LONG)
FIGURES = ("error", "bhattacharyya", "capacity")
_MENDS = {
    "shapes": "return a Profile of n indices, whose figures lie from 0 to 1",
    "seeding": "seed any sampling from a parameter",
    "ranking": "list the indices, not their ranks, best first; number them as in u F^(log2 n), "
    "with no bit reversal, and break ties towards the higher",
    "brackets": "take the worse figures from `degraded()` and the better from `upgraded()`, "
    'correct them, or give the profile the kind "estimate"',
    "shortcuts": "make each capability agree with `polarize`, or leave it out",
}


def polarizer_outcomes(polarizer: Polarizer) -> list[Outcome]:
    """Test a polarizer's profiles against enumeration, and at a length, against proved bounds."""
    faults = declaration_faults(PolarizerCapabilities, polarizer)
    return faults or attempt_all(_Trial(polarizer), _MENDS)


@attrs.frozen(eq=False)
class _Case:
    label: str
    source: Source
    real: Source
    """The same source, with the tightest tables that its channel has."""
    n: int
    profile: Profile

    @functools.cached_property
    def truth(self) -> Profile:
        table = self.real.degraded()
        if self.n > SHORT or not np.array_equal(table, self.real.upgraded()):
            return specs.polarizer(defaults.REFERENCE_POLARIZER).polarize(self.real, self.n)
        rows = np.array([_figures(each) for each in _bit_channels(table, self.n)]).T
        return Profile.of(rows[0], rows[1], rows[2], "exact")


@attrs.frozen
class _Trial:
    polarizer: Polarizer

    @functools.cached_property
    def cases(self) -> list[_Case]:
        """Those that the polarizer takes. It may refuse any by `InputError`."""
        cases = []
        for (spec, loose), n in itertools.product(CASES, LENGTHS):
            p1, channel = CHANNELS[spec], specs.channel(spec)
            real = Law().draw("x", [1 - p1, p1]).observe("y", channel, "x").source("x", "y")
            source = attrs.evolve(real, channel=_loosened(channel, loose)) if loose else real
            label = f"on {spec}"
            if p1 != 0.5:
                label += f" with p1={p1}"
            if loose:
                label += f" with a loose `{loose}` table"
            label += f" at n={n}"
            with contextlib.suppress(InputError):
                cases.append(_Case(label, source, real, n, self.polarizer.polarize(source, n)))
        return cases

    def shapes(self) -> str:
        if not self.cases:
            raise BreachError(f"it refuses each of {', '.join(CHANNELS)}")
        for case in self.cases:
            profile = case.profile
            if not isinstance(profile, Profile) or profile.n != case.n:
                raise BreachError(f"{case.label}, it returns {profile!r}")
            if profile.kind not in ("exact", "bound", "estimate"):
                raise BreachError(f"the kind {profile.kind!r} is not exact, bound or estimate")
            for name in FIGURES if profile.has_figures else ():
                sides = np.array([getattr(profile, name).lower, getattr(profile, name).upper])
                if sides.shape != (2, case.n) or not (abs(sides - 0.5) <= 0.5 + 1e-9).all():
                    raise BreachError(f"{case.label}, `{name}` is not {case.n} values from 0 to 1")
        return f"it takes {len(self.cases)} of {len(CASES) * len(LENGTHS)} sources and lengths"

    def seeding(self) -> str:
        case = max(self.cases, key=lambda case: case.n)
        first, second = case.profile, self.polarizer.polarize(case.source, case.n)
        if not same(first.ranking, second.ranking) or (
            first.has_figures and not same(first.error.upper, second.error.upper)
        ):
            raise BreachError(f"{case.label}, two calls differ")
        return "two calls give one profile"

    def ranking(self) -> str:
        """At half the size that the best order allows, even the Reed-Muller rule errs seldom."""
        for case in self.cases:
            if case.n == LONG and case.source is case.real:
                k, errors = case.truth.decodable(0.01).sum() // 2, case.truth.error
                if (own := errors.lower[case.profile.ranking[:k]].sum()) > 0.1:
                    raise BreachError(
                        f"{case.label}, the error probabilities of its first {k} indices sum to "
                        f"{own:.2g}, and those of the best to {np.sort(errors.upper)[:k].sum():.2g}"
                    )
        return "the indices that it ranks first are the more reliable"

    def brackets(self) -> str:
        claims = [case for case in self.cases if case.profile.kind != "estimate"]
        for case in claims:
            for name in FIGURES:
                own, true = getattr(case.profile, name), getattr(case.truth, name)
                _check_bound(case, f"`{name}.upper`", own.upper, true.lower, 1)
                _check_bound(case, f"`{name}.lower`", own.lower, true.upper, -1)
                if case.profile.kind == "exact" and not np.allclose(own.lower, own.upper):
                    raise BreachError(f"{case.label}, the two sides of an exact `{name}` differ")
        return f"its bounds hold in {len(claims)} cases" if claims else "no bound is claimed"

    def shortcuts(self) -> str:
        """Where all positions have one source, the other methods must rate as `polarize` does."""
        refuse_ignored(PolarizerCapabilities, self.polarizer)
        offers = PolarizerCapabilities.of(self.polarizer)
        for case in self.cases:
            if case.n != SHORT or case.source is not case.real:
                continue
            if offers.erasures_only and not Mixture.of(case.real.degraded()).is_erasure:
                raise BreachError(f"`erasures_only` is set, but it gives a profile {case.label}")
            with contextlib.suppress(InputError):
                if offers.polarize_each is not None:
                    kinds = np.zeros(case.n, np.intp)
                    _check_profile(
                        case, "polarize_each", offers.polarize_each([case.source], kinds)
                    )
                if offers.average is not None:
                    margins = functools.partial(_margins, case)
                    _check_profile(case, "average", offers.average(margins, case.n))
        return "no test refutes its capabilities"


def _margins(case: _Case, frames: int, rng: np.random.Generator) -> Llrs:
    bits, llr = case.source.sample((frames, case.n), rng)
    return bit_llrs(llr, transform(bits))


def _check_profile(case: _Case, method: str, profile: object) -> None:
    """Refuse a profile whose bounds are false, or whose estimates are far from everything."""
    if not isinstance(profile, Profile) or profile.n != case.n:
        raise BreachError(f"{case.label}, `{method}` returns {profile!r}")
    if not profile.has_figures or not case.profile.has_figures:
        return
    if profile.kind != "estimate":
        for name in FIGURES:
            own, true = getattr(profile, name), getattr(case.truth, name)
            _check_bound(case, f"`{name}.upper` of `{method}`", own.upper, true.lower, 1)
            _check_bound(case, f"`{name}.lower` of `{method}`", own.lower, true.upper, -1)
        return
    gaps = [
        abs(profile.error.upper - each.error.upper).max() for each in (case.profile, case.truth)
    ]
    if min(gaps) > 0.25:
        raise BreachError(f"{case.label}, `{method}` is far from both `polarize` and the truth")


def _loosened(channel: Channel, name: str) -> Channel:
    """The same channel, but half of the time one of its tables hides the input, or shows it."""
    extra = np.ones((2, 1)) if name == "degraded" else np.eye(2)
    members = {member: getattr(channel, member) for member in KINDS["channel"]}
    members[name] = lambda size: np.hstack([getattr(channel, name)(size), extra]) / 2
    return cast(Channel, types.SimpleNamespace(**members))


def _check_bound(case: _Case, what: str, own: Floats, true: Floats, sign: int) -> None:
    if (wrong := sign * (true - own) - 1e-6 * true - 1e-13).max() > 0:
        index = int(wrong.argmax())
        raise BreachError(
            f"{case.label}, {what} is no bound: it is {own[index]:.6g} at index {index}, where the "
            f"truth is at {'least' if sign > 0 else 'most'} {true[index]:.6g}"
        )


def _bit_channels(table: Floats, n: int) -> Iterator[Floats]:
    """P(bit, all that is seen) for each index, with no output merged."""
    if n == 1:
        yield table
        return
    pairs = np.array([[np.outer(table[a ^ b], table[b]).ravel() for b in (0, 1)] for a in (0, 1)])
    yield from _bit_channels(pairs.sum(axis=1), n // 2)
    yield from _bit_channels(np.hstack(list(pairs)), n // 2)


def _figures(table: Floats) -> tuple[float, float, float]:
    from scipy.special import entr

    doubt = (entr(table).sum() - entr(table.sum(axis=0)).sum()) / np.log(2)
    return table.min(axis=0).sum(), 2 * np.sqrt(table.prod(axis=0)).sum(), 1 - doubt
