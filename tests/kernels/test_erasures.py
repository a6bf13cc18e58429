import numpy as np
import pytest

from polarfw_kernels import cauchy


def times(a, b):
    """Shift and add, modulo x^16 + x^12 + x^3 + x + 1."""
    total = 0
    for bit in range(15, -1, -1):
        total = total << 1 ^ (0x1100B if total >> 15 else 0) ^ (a if b >> bit & 1 else 0)
    return total


def reciprocal(a):
    result = 1
    for _ in range(15):  # a^(2^16 - 2)
        a = times(a, a)
        result = times(result, a)
    return result


def test_the_product_equals_its_twin(rng):
    points = rng.permutation(1 << 16)[:9].tolist()
    symbols = rng.integers(0, 1 << 16, (5, 4)).astype("<u2")
    symbols[0] = 0, 1, 0xFFFF, 0
    expected = np.zeros((4, 4), "<u2")
    for i, j, k in np.ndindex(4, 5, 4):
        expected[i, k] ^= times(int(symbols[j, k]), reciprocal(points[i] ^ points[4 + j]))
    assert np.array_equal(cauchy(points[:4], points[4:], symbols.view("u1")).view("<u2"), expected)


@pytest.mark.parametrize("size", [0, 1, 2, 300])
def test_the_inverse_undoes_the_product(rng, size):
    x, y = rng.permutation(1 << 16)[: 2 * size].reshape(2, size)
    rows = rng.integers(0, 256, (size, 6), np.uint8)
    assert np.array_equal(cauchy(y, x, cauchy(x, y, rows), inverse=True), rows)


def test_repeated_points_are_refused():
    with pytest.raises(ValueError, match="distinct"):
        cauchy([1, 2], [2], np.zeros((1, 2), np.uint8))
