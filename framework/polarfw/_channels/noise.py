"""Gaussian noise from the kernels, and the checks on a channel's real outputs."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Array, Llrs, as_llrs, as_symbols, numbers, refuse_nan
from polarfw_kernels import SEED_WORDS, gaussian, lookup


def noise_seed(rng: np.random.Generator) -> Array:
    """A seed for the noise kernels."""
    return rng.integers(0, 1 << 64, SEED_WORDS // 2, np.uint64).astype("<u8").view("<u4")


def noisy_levels(levels: ArrayLike, x: Array, variance: float, rng: np.random.Generator) -> Llrs:
    """Send symbols as real levels, in Gaussian noise.

    Args:
        levels: The level of each symbol.
        x: The input symbols, shaped (frames, uses).
        variance: The noise's variance.
        rng: A NumPy random generator.

    Returns:
        The samples in single precision, shaped like `x`.

    Example:
        >>> import numpy as np
        >>> from polarfw.channels import noisy_levels
        >>> noisy_levels([1, -1], np.array([[0, 1]]), 0, np.random.default_rng(0)).tolist()
        [[1.0, -1.0]]
    """
    if variance == 0 or getattr(x, "dtype", None) != np.uint8:  # the noise kernel checks bytes
        x = as_symbols(x, "the channel input", np.size(levels))
    if variance == 0:
        return lookup(levels, x)
    return gaussian(noise_seed(rng), levels, x, math.sqrt(variance))


def real_outputs(y: ArrayLike, *, allow_nan: bool = False) -> Llrs:
    """Check that a channel's outputs are real numbers.

    Returns:
        The outputs, in single precision.

    Example:
        >>> from polarfw.channels import real_outputs
        >>> real_outputs([[1, -2]]).dtype
        dtype('float32')
    """
    values = as_llrs(numbers(y, "the channel output"))
    if not allow_nan:
        refuse_nan(values, "the channel output")
    return values


def complex_normal(shape: tuple[int, ...], rng: np.random.Generator, variance: float = 1) -> Array:
    """Draw circular Gaussian values: noise, or the gains of Rayleigh fading.

    Args:
        shape: The shape of the result.
        rng: A NumPy random generator.
        variance: The mean of their squared size.

    Returns:
        The values, as complex64.

    Example:
        >>> import numpy as np
        >>> from polarfw.channels import complex_normal
        >>> gains = complex_normal((100_000,), np.random.default_rng(0))
        >>> round(float(np.mean(abs(gains) ** 2)), 1)
        1.0
    """
    zeros = np.zeros((*shape, 2), np.uint8)
    return gaussian(noise_seed(rng), [0], zeros, math.sqrt(variance / 2)).view(np.complex64)[..., 0]
