import concurrent.futures
import multiprocessing

import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw.core.counts import Counts


@pytest.fixture(scope="module")
def code():
    return polarfw.design("polar", n=256, k=128, channel="awgn:ebn0=2.5")


def test_a_repetition_code_meets_its_closed_form():
    code = polarfw.design("polar", n=4, k=1, channel="awgn:ebn0=1")
    counts = polarfw.simulate(code, frames=100_001).receivers["bob"]
    assert counts.frames == 100_001
    assert (
        stats.binomtest(counts.frame_errors, 100_001, stats.norm.sf(np.sqrt(2 * 10**0.1))).pvalue
        > 1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize("rule", [{"frames": 7777}, {"errors": 300}])
def test_counts_depend_on_the_seed_alone(code, each_simd, rule):
    def counts(seed=3, **options):
        result = polarfw.simulate(code, seed=seed, **rule, **options)
        assert result.stop in rule
        return result.receivers

    expected = counts(workers=1)
    assert all(found == expected for found in each_simd(lambda: counts(workers=3)))
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert counts(executor=pool) == expected
    assert counts(seed=4) != expected


def test_the_first_rule_met_ends_the_run(code):
    assert polarfw.simulate(code, frames=10**9, errors=5).stop == "errors"
    assert polarfw.simulate(code, frames=10**9, seconds=0.05).stop == "seconds"


def test_min_sum_has_no_proved_bound(code):
    kinds = [
        polarfw.simulate(code, frames=1, decoder=spec).summary()["fer"]["bob"]["kind"]
        for spec in ("sc", "sc:rule=minsum")
    ]
    assert kinds == ["bound", "estimate"]


@pytest.mark.parametrize(("errors", "frames"), [(0, 50), (9, 10_000), (50, 50)])
def test_fer_interval_is_clopper_and_pearsons(errors, frames):
    expected = stats.binomtest(errors, frames).proportion_ci()
    assert Counts(frames, errors).fer_interval == pytest.approx(expected, abs=1e-9)


def test_ber_interval_covers_bursty_errors(rng):
    wrong = (rng.random((400, 1000)) < 0.05) * rng.integers(1, 60, (400, 1000))
    intervals = [Counts(1000, 0, 100_000, row.sum(), row @ row).ber_interval for row in wrong]
    assert 0.93 < np.mean([low <= 0.015 <= high for low, high in intervals]) < 0.99
