"""The bounds on the advantage, against enumeration and against sums with no grid."""

import functools
import itertools
import math

import numpy as np
import pytest
from scipy import special, stats
from scipy.linalg import toeplitz

import polarfw
from polarfw._information.renyi import RenyiInformation
from polarfw.information import HashBounds
from polarfw.sets import checked_chain, convolved_chain, hashed_sets
from polarfw_kernels import pick
from reference import enumeration
from reference.distinguishing import exact_advantage


def tiny(eve, n, k, noise, *, crc=None, taps=None, **more):
    scheme = polarfw.scheme("wiretap-hashed", n=n, eve=eve, **more)
    length, shortened = scheme.rate_matching.length, scheme.rate_matching.is_shortened
    good = np.flatnonzero(~shortened)[::-1][:k]
    width = 0 if crc is None else crc.bit_length() - 1
    chain = hashed_sets({"x": good}, {"x": "w"}, {"w": noise}, length, scheme.blocks, width)["x"]
    return scheme.build({"x": convolved_chain(checked_chain(chain, crc), taps)})


def letter(spec):
    return polarfw.channel(spec).table / 2


@pytest.mark.parametrize(
    ("eve", "n", "k", "noise", "more"),
    [
        ("bsc:0.1", 8, 8, 7, {}),
        ("bsc:0.05", 8, 5, 3, {}),
        ("bec:0.3", 4, 4, 3, {}),
        ("z:0.3", 8, 8, 7, {}),
        ("z:0.15", 4, 3, 2, {}),
        ("table:[[0.8,0.15,0.05],[0.02,0.28,0.7]]", 4, 4, 2, {}),
        ("z:0.3", 8, 7, 4, {"crc": 0b111}),
        ("bsc:0.1", 8, 6, 4, {"taps": "1011"}),
        ("bsc:0.1", 4, 3, 4, {"blocks": 2}),
        ("z:0.2", 6, 6, 4, {"matching": "puncture"}),
        ("z:0.3", 5, 4, 3, {"matching": "repeat"}),
    ],
)
def test_the_true_advantage_is_between_half_the_bound_and_the_bound(eve, n, k, noise, more):
    code = tiny(eve, n, k, noise, **more)
    figure = code.figures.advantage["eve"]
    assert figure.kind == "bound"
    assert figure.value / 2 <= exact_advantage(code, code.scheme.eve.table) <= figure.value < 1


def test_the_terms_of_two_users_must_be_added():
    table = np.array([[5, 1], [4.82, 1.18], [1.18, 4.82], [0, 6]]) / 6
    scheme = polarfw.scheme("mac-wiretap", n=4, rule="hash", eve=table, split=0)
    inner = {"v1": [3, 2, 1, 0], "v2": [3, 2, 1, 0]}
    code = scheme.build(hashed_sets(inner, scheme.layers(), {"w1": 3, "w2": 3}, 4))
    bound = code.figures.advantage["eve"].value
    assert bound / 2 <= exact_advantage(code, table) <= bound < 1


def test_a_symbol_of_two_levels_keeps_its_bound():
    table = 0.8 * np.eye(4) + [0.1, 0.05, 0.05, 0]
    scheme = polarfw.scheme("wiretap-hashed", n=2, bob=np.eye(4), eve=table)
    layers = {"x_0": "w", "x_1": "w"}
    code = scheme.build(hashed_sets(dict.fromkeys(layers, (1, 0)), layers, {"w": 3}, 2))
    bound = code.figures.advantage["eve"].value
    assert bound / 2 <= exact_advantage(code, table) <= bound < 1


def log_psi(x):
    halves = -(abs(x) + 1) * math.log(2)
    return np.where(x > 0, np.log1p(-np.exp(halves)), halves)


@pytest.mark.parametrize(("n", "bits"), [(1000, 64), (4096, 256), (4097, 128), (100_000, 256)])
def test_the_bound_is_just_above_the_binomial_sum(n, bits):
    bounds = HashBounds([(letter("bsc:0.2"), n, 1)])
    noise = bounds.noise_for_advantage(2.0**-bits, n)
    flips = np.arange(n + 1)
    values = flips * np.log2(0.4) + (n - flips) * np.log2(1.6)
    near = abs(values - noise) < 2000
    values, logs = values[near], stats.binom.logpmf(flips[near], n, 0.2)
    t = noise - bits + np.arange(-8, 4, 0.02)
    means = np.exp(special.logsumexp(logs + log_psi(values - t[:, None]), axis=1))
    least = (means + np.exp2(t - noise - 2)).min()
    assert least * 0.9999 <= bounds.advantage(noise) <= 2.0**-bits < bounds.advantage(noise - 1)
    assert bounds.advantage(noise) < least * (2 if n > 5000 else 1.2)


@pytest.mark.parametrize("order", [1.1, 2])
def test_the_tail_of_an_asymmetric_channel_is_safe_down_to_2_to_the_minus_300(order):
    n, joint = 900, letter("z:0.6")
    q = (2 ** (order - 1) * joint**order).sum(axis=0) ** (1 / order)
    rows, columns = np.nonzero(joint)
    each = np.log2(2 * joint[rows, columns] / (q / q.sum())[columns])
    first, second = np.triu_indices(n + 1)
    counts = np.stack([first, second - first, n - second], axis=1)
    values, logs = counts @ each, stats.multinomial.logpmf(counts, n, joint[rows, columns])
    tail = RenyiInformation([(joint, n, 1)]).tail(order)
    truths = []
    for t in np.exp(logs) @ values + np.array([-20, 0, 100, 250, 480]):
        truths.append(np.exp(special.logsumexp(logs + log_psi(values - t))))
        found = tail.masses @ np.exp(log_psi(tail.values - t)) + tail.lost
        assert truths[-1] <= found <= 1.5 * truths[-1] + 1e-100
    assert truths[-1] < 2.0**-300


@pytest.mark.parametrize(("eve", "noise"), [("bsc:0.2", 1653), ("bec:0.6", 1932), ("z:0.6", 1293)])
def test_the_random_bits_are_those_of_a_separate_implementation(eve, noise):
    assert HashBounds([(letter(eve), 4096, 1)]).noise_for_advantage(2**-64, 4096) == noise


@pytest.mark.parametrize("noise", [1300, 1666, 2500])
def test_the_renyi_forms_are_the_closed_forms_of_a_bsc(noise):
    order = np.linspace(1.001, 2, 4000)
    rho = 1 - 1 / order
    bits = 4096 * (1 + np.log2(0.2**order + 0.8**order) / (order - 1))
    bounds = HashBounds([(letter("bsc:0.2"), 4096, 1)], renyi_only=True)
    advantage = np.exp2(rho * (bits - noise - 1)).min()
    leakage = (np.exp2(rho * (bits - noise)) / rho / math.log(2)).min()
    assert 0.9999 < bounds.advantage(noise) / advantage < 1.03
    assert 0.9999 < bounds.leakage(noise) / leakage < 1.03


def test_a_bound_never_underflows_to_zero():
    bounds = HashBounds([(letter("bsc:0.5"), 8192, 1)])
    assert 0 < bounds.advantage(8000) < 2.0**-900


def test_two_axes_under_one_gain_get_no_less_than_their_joint_table():
    states = [letter("bsc:0.02"), letter("bsc:0.4")]
    axis, both = np.hstack(states) / 2, np.hstack([np.kron(s, s) for s in states]) / 2
    doubled, joint = HashBounds([(axis, 500, 2)]), HashBounds([(both, 500, 1)], renyi_only=True)
    for noise in (550, 650, 750):
        assert joint.advantage(noise) <= doubled.advantage(noise) < 1


def test_the_distance_of_a_biased_key_is_within_the_bound_with_one_more_bit():
    n, k, joint = 6, 2, np.array([[0.62, 0.08], [0.06, 0.24]])
    words, law = enumeration.words(n), functools.reduce(np.kron, [joint] * n)
    distances = []
    for t in itertools.product((0, 1), repeat=n + k - 1):
        keys = enumeration.number(words @ toeplitz(t[k - 1 :: -1], t[k - 1 :]).T % 2)
        with_key = np.eye(1 << k)[keys].T @ law
        distances.append(abs(with_key - with_key.mean(axis=0)).sum() / 2)
    bound = HashBounds([(joint, n, 1)]).advantage(n - k + 1)
    assert bound / 2 <= np.mean(distances) <= bound < 1


def test_a_prefix_counts_as_it_is_drawn():
    """A chance of 1e-10 is never drawn, and so hides nothing."""
    prefix = polarfw.channel("bsc:1e-10")
    ends = np.array([[0, 2**32 - 1, 0, 2**32 - 1]], np.uint32)
    assert pick(prefix.table, np.array([[0, 0, 1, 1]], np.uint8), ends).tolist() == [[0, 0, 1, 1]]
    plain, prefixed = (
        polarfw.design("wiretap", n=1024, rule="hash", advantage=2**-64, prefix=each).figures
        for each in (None, prefix)
    )
    assert prefixed.advantage == plain.advantage
