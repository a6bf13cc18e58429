"""A figure that `limits` names capacity is the best rate over all input laws."""

import itertools

import numpy as np
import pytest
from scipy.stats import entropy

import polarfw

NOISELESS = np.eye(4).tolist()


def information(law, table):
    table = np.array(table)
    return entropy(law @ table, base=2, axis=-1) - law @ entropy(table, base=2, axis=1)


def ternary_laws(steps=300):
    pairs = [(a, b) for a, b in itertools.product(range(steps + 1), repeat=2) if a + b <= steps]
    return np.array([(a, b, steps - a - b) for a, b in pairs]) / steps


def symmetric(size, error):
    return (np.eye(size) * (1 - error) + error / size).tolist()


@pytest.mark.parametrize("scheme", ["wiretap", "wiretap-hashed"])
def test_the_secrecy_capacity_is_the_log_of_eves_largest_class(scheme):
    record = polarfw.limits(scheme, bob=NOISELESS, eve=[[1, 0], [1, 0], [1, 0], [0, 1]]).summary()
    assert record["capacity"] == pytest.approx(np.log2(3), abs=1e-6)
    assert record["rates"]["w"] == pytest.approx(0.75 * np.log2(3))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_capacities_of_ternary_tables_match_a_grid_of_laws(seed):
    rng, laws = np.random.default_rng(seed), ternary_laws()
    one, other, noise = (rng.dirichlet(np.full(4, 0.4), rows) for rows in (3, 3, 4))
    heard = information(laws, one)
    for scheme, channels, rates in [
        ("polar", {"channel": one}, heard),
        ("compound", {"rx1": one, "rx2": other}, np.minimum(heard, information(laws, other))),
        ("wiretap", {"bob": one, "eve": one @ noise}, heard - information(laws, one @ noise)),
    ]:
        found = polarfw.limits(scheme, **channels).summary()["capacity"]
        assert rates.max() - 1e-7 <= found <= rates.max() + 1e-3


@pytest.mark.parametrize(
    ("scheme", "parameters"),
    [
        ("polar", {"channel": symmetric(4, 0.1)}),
        ("polar", {"channel": "psk:8,esn0=6"}),
        ("wiretap", {"bob": symmetric(4, 0.1), "eve": symmetric(4, 0.5)}),
        ("wiretap", {"bob": symmetric(4, 0.5), "eve": symmetric(4, 0.1)}),
        ("wiretap", {"bob": "qam:4,esn0=6", "eve": "qam:4,esn0=0"}),
        ("secret-key", {}),
        ("sopc-siso", {}),
    ],
)
@pytest.mark.slow
def test_the_capacity_is_the_rate_where_the_schemes_law_is_the_best(scheme, parameters):
    record = polarfw.limits(scheme, **parameters).summary()
    assert [record["capacity"]] == pytest.approx(list(record["rates"].values()), abs=1e-9)


@pytest.mark.parametrize(
    ("scheme", "parameters"),
    [
        ("polar", {"channel": "pam:4,esn0=2"}),
        ("wiretap", {"bob": [[1, 0], [1, 0], [0, 1]], "eve": [[1, 0], [0, 1], [0, 1]]}),
        ("wiretap-hashed", {"bob": "pam:4,esn0=9", "eve": "pam:4,esn0=2"}),
        ("secret-key", {"eve": "bec:0.6"}),
        ("sopc-siso", {"qam": 16}),
    ],
)
def test_a_rate_at_one_law_is_not_called_capacity(scheme, parameters):
    assert "capacity" not in polarfw.limits(scheme, **parameters).summary()


def test_time_sharing_averages_the_capacities_unless_its_receivers_take_turns():
    parts = [{"scheme": "polar", "channel": spec} for spec in ("z:0.5", "bec:0.2")]
    found = polarfw.limits("time-sharing", parts=parts).summary()["capacity"]
    assert found == pytest.approx((np.log2(1.25) + 0.8) / 2)
    turns = itertools.permutations(("bec:0.1", "bec:0.9"))
    parts = [{"scheme": "compound", "rx1": one, "rx2": other} for one, other in turns]
    assert "capacity" not in polarfw.limits("time-sharing", parts=parts).summary()
