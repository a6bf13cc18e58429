"""Readings of several users, against enumeration."""

import functools

import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw._engine.steps import View
from polarfw.multiuser import Monotone, Ordered
from reference import enumeration, twins


def setting(rng, users, outputs, uniform=True):
    table = rng.dirichlet(np.full(outputs, 0.6), 1 << users)
    p1 = [0.5] * users if uniform else rng.uniform(0.2, 0.8, users)
    signals = [f"x{k}" for k in range(1, users + 1)]
    law = polarfw.multiuser.independent_users(p1).observe("y", polarfw.channel(table), signals)
    letter = table * functools.reduce(np.kron, [[1 - p, p] for p in p1])[:, None]
    return law, tuple(f"v{k}" for k in range(1, users + 1)), letter


def all_tuples(users, n):
    """Every input word, user after user, and the tuple that it sends at each use."""
    u = enumeration.words(users * n)
    x = twins.transform(u.reshape(-1, n)).reshape(-1, users, n)
    return u, (1 << np.arange(users)[::-1]) @ x, x


def check_margins(rng, reading, sequence, users, n, uniform):
    law, layers, letter = setting(rng, users, 3, uniform)
    u, tuples, x = all_tuples(users, n)
    y, truth = rng.integers(0, 3, (1, n)), rng.integers(len(u))
    weights, expected = letter[tuples, y].prod(axis=1), np.zeros(users * n)
    for bit in sequence:
        right = u[:, bit] == u[truth, bit]
        expected[bit] = np.log(weights[right].sum() / weights[~right].sum())
        weights = weights * right
    codewords = dict(zip(layers, x[truth][:, None], strict=True))
    found = reading(layers).margins(View(law, "y", polarfw.coding.Heard(y), {}), codewords)
    assert np.hstack([found[name][0] for name in layers]) == pytest.approx(expected, abs=2e-4)


def chain_order(n, split):
    return [*range(split), *range(n, 2 * n), *range(split, n)]


@pytest.mark.parametrize(("n", "split"), [(n, s) for n in (1, 2, 4, 8) for s in range(n + 1)])
def test_monotone_posteriors_equal_enumeration(rng, n, split):
    check_margins(
        rng, lambda layers: Monotone(layers, split, n), chain_order(n, split), 2, n, False
    )


@pytest.mark.parametrize(
    ("users", "n", "length"), [(2, 8, 2), (2, 8, 8), (2, 4, 1), (3, 4, 2), (3, 4, 4), (4, 4, 2)]
)
def test_base_posteriors_equal_enumeration(rng, users, n, length):
    for _ in range(3):
        order, size = tuple(rng.permutation(users * length).tolist()), n // length
        sequence = [bit * size + i for bit in order for i in range(size)]
        check_margins(rng, functools.partial(Ordered, order=order), sequence, users, n, True)


@pytest.mark.slow
@pytest.mark.parametrize("split", range(9))
def test_proved_profiles_hold_the_truth_at_any_split(rng, split):
    law, layers, letter = setting(rng, 2, 2, uniform=False)
    u, tuples, _ = all_tuples(2, 8)
    sequence = chain_order(8, split)
    tuples = tuples[np.argsort(enumeration.number(u[:, sequence]))]
    joint = np.ones((len(u), 1))
    for use in range(8):
        joint = (joint[:, :, None] * letter[tuples[:, use]][:, None]).reshape(len(u), -1)
    error, _, capacity = enumeration.bit_figures(joint)[:, np.argsort(sequence)]
    found = Monotone(layers, split, 8, proved=True).profiles(
        law, "y", 8, polarfw.scheme("polar").polarizer
    )
    profile = polarfw.Profile.join([found[name] for name in layers])
    assert profile.kind == "bound"
    assert (error <= profile.error.upper + 1e-10).all()
    assert (profile.capacity.lower - 1e-10 <= capacity).all()
    assert (capacity <= profile.capacity.upper + 1e-10).all()


@pytest.mark.parametrize(
    "spec", ["adder:variance=0.5", "adder:gains=1,0.3,variance=4", "adder:variance=0.05"]
)
@pytest.mark.parametrize("size", [8, 256])
def test_the_adders_tables_bracket_its_information(rng, spec, size):
    channel, y = polarfw.channel(spec), np.linspace(-20, 20, 20001)
    densities = stats.norm.pdf(y, channel.levels[:, None], np.sqrt(channel.variance))
    for prior in rng.dirichlet(np.ones(4), 5):
        low, truth, high = (
            stats.entropy(prior @ table) - prior @ stats.entropy(table, axis=1)
            for table in (channel.degraded(size), densities, channel.upgraded(size))
        )
        assert low <= truth <= high < low + (0.01 if size == 256 else 2)
    assert np.allclose(channel.upgraded(size).sum(axis=1), 1)


def test_a_very_wide_table_keeps_both_bounds(rng):
    table = rng.dirichlet(np.full(20_000, 0.5), 2)
    truth = enumeration.bit_channels(table / 2, 1)[:, 0]
    profile = polarfw.polarize(table, 1, polarizer="tal-vardy:256")
    for value, side in zip(
        truth, (profile.error, profile.bhattacharyya, profile.capacity), strict=True
    ):
        assert value - 1e-4 < side.lower[0] <= value <= side.upper[0] < value + 1e-4
