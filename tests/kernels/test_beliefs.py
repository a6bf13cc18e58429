import numpy as np
import pytest

from polarfw_kernels import KernelPlan, NotANumberError, propagate_beliefs
from reference import twins
from reference.trials import awkward


def case(rng, frames, n):
    unknown = np.array([index.bit_count() for index in range(n)]) >= np.log2(n) / 2
    u = rng.integers(0, 2, (frames, n), np.uint8)
    llr = np.float32(3 * (1 - 2.0 * twins.transform(u)) + rng.normal(0, 2.4, (frames, n)))
    return unknown, KernelPlan(np.where(unknown, 2, 1)), u, llr


def twin(llr, u, unknown, iterations, check):
    signs = 1 - 2 * twins.transform(u * ~unknown).astype(llr.dtype)
    rows = [twins.belief_propagation(row, unknown, iterations, check) for row in llr * signs]
    return np.array(rows).reshape(llr.shape)[:, unknown]


def damped(a, b):
    return np.float32(0.9375) * twins.check_minsum(a, b)


@pytest.mark.parametrize("n", [1, 2, 8, 64])
@pytest.mark.parametrize("iterations", [1, 3, 12])
def test_minsum_equals_its_twin_bit_for_bit(simd, rng, n, iterations):
    for frames in (0, 1, 37):
        unknown, schedule, u, llr = case(rng, frames, n)
        found = propagate_beliefs(schedule, iterations, awkward(llr), u[:, ~unknown], exact=False)
        assert np.array_equal(found, twin(llr, u, unknown, iterations, damped))


def test_the_exact_rule_equals_its_twin_and_is_the_same_everywhere(each_simd, rng):
    unknown, schedule, u, llr = case(rng, 101, 64)
    first, *others = each_simd(lambda: propagate_beliefs(schedule, 6, llr, u[:, ~unknown]))
    assert all(np.array_equal(first, other) for other in others)
    expected = twin(llr.astype(np.float64), u, unknown, 6, twins.check_exact)
    assert (first == expected).all(axis=1).mean() > 0.97
    assert 0.05 < (first == u[:, unknown]).all(axis=1).mean() < 0.98


def test_nan_is_refused(simd):
    with pytest.raises(NotANumberError):
        propagate_beliefs(KernelPlan([1, 2]), 5, [[1, np.nan]])
