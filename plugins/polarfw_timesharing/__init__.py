"""Time sharing: the papers' variable T."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import ClassVar, Self

import attrs
import numpy as np

import polarfw
from polarfw import DesignError, InputError, SecrecyScheme, param
from polarfw.information import Curve, with_benchmark
from polarfw.sets import CostScale, find_changes, offer
from polarfw.typing import Record
from polarfw_timesharing.code import SharedCode
from polarfw_timesharing.silence import design_part

MAX_PIECES = 64
CORNERS = tuple({"scheme": "mac-bases", "share": 1, "order": order} for order in ([0, 1], [1, 0]))


@attrs.frozen(kw_only=True)
class TimeSharing(polarfw.Scheme):
    """Codes of the same messages and receivers, one after another in given shares.

    A part is {"scheme": NAME, "share": NUMBER, and that scheme's parameters}. Parts with no n
    of their own divide the n given here, and those with no budgets divide these. Any further
    parameter, such as channel, goes to every part.
    """

    name: ClassVar[str] = "time-sharing"
    any_length: ClassVar[bool] = True

    parts: tuple[Record, ...] = param(CORNERS, "the schemes; by default two MAC corners")
    n: int = param(1024, "the most channel uses a block, all parts together")
    fer: float = param(1e-3, "budget for the frame error rates of all parts", low=0, high=1)
    leakage: float | None = param(
        0.01, "budget in bits a frame, for each eavesdropper; advantage alone replaces it", low=0
    )
    advantage: float | None = param(
        None, "for hashed parts, a budget for telling two messages apart", low=0, high=1
    )

    @classmethod
    def create(cls, values: Mapping[str, object]) -> Self:
        own = {name: value for name, value in values.items() if name in attrs.fields_dict(cls)}
        own.setdefault("leakage", None)  # `validate` fills it in, unless advantage replaces it
        scheme = cls(**own)  # type: ignore[arg-type]
        common = {name: value for name, value in values.items() if name not in own}
        return attrs.evolve(scheme, parts=tuple({**part, **common} for part in scheme.parts))

    def validate(self) -> None:
        parts = []
        for given in self.parts:
            part = {"share": 1, **given}
            if isinstance(part.get("parameters"), dict):
                part.update(part.pop("parameters"))
            if not isinstance(part.get("scheme"), str) or part["scheme"] == self.name:
                raise InputError('each part needs a scheme of its own, as in {"scheme":"polar"}')
            _share(part)  # refuses a share that is not valid
            parts.append(part)
        if not 1 <= len(parts) <= MAX_PIECES:
            raise InputError(f"there are {len(parts)} parts; give 1 to {MAX_PIECES}")
        if len({"n" in part for part in parts}) > 1:
            raise InputError("only some parts have an n; give it to all of them, or to none")
        self.set_defaults(parts=tuple(parts))
        has_advantage = self.advantage is not None or all(p.get("advantage") for p in parts)
        if self.leakage is None and not has_advantage:
            self.set_defaults(leakage=0.01)

    def design(self) -> polarfw.Code:
        return self._designed(None)

    def design_scaled(self, scale: CostScale) -> polarfw.Code:
        return self._designed(scale)

    def _designed(self, scale: CostScale | None) -> polarfw.Code:
        codes: list[polarfw.Code] = []
        for place, piece in enumerate(self.pieces()):
            try:
                codes.append(design_part(piece, scale))
            except DesignError as error:
                raise self._refusal(place, piece, error) from None
        parts = tuple(
            {"scheme": code.scheme.name, "share": code.channel_uses, **code.scheme.parameters()}
            for code in codes
        )
        shared = SharedCode(attrs.evolve(self, parts=parts), codes)
        for name, message in shared.messages.items():
            if message.key_bits and shared.rate(name) <= 0:
                raise DesignError(
                    f"no rate is left for {name}: it spends {message.key_bits} key bits to carry "
                    f"{message.bits}",
                    advice="try a larger n, or more blocks in the parts",
                )
        return shared

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        codes = []
        for place, piece in enumerate(self.pieces()):
            prefix = f"{place}/"
            own = {k.removeprefix(prefix): v for k, v in sets.items() if k.startswith(prefix)}
            codes.append(piece.build(own))
        return SharedCode(self, codes)

    def limits(self) -> polarfw.Limits:
        schemes = [_scheme(part, {"n": self.n}) for part in self.parts]
        found = [scheme.limits() for scheme in schemes]
        names = tuple(found[0].rates)
        if any(set(each.rates) != set(names) for each in found):
            raise InputError("the parts carry different messages; give schemes of the same kind")
        points = np.array([[each.rates[name] for name in names] for each in found])
        shares = [float(_share(part)) for part in self.parts]
        rates = dict(zip(names, np.average(points, axis=0, weights=shares).tolist(), strict=True))
        curves = [
            Curve("reachable by time sharing", points, "region"),
            Curve("at these shares", list(rates.values()), "dots"),
        ]
        capacities = [each.capacity for each in found if each.capacity is not None]
        capacity = None
        if len(capacities) == len(found) and _capacities_add(schemes):
            capacity = float(np.average(capacities, weights=shares))
        notes = [f"part {k}: {note}" for k, each in enumerate(found) for note in each.notes]
        return self._benchmarked(polarfw.Limits(rates, capacity, {}, names, curves, notes))

    def with_channels(self, changes: Mapping[str, object], rate: float) -> Self:
        moved = [_scheme(part, {}).with_channels(changes, rate) for part in self.parts]
        parts = ({**old, **new.parameters()} for old, new in zip(self.parts, moved, strict=True))
        return attrs.evolve(self, parts=tuple(parts))

    def pieces(self) -> list[polarfw.Scheme]:
        """The codes of one frame, in order, with their lengths and their parts of the budgets."""
        blocks = [_blocks(_scheme(part, {"n": self.n})) for part in self.parts]
        units = [_length(_scheme(part, {})) if "n" in part else 1 for part in self.parts]
        needs = [_share(p) / (u * b) for p, u, b in zip(self.parts, units, blocks, strict=True)]
        if self.n & (self.n - 1) and "n" not in self.parts[0]:
            return self._budgeted(zip(self.parts, _apportioned(self.n, needs), strict=True))
        ratios = [(need / max(needs)).limit_denominator(MAX_PIECES) for need in needs]
        counts = [int(ratio * math.lcm(*(r.denominator for r in ratios))) for ratio in ratios]
        unit = self.n >> (sum(counts) - 1).bit_length()
        if 0 in counts or sum(counts) > 2 * MAX_PIECES or not (unit or "n" in self.parts[0]):
            raise InputError(
                "these shares need too many blocks; give simpler ones, such as 1 and 3"
            )
        return self._budgeted(self._lengths(counts, unit))

    def _budgeted(self, pieces: Iterable[tuple[Record, int]]) -> list[polarfw.Scheme]:
        lengths = list(pieces)
        budgets = polarfw.SchemeCapabilities.of(self).budget.shared_among(len(lengths)).parameters()
        schemes = [_scheme(part, {"n": n, **budgets}) for part, n in lengths]
        for each in schemes:
            if self.advantage is not None and "advantage" not in each.parameters():
                raise InputError(f"a part {each.name} has advantage=none; drop that, or advantage")
        return schemes

    def _benchmarked(self, limits: polarfw.Limits) -> polarfw.Limits:
        """The limits, with the sum of the pieces' benchmarks, if each has one."""
        with contextlib.suppress(KeyError, InputError):
            pieces = self.pieces()
            names = [str((piece.name, piece.parameters())) for piece in pieces]
            distinct = dict(zip(names, pieces, strict=True))
            facts: Record = {k: p.limits().facts["random_coding"] for k, p in distinct.items()}
            uses = sum(_length(piece) * _blocks(piece) for piece in pieces)
            return with_benchmark(limits, uses, sum(facts[name]["bits"] for name in names))
        return limits

    def _refusal(self, place: int, piece: polarfw.Scheme, error: DesignError) -> DesignError:
        """A piece's advice is for its share of n and of the budget, so scale it and try it."""
        n = polarfw.SchemeCapabilities.of(piece).n
        cause = f"piece {place} ({piece.name}, n={n}): {error.cause}"
        if error.changes is None:
            return DesignError(cause, advice=error.advice)
        kinds = [[self._for_whole(piece, changes)] for changes in error.changes]
        found = find_changes(kinds, self._attempt)
        advice = offer(found) if found else "Try a key, longer blocks or larger budgets in parts."
        return DesignError(cause, advice=advice, changes=found)

    def _for_whole(self, piece: polarfw.Scheme, changes: Mapping[str, object]) -> Record:
        """The changes of this scheme that amount to those of one piece."""
        changed = attrs.evolve(piece, **changes)  # type: ignore[misc]
        budget = polarfw.SchemeCapabilities.of(changed).budget.summed_over(len(self.pieces()))
        whole: Record = {name: float(f"{x:.10g}") for name, x in budget.parameters().items()}
        whole["n"] = _length(changed) * (self.n // _length(piece))
        return {name: whole.get(name, value) for name, value in changes.items()}

    def _attempt(self, changes: Mapping[str, object]) -> None:
        for piece in self.create({**self.parameters(), **changes}).pieces():
            if isinstance(piece, SecrecyScheme):
                piece.as_part().choose()
            else:
                design_part(piece, CostScale())

    def _lengths(self, counts: list[int], unit: int) -> Iterator[tuple[Record, int]]:
        for part, count in zip(self.parts, counts, strict=True):
            if "n" in part:
                yield from [(part, 0)] * count
            else:  # as few and as long codes as the share allows
                yield from ((part, unit << b) for b in range(8)[::-1] if count >> b & 1)


def _capacities_add(schemes: list[polarfw.Scheme]) -> bool:
    """Whether the capacity is the mean of the parts' capacities.

    It may be more if two receivers are each the worse one in a different part.
    """
    shared = [
        scheme
        for scheme in schemes
        if isinstance(scheme, polarfw.LayeredScheme)
        and sum(not party.eavesdrops for party in scheme.receivers()) > 1
    ]
    channels = {str([each.parameters()[name] for name in each.surroundings()]) for each in shared}
    return len(channels) <= 1


def _apportioned(n: int, needs: list[Fraction]) -> list[int]:
    """Whole lengths in nearly those proportions, which add up to n."""
    ends = [round(n * total / sum(needs)) for total in itertools.accumulate(needs)]
    lengths = np.diff(ends, prepend=0).tolist()
    if 0 in lengths:
        raise InputError(f"n={n} leaves a part no channel use; give a larger n, or closer shares")
    return list(lengths)


def _length(scheme: polarfw.Scheme) -> int:
    if (n := polarfw.SchemeCapabilities.of(scheme).n) is None:
        raise InputError(f"{scheme.name} has no n, and so cannot share time")
    return n


def _blocks(scheme: polarfw.Scheme) -> int:
    return polarfw.SchemeCapabilities.of(scheme).blocks or 1


def _share(part: Record) -> Fraction:
    with contextlib.suppress(ValueError, ZeroDivisionError):
        text = str(part["share"])
        # A long number or an exponent could make a fraction too large to compute with.
        if len(text) < 30 and "e" not in text and Fraction(text) > 0:
            return Fraction(text)
    raise InputError(f"share={part['share']} is not valid; give a positive number")


def _scheme(part: Record, defaults: Record) -> polarfw.Scheme:
    """A part's scheme, with those of the defaults that it takes and does not set."""
    values = {name: value for name, value in part.items() if name not in ("scheme", "share")}
    usual = polarfw.scheme(part["scheme"])
    # A part that cannot bound the advantage must refuse that budget, not go without it.
    accepted = {*usual.parameters(), "advantage"}
    if "k" in part and polarfw.SchemeCapabilities.of(usual).takes_k:
        accepted.discard("fer")  # k and fer both set the message's size
    inherited = {name: value for name, value in defaults.items() if name in accepted}
    scheme = polarfw.scheme(part["scheme"], **(inherited | values))
    if polarfw.SchemeCapabilities.of(scheme).has_frame_state:
        raise InputError(
            "the parts of a frame would share one gain, which the figures of time-sharing do not "
            f"allow for; drop coherence=frame, or design {scheme.name} by itself"
        )
    return scheme


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [TimeSharing]
