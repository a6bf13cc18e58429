import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import polarfw
from reference import enumeration


def sides(profile):
    parts = profile.error, profile.bhattacharyya, profile.capacity
    return np.array([p.lower for p in parts]), np.array([p.upper for p in parts])


def test_published_profiles():
    erasure = polarfw.polarize("bec:0.5", n=8)
    expected = [0.99609, 0.87891, 0.80859, 0.31641, 0.68359, 0.19141, 0.12109, 0.00391]
    assert erasure.kind == "exact"
    assert erasure.bhattacharyya.upper == pytest.approx(expected, abs=1e-5)
    expected = [0.43149, 0.31492, 0.31492, 0.1, 0.31492, 0.08834, 0.06501, 0.00389]
    assert polarfw.polarize("bsc:0.11", n=8).error.upper == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "count"), [(1024, 278), (4096, 1316), (65536, 25913)])
def test_decodable_indices_of_the_bsc(n, count):
    assert polarfw.polarize("bsc:0.11", n).decodable(1e-3).sum() == pytest.approx(count, rel=0.005)


@given(st.integers(0, 2**32), st.sampled_from([1, 2, 4, 8]), st.sampled_from([2, 3, 4, 16]))
def test_bounds_hold_the_truth_at_every_index(seed, n, components):
    rng = np.random.default_rng(seed)
    outputs = rng.integers(2, 4 if n == 8 else 9)
    table = rng.dirichlet(np.full(outputs, rng.choice([0.1, 1, 30])), 2)
    table[0, 0] *= rng.random() < 0.7
    table[0, 1] += 1e-9
    table /= table.sum(axis=1, keepdims=True)
    p1 = rng.choice([0.5, rng.random(), 0.01])
    truth = enumeration.bit_channels(table * [[1 - p1], [p1]], n)
    lower, upper = sides(polarfw.polarize(table, n, p1=p1, polarizer=f"tal-vardy:{components}"))
    assert (lower <= truth + 1e-11).all()
    assert (truth <= upper + 1e-11).all()


def test_erasure_recursion_equals_enumeration():
    truth = enumeration.bit_channels(np.array([[0.7, 0, 0.3], [0, 0.7, 0.3]]) / 2, 8)
    assert np.allclose(sides(polarfw.polarize("bec:0.3", 8, polarizer="erasure")), [truth, truth])
    with pytest.raises(polarfw.PolarError, match="tal-vardy"):
        polarfw.polarize("bsc:0.3", 8, polarizer="erasure")


def test_tiny_figures_keep_their_digits_at_both_ends():
    assert polarfw.polarize("bsc:1e-30", 2).error.lower == pytest.approx(
        [2e-30, 1e-30], rel=1e-9, abs=0
    )
    worst = polarfw.polarize("bsc:0.25", 64).capacity
    expected = 0.5**128 / (2 * np.log(2))
    assert [worst.lower[0], worst.upper[0]] == pytest.approx([expected] * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("esn0", [-20, 0, 8])
def test_gaussian_tables_bracket_the_closed_forms(esn0):
    profile, snr = polarfw.polarize(f"awgn:esn0={esn0}", 8), 10 ** (esn0 / 10)
    assert profile.error.lower[7] <= stats.norm.sf(np.sqrt(16 * snr)) <= profile.error.upper[7]
    assert profile.bhattacharyya.lower[7] <= np.exp(-8 * snr) <= profile.bhattacharyya.upper[7]


@pytest.mark.parametrize("polarizer", ["tal-vardy", "gaussian", "monte-carlo:50"])
@pytest.mark.parametrize(
    "channel",
    [
        *("bsc:0", "bsc:0.5", "bsc:0.9", "bsc:1", "bsc:1e-320", "bec:0", "bec:1", "z:0", "z:1"),
        *("awgn:variance=0", *(f"awgn:esn0={snr}" for snr in (-200, -20, 27, 40, 200))),
    ],
)
def test_extreme_channels_give_ordered_finite_figures(channel, polarizer):
    lower, upper = sides(polarfw.polarize(channel, 256, polarizer=polarizer))
    assert ((lower >= 0) & (lower <= upper) & (upper <= 1)).all()


@pytest.mark.parametrize(
    ("channel", "p1", "polarizer", "tolerance"),
    [("awgn:esn0=-1", 0.5, "gaussian", 0.04), ("z:0.3", 0.4, "monte-carlo:20000", 0.012)],
)
def test_estimates_lie_near_the_bounds(channel, p1, polarizer, tolerance):
    estimate = polarfw.polarize(channel, 64, p1=p1, polarizer=polarizer)
    proved = polarfw.polarize(channel, 64, p1=p1, polarizer="tal-vardy:64")
    assert estimate.kind == "estimate"
    assert np.allclose(sides(estimate)[1][::2], sides(proved)[1][::2], atol=tolerance)


def test_capacity_is_conserved_in_a_long_block():
    capacity, total = (
        polarfw.polarize("bsc:0.11", 1 << 14).capacity,
        1 - stats.entropy([11, 89], base=2),
    )
    assert total - 0.005 < capacity.lower.mean() <= total <= capacity.upper.mean() < total + 0.005


def test_indices_whose_figures_underflow_are_still_ranked_sensibly():
    place, index = np.argsort(polarfw.polarize("awgn:esn0=40", 64).ranking), np.arange(64)
    assert all((place[index | 1 << bit] <= place).all() for bit in range(6))


def test_a_profile_can_be_sent_to_a_worker():
    profile = polarfw.polarize("bsc:0.2", 16)
    assert np.array_equal(sides(pickle.loads(pickle.dumps(profile))), sides(profile))


def test_law_gives_textbook_informations():
    law = polarfw.Law().draw("v", [0.5, 0.5]).prefix("x", polarfw.channel("bsc:0.1"), "v")
    law = law.observe("y", polarfw.channel("bsc:0.01"), "x")
    noisy, clean = (stats.entropy([p, 1 - p], base=2) for p in (0.108, 0.01))
    assert law.information("v", "y") == pytest.approx(1 - noisy)
    assert law.information("x", "y", given="v") == pytest.approx(noisy - clean)
