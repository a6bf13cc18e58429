import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import polarfw
from reference import enumeration


@pytest.mark.parametrize("order", [2, 4, 16, 64])
def test_constellations_are_gray_with_unit_energy(order):
    points = polarfw.channels.Qam(order).points
    apart = abs(points[:, None] - points)
    neighbours = np.argwhere(np.isclose(apart, apart[apart > 0].min(), rtol=1e-4))
    assert np.mean(abs(points) ** 2) == pytest.approx(1)
    assert all((a ^ b).bit_count() == 1 for a, b in neighbours.tolist())
    assert points[0].real > 0


@pytest.mark.parametrize(
    ("order", "streams", "antennas"), [(2, 1, 1), (64, 1, 1), (2, 4, 4), (16, 2, 3), (4, 3, 2)]
)
@pytest.mark.parametrize("variance", [4, 0.1, 1e-3])
def test_llrs_equal_the_plain_sums(simd, rng, order, streams, antennas, variance):
    modem = polarfw.channels.Qam(order, streams)
    gains, y = (
        polarfw.channels.complex_normal((5, antennas, streams), rng),
        polarfw.channels.complex_normal((5, 7, antennas), rng),
    )
    gains[0] = 0
    labels = enumeration.words(modem.bits_per_use)
    clean = np.einsum("fas,cs->fca", gains.astype(complex), modem.modulate(labels)[:, 0])
    logs = -(abs(y[:, :, None] - clean[:, None]) ** 2).sum(axis=3) / variance
    expected = [
        logsumexp(logs[..., bit == 0], axis=2) - logsumexp(logs[..., bit == 1], axis=2)
        for bit in labels.T
    ]
    found = modem.llrs(y, gains, variance)
    assert np.allclose(
        found, np.stack(expected, axis=2).reshape(5, -1), rtol=1e-4, atol=1e-4 + 1e-5 / variance
    )


def test_fading_is_rayleigh(rng):
    assert (
        stats.kstest(abs(polarfw.channels.complex_normal((20_000,), rng)) ** 2, "expon").pvalue
        > 1e-3
    )
