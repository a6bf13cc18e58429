import functools

import numpy as np
import pytest

import polarfw_kernels as kernels
from polarfw.channels import Mixture
from reference import enumeration, twins

TABLES = [
    np.array([[0.5], [0.5]]),
    np.eye(2) / 2,
    np.array([[0.9, 0.1], [0.1, 0.9]]) / 2,
    np.array([[0.7, 0.3], [0.0, 1.0]]) / 2,
]


@pytest.mark.parametrize("n", [1, 2, 4, 8])
@pytest.mark.parametrize("seed", range(4))
def test_the_two_sides_bracket_enumeration(n, seed):
    kinds = np.random.default_rng(seed).choice(4, n, p=[0.15, 0.15, 0.35, 0.35])
    joint = functools.reduce(np.kron, [TABLES[kind] for kind in kinds])
    truth = enumeration.bit_figures(
        joint[enumeration.number(twins.transform(enumeration.words(n)))]
    )
    mixtures, sign = list(map(Mixture.of, TABLES)), np.array([[1], [1], [-1]])
    for components, closing in ((2, 0), (3, 0.5), (4, 100)):
        worse, better = (
            kernels.uneven_channels(mixtures, kinds, components, up, closing, closing)
            for up in (False, True)
        )
        assert (sign * better <= sign * truth + 1e-12).all()
        assert (sign * truth <= sign * worse + 1e-12).all()
    assert kernels.uneven_channels(mixtures, kinds, 128, False) == pytest.approx(truth, abs=1e-9)


def test_one_kind_is_the_even_construction_with_any_threads():
    mixture, kinds = Mixture.of(TABLES[2]), np.zeros(4096, int)
    one, three = (kernels.uneven_channels([mixture], kinds, 6, False, threads=t) for t in (1, 3))
    assert np.array_equal(one, three)
    assert one == pytest.approx(kernels.bit_channels(*mixture, 4096, 6, False), rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("members", "dimensions", "states"), [(1, 1, 2), (2, 1, 1), (5, 1, 40), (4, 2, 3)]
)
def test_level_llrs_are_sums_over_the_points(each_simd, rng, members, dimensions, states):
    points, heard = rng.normal(size=(2, members, dimensions, states)), rng.normal(size=(77, 2))
    power, state = rng.random(77), rng.integers(0, states, 77)
    own, t = points[..., state], heard[:, 2 - dimensions :].T
    logs = np.logaddexp.reduce((own * (2 * t - power * own)).sum(axis=2) / 0.6, axis=1)
    first, *others = each_simd(
        lambda: kernels.level_llrs(heard, 2 - dimensions, power, state, points, 0.3)
    )
    assert first == pytest.approx(logs[0] - logs[1], abs=1e-4)
    assert all(np.array_equal(first, other) for other in others)
