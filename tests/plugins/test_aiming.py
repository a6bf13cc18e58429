"""`rates=` finds the nearest reachable point, and its warning says what would help."""

import itertools
import re

import numpy as np
import pytest

import polarfw
from polarfw.multiuser import Ordered
from polarfw_mac.orders import nearest_order
from polarfw_mac.region import Region
from polarfw_mac.subset_entropies import subset_entropies

NOISELESS = {"bob": "adder:variance=0", "eve": "bec:0.95+bec:0.95"}


def order_rates(scheme):
    return lambda order: Ordered(scheme.layers, tuple(order)).rates(scheme.joint_law, "bob")


def every_point(scheme):
    """The rates of all orders, by the chain rule."""
    bits = range(len(scheme.layers) * scheme.base)
    base = Ordered(scheme.layers, tuple(bits)).base(scheme.joint_law, "bob")
    sets = (frozenset(b for b in bits if s >> b & 1) for s in range(1 << len(bits)))
    orders = np.array(list(itertools.permutations(bits)))
    entropies, after = np.array(list(map(base.doubt, sets))), (1 << orders).cumsum(axis=1)
    gains = 1 + entropies[after] - entropies[after - (1 << orders)]
    points = np.einsum("ob,obu->ou", gains, np.eye(len(scheme.layers))[orders // scheme.base])
    return points * scheme.joint_law.information(scheme.layers, "bob") / points[0].sum()


def aim(scheme, rng):
    """A random point of the dominant face, and the order that the scheme takes for it."""
    corners = Region.of(scheme.joint_law, scheme.layers).corners()
    target = rng.dirichlet(np.ones(len(corners))) @ corners
    return target, scheme.variant(rates=target.tolist()).aimed().order


@pytest.mark.parametrize(
    ("channel", "base"), [("adder:gains=[1,0.7,1.3],variance=0.2", 2), ("adder:variance=0", 4)]
)
def test_no_order_is_nearer_and_a_tie_keeps_the_quick_one(channel, base, rng):
    scheme = polarfw.scheme("mac-bases", channel=channel, base=base)
    rates = order_rates(scheme)
    points = every_point(scheme)
    for _ in range(3):
        target, order = aim(scheme, rng)
        least = np.linalg.norm(points - target, axis=1).min()
        assert np.linalg.norm(rates(order) - target) == pytest.approx(least, abs=1e-7)
        quick = nearest_order(rates, target, base)
        assert order == quick or np.linalg.norm(rates(quick) - target) > least + 1e-9


@pytest.mark.slow
def test_the_point_of_any_order_of_twelve_bits_is_found_again(rng):
    scheme = polarfw.scheme("mac-bases", channel="adder:gains=[1,1,2],variance=0", base=4)
    target = order_rates(scheme)(rng.permutation(12).tolist())
    found = scheme.variant(rates=target.tolist()).asymptotic_rates()
    assert list(found.values()) == pytest.approx(target, abs=1e-7)


@pytest.mark.parametrize(("channel", "base"), [("adder:variance=0.3", 4), ("bsc:0.1+z:0.3", 4)])
def test_the_table_of_doubts_agrees_with_the_chain_rule(channel, base, rng):
    scheme = polarfw.scheme("mac-bases", channel=channel, base=base)
    reading = Ordered(scheme.layers, tuple(range(8)))
    entropies = subset_entropies(reading, scheme.joint_law)
    for entry in rng.integers(0, 256, 8).tolist():
        known = frozenset(bit for bit in range(8) if entry >> bit & 1)
        one_by_one = reading.base(scheme.joint_law, "bob").doubt(known)
        assert entropies[entry] == pytest.approx(one_by_one, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("mac-bases", {"base": 1, "rates": [0.5, 0.5]}),
        ("mac-monotone", {"n": 4, "rates": [0.64, 0.47]}),
        ("mac-wiretap", {**NOISELESS, "n": 64, "start": "key", "rates": [0.62, 0.78]}),
    ],
)
def test_a_longer_code_is_advised_only_where_its_limit_is_above_the_rates(name, given):
    note = polarfw.design(name, **given).figures.notes[-1]
    assert "no length reaches" in note
    assert "raise n" not in note
    lower = re.search(r"rates=([\d.,]+\d)", note)[1]
    code = polarfw.design(name, **{**given, "rates": lower})
    assert code.figures.notes[-1].endswith("raise n")
    assert all(np.array([m.limit for m in code.messages.values()]) > np.fromstring(lower, sep=","))
