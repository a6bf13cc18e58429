"""Capacities of channels with more than two input symbols, where an upper bound confirms them.

A constellation's noise is stated for equally likely points, and another input law would change its
energy. So a channel with a continuous output has a figure only if the uniform law is the best.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._information.levels import input_law, level_names
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.protocols import Channel

MOST_SYMBOLS = 64
"""Past this many input symbols, only the uniform law is tried."""
MOST_PAIRS = 1 << 14
"""The most pairs of outputs for which one table is tested as a degraded form of another."""
TOLERANCE = 1e-5
"""The bits by which the upper bound may exceed a figure that is given."""
_COLUMNS = 1024
_LEAST_MASS = 1e-14


class Optimum(NamedTuple):
    """A capacity in bits, and the probability of each input symbol that reaches it."""

    capacity: float
    law: Floats


def symbol_capacity(channels: Sequence[Channel], eve: Channel | None = None) -> Optimum | None:
    """The most, over input laws, of the least I(X; Y) among the channels, less I(X; Z) at `eve`.

    `eve` must be a degraded form of each channel, which makes that difference concave.
    """
    heard = [channel.degraded(_COLUMNS) for channel in channels]
    rates = _Rates(heard, None if eve is None else eve.degraded(_COLUMNS))
    law = uniform = np.full(len(heard[0]), 1 / len(heard[0]))
    if rates.bound(law) > rates.least(law) + 1e-9 and len(law) <= MOST_SYMBOLS:
        law = max(uniform, rates.best_law(), key=rates.least)
    if rates.bound(law) > rates.least(law) + TOLERANCE:
        return None
    if all(map(_is_finite, channels)) and (eve is None or _is_finite(eve)):
        return Optimum(max(round(rates.least(law), 13), 0.0), law)
    has_uniform_levels = channels[0].inputs == (len(law),) and len(law).bit_count() == 1
    if not has_uniform_levels or rates.least(law) > rates.least(uniform) + TOLERANCE:
        return None
    overheard = 0.0 if eve is None else _uniform_information(eve)
    return Optimum(max(min(map(_uniform_information, channels)) - overheard, 0.0), uniform)


def symbol_secrecy_capacity(bob: Channel, eve: Channel) -> float | None:
    """Find the secrecy capacity for any input, if one channel is a degraded form of the other.

    Args:
        bob: The receiver's channel.
        eve: The eavesdropper's, with the same input.

    Returns:
        The capacity in bits, or None where it is not established.

    Example:
        >>> import polarfw
        >>> from polarfw.information import symbol_secrecy_capacity
        >>> bob = polarfw.channel([[1, 0, 0], [0, 1, 0], [0, 0, 1]])
        >>> round(symbol_secrecy_capacity(bob, polarfw.channel([[1, 0], [1, 0], [0, 1]])), 6)
        1.0
    """
    if _is_degraded(bob, eve):
        return 0.0
    best = symbol_capacity([bob], eve) if _is_degraded(eve, bob) else None
    return None if best is None else best.capacity


class _Rates:
    """For each receiver, I(X; Y) - I(X; Z) as a function of the input law."""

    def __init__(self, heard: Sequence[Floats], overheard: Floats | None) -> None:
        from scipy.special import entr

        spy = np.ones((len(heard[0]), 1)) if overheard is None else overheard
        self._tables = [(table, entr(table).sum(axis=1)) for table in (*heard, spy)]

    def slopes(self, law: Floats) -> Floats:
        """The gradients, shaped (receivers, symbols). Their means under `law` are the rates."""
        *heard, overheard = (
            -table @ np.log(np.maximum(law @ table, 1e-300)) - noise
            for table, noise in self._tables
        )
        return np.asarray((np.array(heard) - overheard) / np.log(2))

    def least(self, law: Floats) -> float:
        """The rate of the worst receiver."""
        return float((self.slopes(law) @ law).min())

    def bound(self, law: Floats) -> float:
        """What no law exceeds: each rate is concave, and so lies under its tangent at `law`."""
        from scipy.optimize import linprog

        slopes = self.slopes(law)
        receivers, symbols = slopes.shape
        if receivers == 1:
            return float(slopes.max())
        found = linprog(
            np.append(np.zeros(symbols), -1),
            A_ub=np.column_stack([-slopes, np.ones(receivers)]),
            b_ub=np.zeros(receivers),
            A_eq=[np.append(np.ones(symbols), 0)],
            b_eq=[1],
        )
        return -float(found.fun) if found.success else np.inf

    def best_law(self) -> Floats:
        """Raise a level that each receiver's rate must reach. It is the last of the unknowns."""
        from scipy.optimize import minimize

        symbols = len(self._tables[0][0])
        level = np.eye(symbols + 1)[-1]

        def room(point: Floats) -> Floats:
            return np.asarray(self.slopes(point[:-1]) @ point[:-1] - point[-1])

        def room_slopes(point: Floats) -> Floats:
            return np.pad(self.slopes(point[:-1]), ((0, 0), (0, 1)), constant_values=-1)

        found = minimize(
            lambda point: -point[-1],
            (1 - level) / symbols,
            jac=lambda _: -level,
            method="SLSQP",
            bounds=[*[(_LEAST_MASS, 1)] * symbols, (None, None)],
            constraints=[
                {"type": "ineq", "fun": room, "jac": room_slopes},
                {"type": "eq", "fun": lambda x: x[:-1].sum() - 1, "jac": lambda _: 1 - level},
            ],
            options={"ftol": 1e-14, "maxiter": 300},
        )
        law = np.maximum(found.x[:-1], _LEAST_MASS)
        return np.asarray(law / law.sum())


def _is_finite(channel: Channel) -> bool:
    return np.array_equal(channel.degraded(_COLUMNS), channel.upgraded(_COLUMNS))


def _is_degraded(worse: Channel, better: Channel) -> bool:
    """Whether some channel is known to turn the output of `better` into that of `worse`."""
    from scipy import sparse
    from scipy.optimize import linprog

    is_degraded_form_of = ChannelCapabilities.of(worse).is_degraded_form_of
    if is_degraded_form_of is not None and is_degraded_form_of(better):
        return True
    source, goal = better.degraded(_COLUMNS), worse.upgraded(_COLUMNS)
    if (goal == goal[0]).all() or np.count_nonzero(source, axis=0).max() == 1:
        return True  # the worse output tells nothing, or the better one tells all
    inputs, outputs = source.shape[1], goal.shape[1]
    if inputs * outputs > MOST_PAIRS or not (_is_finite(worse) and _is_finite(better)):
        return False
    # The unknowns are the table between the two outputs, and last the most by which it misses.
    reached, miss = sparse.kron(source, sparse.identity(outputs)), -np.ones((goal.size, 1))
    sums = sparse.kron(sparse.identity(inputs), np.ones((1, outputs)))
    found = linprog(
        np.append(np.zeros(inputs * outputs), 1),
        A_ub=sparse.bmat([[reached, miss], [-reached, miss]]),
        b_ub=np.append(goal, -goal),
        A_eq=sparse.hstack([sums, np.zeros((inputs, 1))]),
        b_eq=np.ones(inputs),
    )
    return bool(found.success and found.fun < 1e-7)


def _uniform_information(channel: Channel) -> float:
    law = input_law("x", channel).observe("y", channel, "x")
    return law.information(level_names("x", channel), "y")
