"""Gray-mapped constellations, and the detection of QAM with one antenna or several."""

from __future__ import annotations

import functools

import attrs
import numpy as np

import polarfw_kernels as kernels
from polarfw._base.arrays import Array, Bits, Floats, Llrs, refuse_unsigned
from polarfw._base.errors import InputError

MAX_STREAMS = 16
MAX_CANDIDATES = 1 << 16
"""Up to this many vectors of symbols, detection sums over all of them."""
GROUP_BITS = 12
"""Past that, it takes as many streams at a time as have this many bits."""


def pam_points(order: int) -> Floats:
    """Equally spaced levels of unit mean energy. Level q carries the bits of q, the sign first.

    Args:
        order: The number of levels, a power of two.

    Returns:
        The levels, shaped (order,).

    Example:
        >>> from polarfw.channels import pam_points
        >>> (pam_points(4) * 5**0.5).round(9)
        array([ 1.,  3., -1., -3.])
    """
    level = np.zeros(order)
    for depth in range(order.bit_length() - 1):
        level = (1 - 2 * (np.arange(order) >> depth & 1)) * (2**depth - level)
    return np.asarray(level / np.sqrt(np.mean(level**2)))


def qam_points(order: int) -> Array:
    """A square grid of unit mean energy, whose bits alternate between the axes, the real first.

    Args:
        order: The number of points: 2, or a power of four.

    Returns:
        The complex points, shaped (order,). Point q carries the bits of q.

    Example:
        >>> from polarfw.channels import qam_points
        >>> (qam_points(4) * 2**0.5).round(9)
        array([ 1.+1.j,  1.-1.j, -1.+1.j, -1.-1.j])
    """
    if order == 2:
        return pam_points(2).astype(np.complex128)
    width = order.bit_length() // 2
    bits = np.arange(order)[:, None] >> np.arange(2 * width) & 1
    real, imaginary = (bits[:, first::2] @ (1 << np.arange(width)) for first in (1, 0))
    levels = pam_points(1 << width) / np.sqrt(2)
    return np.asarray(levels[real] + 1j * levels[imaginary])


def psk_points(order: int) -> Array:
    """Points on the unit circle. Going round from 1, their numbers follow the Gray code.

    Args:
        order: The number of points, a power of two.

    Returns:
        The complex points, shaped (order,).

    Example:
        >>> from polarfw.channels import psk_points
        >>> psk_points(4).round(9) + 0
        array([ 1.+0.j,  0.+1.j,  0.-1.j, -1.+0.j])
    """
    steps = np.arange(order)
    return np.exp(2j * np.pi * np.argsort(steps ^ steps >> 1) / order)


def level_llrs(
    heard: Array,
    axis: int,
    power: Array | None,
    state: Array | None,
    points: Floats,
    variance: float,
) -> Llrs:
    """The LLR of one bit of a symbol in Gaussian noise, when some of its other bits are known.

    Args:
        heard: The output times the conjugate of the gain, shaped (frames, uses, real axes).
        axis: The first of those axes that the points lie along.
        power: The squared size of the gain at each use, or None for 1.
        state: The number that the known bits make at each use, or None if there are none.
        points: The coordinates of the equally likely points for each value of the bit, shaped
            (2, points, one or two axes, states).
        variance: The noise's, along each axis.

    Returns:
        The LLRs, shaped (frames, uses).

    Example:
        >>> import numpy as np
        >>> from polarfw.channels import level_llrs
        >>> level_llrs(np.full((1, 1, 1), 0.5), 0, None, None, [[[[1]]], [[[-1]]]], 1)
        array([[1.]], dtype=float32)
    """
    rows = heard.reshape(-1, heard.shape[2])
    return kernels.level_llrs(rows, axis, power, state, points, variance).reshape(heard.shape[:2])


@attrs.frozen
class Qam:
    """BPSK (order 2), QPSK, 16-QAM or 64-QAM, of unit mean energy, on `streams` antennas.

    A symbol's bits alternate between the real and the imaginary axis, signs first, as in
    3GPP TS 38.211. A 0 in the first bit is positive, and BPSK is real.

    Args:
        order: The number of points: 2, 4, 16 or 64.
        streams: The number of symbols that are sent at once.

    Example:
        >>> import numpy as np
        >>> from polarfw.channels import Qam
        >>> modem = Qam(4)
        >>> symbols = modem.modulate(np.uint8([[0, 1, 1, 1]]))
        >>> modem.llrs(symbols, np.ones((1, 1, 1)), variance=1).round(3).tolist()
        [[2.0, -2.0, -2.0, -2.0]]
    """

    order: int
    streams: int = 1

    def __attrs_post_init__(self) -> None:
        if self.order not in (2, 4, 16, 64):
            raise InputError(f"qam={self.order} is not offered; give 2, 4, 16 or 64")
        if not 1 <= self.streams <= MAX_STREAMS:
            raise InputError(f"{self.streams} streams are past the limit; give 1 to {MAX_STREAMS}")

    @property
    def joint_streams(self) -> int:
        """How many streams `llrs` detects together. It is exact when that is all of them."""
        if self.order**self.streams <= MAX_CANDIDATES:
            return self.streams
        return GROUP_BITS // (self.order.bit_length() - 1)

    @property
    def bits_per_use(self) -> int:
        """Coded bits in one use of all the streams."""
        return (self.order.bit_length() - 1) * self.streams

    @functools.cached_property
    def points(self) -> Array:
        """The constellation. Point q carries the bits of q, the highest first."""
        return np.asarray(qam_points(self.order), np.complex64)

    def uses(self, n: int) -> int:
        """How many channel uses n coded bits need. They may not fill the last one.

        Args:
            n: The number of coded bits.
        """
        return -(-n // self.bits_per_use)

    def modulate(self, bits: Bits) -> Array:
        """Map bits to symbols.

        Args:
            bits: The bits, shaped (frames, bits). They must fill whole uses.

        Returns:
            The symbols, shaped (frames, uses, streams).
        """
        if spare := -bits.shape[1] % self.bits_per_use:
            raise InputError(
                f"{bits.shape[1]} bits do not fill whole symbols of {self.bits_per_use} bits a "
                f"use; append {spare} random bits"
            )
        shape = len(bits), self.uses(bits.shape[1]), self.streams, self.order.bit_length() - 1
        grouped = bits.reshape(shape)
        labels = grouped[..., 0]
        for place in range(1, shape[-1]):
            labels = 2 * labels + grouped[..., place]
        return self.points.take(labels)

    def llrs(self, y: Array, gains: Array, variance: float) -> Llrs:
        """Compute each bit's LLR. A group of streams takes any other group as noise.

        Args:
            y: The complex samples, shaped (frames, uses, antennas).
            gains: Each frame's channel matrix, shaped (frames, antennas, streams).
            variance: The variance of the complex noise.

        Returns:
            The LLRs, shaped (frames, bits).
        """
        refuse_unsigned(y, "the array of samples")
        if not (np.isfinite(y).all() and np.isfinite(gains).all()):
            raise InputError("the samples or the gains hold NaN or infinity; give finite values")
        if max(abs(y).max(initial=0), abs(gains).max(initial=0)) > 1e15:
            raise InputError("the samples or the gains are over 1e15; scale them to the noise")
        if (size := self.joint_streams) == self.streams:
            return kernels.detect(y, gains, self.points, variance)
        groups = []
        for first in range(0, self.streams, size):
            own = slice(first, first + size)
            white = _whitener(np.delete(gains, own, axis=2), variance)
            llrs = kernels.detect(
                y @ white.swapaxes(1, 2), white @ gains[..., own], self.points, variance
            )
            groups.append(llrs.reshape(*y.shape[:2], llrs.shape[1] // max(y.shape[1], 1)))
        return np.concatenate(groups, axis=2).reshape(len(y), y.shape[1] * self.bits_per_use)


def _whitener(others: Array, variance: float) -> Array:
    """Matrices that turn noise plus the streams with these gains into noise of that variance."""
    directions, strengths, _ = np.linalg.svd(others.astype(np.complex128))
    powers = np.zeros(directions.shape[:2])
    powers[:, : strengths.shape[1]] = strengths**2
    scales = (1 + powers / max(variance, 1e-30)) ** -0.5
    return np.asarray(scales[..., None] * directions.conj().swapaxes(1, 2))
