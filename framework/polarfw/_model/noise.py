"""Gaussian noise from the kernels, and the checks on a channel's real outputs."""

import math

import numpy as np
from numpy.typing import ArrayLike

from polarfw.core.arrays import Array, Llrs, as_llrs, as_symbols, numbers, refuse_nan
from polarfw_kernels import SEED_WORDS, gaussian, lookup


def noise_seed(rng: np.random.Generator) -> Array:
    """A seed for the noise kernels."""
    return rng.integers(0, 1 << 64, SEED_WORDS // 2, np.uint64).astype("<u8").view("<u4")


def noisy_levels(levels: ArrayLike, x: Array, variance: float, rng: np.random.Generator) -> Llrs:
    """The level of each symbol of `x`, plus real Gaussian noise, in single precision.

    >>> noisy_levels([1, -1], np.array([[0, 1]]), 0, np.random.default_rng(0)).tolist()
    [[1.0, -1.0]]
    """
    if variance == 0 or getattr(x, "dtype", None) != np.uint8:  # the noise kernel checks bytes
        x = as_symbols(x, "the channel input", np.size(levels))
    if variance == 0:
        return lookup(levels, x)
    return gaussian(noise_seed(rng), levels, x, math.sqrt(variance))


def real_outputs(y: ArrayLike, *, allow_nan: bool = False) -> Llrs:
    """A channel's outputs in single precision. Anything but real numbers is refused.

    >>> real_outputs([[1, -2]]).dtype
    dtype('float32')
    """
    values = as_llrs(numbers(y, "the channel output"))
    if not allow_nan:
        refuse_nan(values, "the channel output")
    return values


def complex_normal(shape: tuple[int, ...], rng: np.random.Generator, variance: float = 1) -> Array:
    """Circular Gaussian values as complex64: noise, or the gains of Rayleigh fading."""
    zeros = np.zeros((*shape, 2), np.uint8)
    return gaussian(noise_seed(rng), [0], zeros, math.sqrt(variance / 2)).view(np.complex64)[..., 0]
