"""The input laws of the broadcast schemes, and the regions that they sweep."""

import math
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

import polarfw
from polarfw import Channel, InputError, Law
from polarfw.information import Curve
from polarfw.typing import Floats

Joint: TypeAlias = tuple[tuple[float, float], tuple[float, float]]
Map: TypeAlias = tuple[tuple[int, int], tuple[int, int]]

INDEPENDENT = {"joint": "[[0.25,0.25],[0.25,0.25]]"}
"""The change that makes two codewords uniform and independent."""
GOELA = 'Goela, Abbe and Gastpar, "Polar Codes for Broadcast Channels"'
WEI = (
    'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
    'Multiuser Scenarios"'
)


def checked_joint(joint: Joint) -> Joint:
    """A 2 x 2 distribution. One that sums to 1 only to three digits is scaled to do so."""
    total = float(np.sum(joint))
    if np.min(joint) < 0 or abs(total - 1) > 2.001e-3:
        raise InputError(
            f"joint is no distribution: its least entry is {np.min(joint):g} and its sum "
            f"{total:g}; give four probabilities that sum to 1, such as [[1/3,1/3],[0,1/3]]"
        )
    table = np.array(joint, np.float64)
    if abs(total - 1) > 1e-14:
        table /= total
    (a, b), (c, d) = table.tolist()
    return (a, b), (c, d)


def symmetric(differ: float) -> Joint:
    """Two uniform bits that differ with this probability."""
    return ((1 - differ) / 2, differ / 2), (differ / 2, (1 - differ) / 2)


def pair(first: str, second: str, joint: Floats | Joint) -> Law:
    """Two bits with this joint table, the second drawn given the first."""
    table = np.array(joint)
    totals = table.sum(axis=1, keepdims=True)
    given = np.divide(table, totals, out=np.full((2, 2), 0.5), where=totals > 0)
    return Law().draw(first, totals[:, 0]).draw(second, given, first)


def two_user_law(
    joint: Joint,
    first: int,
    mapping: Map | None,
    prefix: Channel | None,
    rx1: Channel,
    rx2: Channel,
) -> Law:
    """V1 and V2 in their encoding order, the signal X that they make, and both outputs."""
    law = pair("v1", "v2", joint) if first == 1 else pair("v2", "v1", np.array(joint).T)
    if mapping is None:
        law = law.prefix("x", prefix, ("v1", "v2"))
    else:
        symbols = math.prod(rx1.inputs)
        if not 0 <= np.min(mapping) <= np.max(mapping) < symbols:
            raise InputError(
                f"map holds {np.min(mapping) if np.min(mapping) < 0 else np.max(mapping)}, outside "
                f"the input alphabet of rx1; use 0 to {symbols - 1}"
            )
        law = law.draw("x", np.eye(symbols)[np.array(mapping)], ("v1", "v2"))
    return law.observe("rx1", rx1, "x").observe("rx2", rx2, "x")


def swept_limits(
    joint: Joint, rates: Mapping[str, float], corners: Callable[[Joint], list[list[float]]]
) -> polarfw.Limits:
    """The region at a law, and its hull over a family of laws that contains it.

    Two uniform bits are swept over the probability that they differ. A law with one zero entry
    is swept over the other three entries. Any other law is not swept.
    """
    table = np.array(joint)
    family: list[Joint] = []
    if np.allclose(table, symmetric(table[0, 1] + table[1, 0])):
        family = [symmetric(float(x)) for x in (1 - np.cos(np.linspace(0, np.pi, 101))) / 2]
    elif np.count_nonzero(table) == 3:
        for a, b in ((i, j) for i in range(25) for j in range(25 - i)):
            table[np.array(joint) > 0] = a / 24, b / 24, (24 - a - b) / 24
            family.append(((table[0, 0], table[0, 1]), (table[1, 0], table[1, 1])))
    curves = [Curve("at this law", corners(joint), "region")]
    facts = {"sum_rate": sum(rates.values())}
    if family:
        swept = [point for law in family for point in corners(law)]
        curves.insert(0, Curve("over the input law", swept, "region"))
        facts["best_sum_rate"] = max(map(sum, swept))
    return polarfw.Limits(rates, None, facts, ("w1", "w2"), curves)


def require_positive_rates(rates: Mapping[str, float], causes: Mapping[str, str]) -> None:
    """Refuse a law under which some user's rate is zero."""
    for name, rate in rates.items():
        if rate <= 1e-9:
            raise polarfw.DesignError(
                f"this law leaves {name} no rate, since {causes[name]}",
                advice="change the law or channels",
            )
