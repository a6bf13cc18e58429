import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw._params.parameters import spec_of


@pytest.mark.parametrize(
    ("spec", "table"),
    [
        ("bsc:0.1", [[0.9, 0.1], [0.1, 0.9]]),
        ("bec:p=1/4", [[0.75, 0, 0.25], [0, 0.75, 0.25]]),
        ("z:0.3", [[1, 0], [0.3, 0.7]]),
        ("table:[[1/3,2/3],[1,0],[0.5,0.5]]", [[1 / 3, 2 / 3], [1, 0], [0.5, 0.5]]),
        ("z:0.5+bsc:1e-1", np.kron([[1, 0], [0.5, 0.5]], [[0.9, 0.1], [0.1, 0.9]])),
    ],
)
def test_finite_channels_follow_their_tables(spec, table, rng):
    channel, table = polarfw.channel(spec), np.array(table)
    x = np.repeat(np.arange(len(table), dtype=np.uint8)[:, None], 40_000, axis=1)
    y = channel.sample(x, rng)
    columns = channel.columns(y)
    seen = [np.bincount(row, minlength=table.shape[1]) / 40_000 for row in columns]
    assert np.allclose(seen, table, atol=0.01)
    assert np.allclose(np.exp(channel.log_likelihoods(y)), table.T[columns])
    assert polarfw.channel(spec_of(channel)) == channel


@pytest.mark.parametrize(
    "spec", ["awgn:variance=0.25", "awgn:esn0=3.0103", "awgn:ebn0=6.0206,rate=0.5"]
)
def test_gaussian_conventions(spec, rng):
    channel = polarfw.channel(spec)
    y = channel.sample(np.zeros((1, 50_000), np.uint8), rng)
    assert stats.kstest(y[0], stats.norm(1, 0.5).cdf).pvalue > 1e-3
    assert np.allclose(channel.llr(y), 8 * y, rtol=1e-4)


def test_a_mixed_product_multiplies_its_likelihoods(rng):
    channel = polarfw.channel("awgn:variance=1+bec:0.5")
    y = channel.sample(rng.integers(0, 4, (2, 50), np.uint8), rng)
    erasure = np.array([[0.5, 0], [0, 0.5], [0.5, 0.5]])[y[..., 1].astype(int)]
    expected = (stats.norm.pdf(y[..., :1], [1, -1])[..., None] * erasure[..., None, :]).reshape(
        2, 50, 4
    )
    found = np.exp(channel.log_likelihoods(y))
    assert np.allclose(
        found / found.sum(-1, keepdims=True), expected / expected.sum(-1, keepdims=True)
    )


@pytest.mark.parametrize("esn0", [-20, 0, 10])
def test_gaussian_tables_bracket_the_capacity(esn0):
    channel, mean = polarfw.channel(f"awgn:esn0={esn0}"), 4 * 10 ** (esn0 / 10)
    truth = 1 - stats.norm(mean, np.sqrt(2 * mean)).expect(lambda v: np.logaddexp(0, -v)) / np.log(
        2
    )
    low, high = (
        stats.entropy(table.mean(axis=0), base=2) - stats.entropy(table[0], base=2)
        for table in (channel.degraded(64), channel.upgraded(64))
    )
    assert low <= truth <= high < low + 0.01


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("bsc:1.2", "from 0 to 1"),
        ("bsc:nan", "finite number"),
        ("bsc", "needs a value for p"),
        ("bcs:0.1", "did you mean"),
        ("bsc:q=0.1", "unknown parameter"),
        ("awgn:0.5", "ebn0="),
        ("awgn:esn0=1,variance=1", "exactly one"),
        ("awgn:variance=-1", "out of range"),
        ("table:missing.csv", "cannot read missing.csv"),
        ([[0.5, 0.4], [0, 1]], "sums to 0.9"),
        ([[1.5, -0.5], [0, 1]], "no probability"),
        ([[1], [0, 1]], "different lengths"),
        (0.1, "no channel"),
    ],
)
def test_bad_channels_are_refused_with_the_cause(spec, words):
    with pytest.raises(polarfw.InputError, match=words):
        polarfw.channel(spec)


@pytest.mark.parametrize("gains", ["4e-13", "1e3,1e-5", "1,1,1.00000001"])
def test_an_adder_whose_levels_would_merge_is_refused(gains):
    with pytest.raises(polarfw.InputError, match="gains"):
        polarfw.channel(f"adder:gains={gains},variance=0")


def test_equal_sums_of_gains_are_one_output_even_under_vanishing_noise():
    channel = polarfw.channel("adder:gains=0.1,0.2,0.3,variance=1e-310")
    assert np.array_equal(channel.upgraded(64).sum(axis=0), [1, 1, 1, 2, 1, 1, 1])
