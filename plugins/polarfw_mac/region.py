"""A multiple-access rate region: a bound on the sum of every subset of the users' rates."""

import contextlib
import itertools
from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

import polarfw
from polarfw.information import Curve
from polarfw.typing import Floats, Mask

ROUNDING = 2e-3
"""Rates this close outside the region count as inside: the user may have rounded them."""
TIME_SHARING_ADVICE = "the scheme time-sharing reaches the points between those of a base"


class Region:
    """The rates R >= 0 with sum(R[J]) <= bound(J) for each subset J of the users."""

    def __init__(self, users: int, bound: Callable[[list[int]], float]) -> None:
        self.users = users
        self.subsets = np.array(list(itertools.product((0, 1), repeat=users))[1:])
        self.bounds = np.array([max(bound(np.flatnonzero(s).tolist()), 0) for s in self.subsets])

    @classmethod
    def of(
        cls, law: polarfw.Law, layers: Sequence[str], eavesdropper: str | None = None
    ) -> "Region":
        """Bob's region, less each subset's mutual information with the `eavesdropper`."""

        def bound(users: list[int]) -> float:
            own = [layers[user] for user in users]
            to_bob = law.information(own, "bob", [name for name in layers if name not in own])
            if eavesdropper in law.channel_sets:
                # Each user must hide from its own worst member, which may cost more than any one.
                apart = sum(law.information(name, eavesdropper) for name in own)
                return to_bob - max(apart, law.information(own, eavesdropper))
            return to_bob - (law.information(own, eavesdropper) if eavesdropper else 0)

        return cls(len(layers), bound)

    def corners(self) -> Floats:
        """The corner points: in each order of the users, each takes the largest rate left."""
        points = []
        for order in itertools.permutations(np.eye(self.users, dtype=bool)):
            point = np.zeros(self.users)
            for user in order:
                point += user * self._headroom(point, user)
            points.append(point)
        return np.unique(np.round(points, 9), axis=0)

    def aim(self, rates: Sequence[float] | None) -> Floats:
        """A point of the dominant face: its centre, or `rates` with all users' raised equally.

        A user that reaches a bound stops there, and the others go on rising.
        """
        if rates is None:
            return np.asarray(self.corners().mean(axis=0))
        if len(rates) != self.users:
            raise polarfw.InputError(f"rates has {len(rates)} values; give {self.users}")
        point = np.array(rates)
        if (self.subsets @ point > self.bounds + ROUNDING).any():
            raise polarfw.DesignError(
                f"rates={list(rates)} lies outside the rate region; the nearest point in it is "
                f"rates={(np.floor(self._nearest(point) * 1e4 + 1e-3) / 1e4).tolist()}"
            )
        for _ in range(self.users):
            rising = np.array(
                [self._headroom(point, user) > 1e-9 for user in np.eye(self.users) > 0]
            )
            if rising.any():
                point = point + rising * self._headroom(point, rising)
        return point

    def limits(self, rates: dict[str, float], reached: Sequence[Curve]) -> polarfw.Limits:
        """The region's figures and picture."""
        names = ["+".join(np.array(list(rates))[subset > 0]) for subset in self.subsets]
        bounds = sorted(zip(names, self.bounds.tolist(), strict=True), key=lambda b: (len(b[0]), b))
        facts = {"sum_rate": float(self.bounds[-1]), "bounds": dict(bounds)}
        own = Curve("this scheme's limit", list(rates.values()), "dots")
        curves = [Curve("rate region", self.corners(), "region"), *reached, own]
        return polarfw.Limits(rates, None, facts, tuple(rates), curves)

    def _headroom(self, point: Floats, rising: Mask) -> float:
        """How far the rates of the users in `rising` can all rise before a bound is met."""
        slack, counts = self.bounds - self.subsets @ point, self.subsets @ rising
        affected = counts > 0
        return max(float((slack[affected] / counts[affected]).min()), 0)

    def _nearest(self, point: Floats) -> Floats:
        from scipy.optimize import nnls

        # The least-distance problem, through its dual (Lawson and Hanson).
        rows = np.vstack([-self.subsets, np.eye(self.users)])
        system = np.vstack([rows.T, np.append(-self.bounds, np.zeros(self.users)) - rows @ point])
        goal = np.eye(self.users + 1)[-1]
        residual = system @ nnls(system, goal)[0] - goal
        return np.asarray(np.maximum(point - residual[:-1] / residual[-1], 0))


def by_message(rates: Floats) -> dict[str, float]:
    """Rates under the names w1, w2, ..."""
    return {f"w{user}": float(rate) for user, rate in enumerate(rates, 1)}


def missed_target_notes(
    found: Mapping[str, float], wanted: Sequence[float] | None, finer: str
) -> list[str]:
    """A warning if some user's limit is under the rate that it asked for."""
    reached = np.array(list(found.values()))
    if wanted is None or (reached >= np.array(wanted) - ROUNDING).all():
        return []
    note = f"the point that was found is {reached.round(4).tolist()}, short of rates={list(wanted)}"
    return [f"{note}; {finer or TIME_SHARING_ADVICE}"]


def with_shortfall_note(
    code: polarfw.Code,
    wanted: Sequence[float] | None,
    finer: str = "",
    asked: polarfw.LayeredScheme | None = None,
) -> polarfw.Code:
    """The code, with a warning if it is under the rates that the scheme `asked` aimed at.

    `finer` tells how to reach more points, for when the length is not the cause.
    """
    rates = np.array([round(code.rate(name), 4) for name in code.messages])
    if wanted is None or not (short := rates < wanted).any():
        return code
    limits = np.array([message.limit for message in code.messages.values()])
    note = f"at this length the code has rates {rates.tolist()}, short of {list(wanted)}; "
    if (limits - wanted)[short].min() > 1e-9:
        note += "raise n"
    else:
        lower = "Ask for lower rates" if asked is None else _lower_rates(asked, limits)
        advice = f"{lower}; or {finer}" if finer else lower
        note += f"no length reaches those, as its limit is {limits.round(4).tolist()}. {advice}"
    code.figures = attrs.evolve(code.figures, notes=(*code.figures.notes, note))
    return code


def _lower_rates(asked: polarfw.LayeredScheme, limits: Floats) -> str:
    """Rates a little under the limits, checked to select a point that lies above them."""
    for margin in (1e-3, 1e-2, 1e-1):
        lower = np.maximum(np.floor((limits - margin) * 1e3) / 1e3, 0)
        with contextlib.suppress(polarfw.DesignError):
            reached = asked.variant(rates=tuple(lower)).asymptotic_rates()
            if ((lower < list(reached.values())) | (lower == 0)).all():
                return f"Ask for less, such as rates={','.join(map(str, lower.tolist()))}"
    return "Ask for lower rates"
