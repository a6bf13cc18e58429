"""Capacities of binary-input channels, and how two such channels compare."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Floats
from polarfw._base.errors import InputError
from polarfw._channels.joint_tables import TABLE_SIZE
from polarfw._information.symbol_capacity import symbol_capacity
from polarfw.core.limits import Curve, Limits
from polarfw.core.protocols import Channel


@attrs.frozen
class BestInput:
    """An input law that reaches a capacity."""

    capacity: float
    p1: float
    prefix: tuple[tuple[float, float], tuple[float, float]] | None = None
    """The channel from V to X, or None where X = V does as well."""


def information_curve(channel: Channel) -> Callable[[ArrayLike], Floats]:
    """Give I(X; Y) as a function of the input law.

    Args:
        channel: A `Channel` with one binary input.

    Returns:
        A function from P(X = 1), a number or an array, to bits.

    Example:
        >>> import polarfw
        >>> from polarfw.information import information_curve
        >>> information_curve(polarfw.channel("bec:0.5"))([0, 0.5]).round(6)
        array([0. , 0.5])
    """
    from scipy.special import entr

    zero, one = _table(channel.degraded(TABLE_SIZE))
    noise = entr(zero).sum(), entr(one).sum()

    def curve(p1: ArrayLike) -> Floats:
        q = np.asarray(p1, np.float64)
        output = entr((1 - q[..., None]) * zero + q[..., None] * one).sum(axis=-1)
        return np.asarray((output - (1 - q) * noise[0] - q * noise[1]) / np.log(2), np.float64)

    return curve


def capacity(*channels: Channel) -> BestInput:
    """Find the capacity of a channel, or of the worst of several that share their input.

    Args:
        channels: Each a `Channel` with one binary input.

    Returns:
        The `capacity` in bits, and the best P(X = 1) as `p1`.

    Example:
        >>> import polarfw
        >>> from polarfw.information import capacity
        >>> best = capacity(polarfw.channel("z:0.5"))
        >>> round(best.capacity, 4), round(best.p1, 3)
        (0.3219, 0.4)
    """
    from scipy.optimize import minimize_scalar

    curves = [information_curve(channel) for channel in channels]

    def curve(p1: float) -> float:
        return min(float(each(p1)) for each in curves)

    found = minimize_scalar(lambda q: -curve(q), bounds=(0, 1), options={"xatol": 1e-9})
    p1 = 0.5 if curve(0.5) >= -found.fun - 1e-12 else round(float(found.x), 6)
    return BestInput(max(float(curve(p1)), 0.0), p1)


def capacity_limits(rates: Mapping[str, float], **channels: Channel) -> Limits:
    """Make the `Limits` of one message that must pass several channels, with a curve for each.

    Args:
        rates: The message's rate at the scheme's own input law, by its name.
        channels: Each receiver's channel. If an input is not binary, there are no curves, and
            there is a capacity only where an upper bound confirms it.

    Example:
        >>> import polarfw
        >>> from polarfw.information import capacity_limits
        >>> round(capacity_limits({"w": 0.31}, bob=polarfw.channel("z:0.5")).capacity, 4)
        0.3219
    """
    if any(own.inputs != (2,) for own in channels.values()):
        if (found := symbol_capacity(list(channels.values()))) is None:
            return Limits(rates)
        if np.ptp(found.law) < 1e-6:
            return Limits(rates, found.capacity)
        return Limits(rates, found.capacity, {"input": {"law": found.law.round(6).tolist()}})
    best, grid = capacity(*channels.values()), np.linspace(0, 1, 201)
    curves = [
        Curve(f"I(X;Y) at {name}", np.stack([grid, information_curve(own)(grid)], axis=1))
        for name, own in channels.items()
    ]
    curves.append(Curve("capacity", [best.p1, best.capacity], "dots"))
    facts = {"input": {"p1": best.p1}}
    return Limits(rates, best.capacity, facts, ("P(X=1)", "bits a use"), curves)


def secrecy_capacity(bob: Channel, eve: Channel) -> BestInput:
    """Find the secrecy capacity: the most of I(V; Y) - I(V; Z) over V -> X (Csiszár and Körner).

    It is the largest gap between f(q) = I(X; Y) - I(X; Z) and its lower convex envelope, where q is
    P(X = 1). The envelope's two touching points are the rows of the channel from V to X.

    Args:
        bob: The receiver's channel, with one binary input.
        eve: The eavesdropper's.

    Returns:
        The `capacity` in bits, P(V = 1) as `p1`, and the table from V to X as `prefix`, or None.

    Example:
        >>> import polarfw
        >>> from polarfw.information import secrecy_capacity
        >>> round(
        ...     secrecy_capacity(polarfw.channel("bsc:0.1"), polarfw.channel("bec:0.5")).capacity, 5
        ... )
        0.05902
    """
    from scipy.optimize import minimize

    at_bob, at_eve = information_curve(bob), information_curve(eve)

    def rate(point: ArrayLike) -> float:
        p1, low, high = np.asarray(point)
        q = [(1 - p1) * low + p1 * high, low, high]
        return float((at_bob(q) - at_eve(q)) @ [1, p1 - 1, -p1])

    grid = _grid()
    values = at_bob(grid) - at_eve(grid)
    hull = _lower_hull(grid, values)
    gaps = values - np.interp(grid, grid[hull], values[hull])
    peak = int(np.argmax(gaps >= gaps.max() - 1e-12))
    if gaps[peak] < 1e-10:
        return BestInput(0.0, 0.5)
    after = int(np.searchsorted(hull, peak))
    low, high = grid[hull[after - 1]], grid[hull[after]]
    start = [(grid[peak] - low) / (high - low), low, high]
    options = {"ftol": 1e-15, "gtol": 1e-11}
    found = minimize(lambda x: -rate(x), start, bounds=[(0, 1)] * 3, options=options).x
    p1, low, high = best = max(np.round(found, 6).tolist(), start, key=rate)
    # Prefer the plainest law that does as well: uniform, and without a prefix.
    mirrored = round((low + 1 - high) / 2, 6)
    plainer = [
        [0.5, 0, 1],
        [p1, 0, 1],
        [0.5, mirrored, round(1 - mirrored, 6)],
        [0.5, low, high],
        best,
    ]
    p1, low, high = map(float, next(law for law in plainer if rate(law) >= rate(best) - 1e-9))
    prefix = (
        None if (low, high) == (0, 1) else ((round(1 - low, 12), low), (round(1 - high, 12), high))
    )
    return BestInput(rate([p1, low, high]), p1, prefix)


def compare(first: Channel, second: Channel) -> dict[str, bool]:
    """Which orders put `first` above `second`. Each implies the next.

    `degraded`: the second is a degraded form of the first. `less_noisy`: I(V; Y1) >= I(V; Y2)
    for every V. `more_capable`: I(X; Y1) >= I(X; Y2) for every input law. The last two are
    checked on a grid of laws, and continuous outputs to the resolution of their tables.

    Args:
        first: A channel with one binary input.
        second: Another.

    Returns:
        True or False for each of the three orders.

    Example:
        >>> import polarfw
        >>> from polarfw.information import compare
        >>> compare(polarfw.channel("bsc:0.05"), polarfw.channel("bsc:0.2"))
        {'degraded': True, 'less_noisy': True, 'more_capable': True}
    """
    better = _table(first.upgraded(TABLE_SIZE), shrink=False)
    worse = _table(second.degraded(TABLE_SIZE))
    # Blackwell: each test of 0 against 1 is at least as good. The corners are enough to try.
    alarms, hits = _operating_points(better)
    other_alarms, other_hits = _operating_points(worse)
    degraded = bool((np.interp(other_alarms + 1e-12, alarms, hits) >= other_hits - 1e-9).all())
    grid = _grid()[1:-1, None]

    def curvature(table: Floats) -> Floats:
        zero, one = table
        return np.asarray(((one - zero) ** 2 / ((1 - grid) * zero + grid * one)).sum(axis=1))

    less_noisy = degraded or bool(
        (curvature(_table(better)) >= curvature(worse) * (1 - 1e-9)).all()
    )
    gaps = information_curve(first)(grid) - information_curve(second)(grid)
    return {
        "degraded": degraded,
        "less_noisy": less_noisy,
        "more_capable": less_noisy or bool((gaps >= -1e-12).all()),
    }


def _table(table: Floats, *, shrink: bool = True) -> Floats:
    """Two rows without empty columns. A very wide table has similar columns joined."""
    if len(table) != 2:
        raise InputError(
            f"the channel has {len(table)} input symbols; give one with a binary input"
        )
    table = table[:, table.sum(axis=0) > 1e-290]
    if shrink and table.shape[1] > 2 * TABLE_SIZE:
        angle = np.arctan2(np.sqrt(table[1]), np.sqrt(table[0])) * (2 / np.pi)
        bins = np.ceil(angle * TABLE_SIZE).astype(np.intp) + (table[0] == 0)
        return _table(np.array([np.bincount(bins, row) for row in table]))
    return table


def _grid() -> Floats:
    tail = np.geomspace(1e-9, 2e-3, 60)[:-1]
    return np.concatenate([[0], tail, np.linspace(2e-3, 1 - 2e-3, 499), 1 - tail[::-1], [1]])


def _lower_hull(x: Floats, y: Floats) -> list[int]:
    hull: list[int] = []
    for c in range(len(x)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (y[b] - y[a]) * (x[c] - x[a]) < (y[c] - y[a]) * (x[b] - x[a]):
                break
            hull.pop()
        hull.append(c)
    return hull


def _operating_points(table: Floats) -> tuple[Floats, Floats]:
    """P(say 1 | 0) and P(say 1 | 1) of each likelihood-ratio test."""
    zero, one = table[:, np.argsort(np.arctan2(table[0], table[1]))]
    return np.append(0, zero.cumsum()), np.append(0, one.cumsum())
