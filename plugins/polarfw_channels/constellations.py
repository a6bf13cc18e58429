"""PAM, QAM and PSK in Gaussian noise, with or without fading."""

import abc
import functools
import math
from typing import Any, ClassVar

import attrs
import numpy as np

from polarfw import Channel, InputError, declares, param
from polarfw.channels import (
    ChannelCapabilities,
    level_llrs,
    noisy_levels,
    pam_points,
    psk_points,
    qam_points,
    real_outputs,
)
from polarfw.typing import Array, Floats, Llrs
from polarfw_channels.gaussian import Gaussian, with_gains
from polarfw_channels.plane import point_table


def _order_first(_: type, fields: list[Any]) -> list[Any]:
    return sorted(fields, key=lambda field: field.name != "order")


@attrs.frozen(field_transformer=_order_first)
class Constellation(Gaussian, abc.ABC):
    """Gray-numbered points of unit mean energy.

    The output is a real or a complex sample. Under fading, a last axis holds it and its gain.
    """

    orders: ClassVar[tuple[int, ...]] = (2, 4, 8, 16, 32, 64)
    order: int = param(doc="the number of points")

    def validate(self) -> None:
        if self.order not in self.orders:
            offered = ", ".join(map(str, self.orders))
            raise InputError(f"{self.name} has no {self.order} points; choose from {offered}")
        super().validate()

    @property
    @abc.abstractmethod
    def points(self) -> Array:
        """The point of each symbol."""

    @property
    @abc.abstractmethod
    def natural_order(self) -> Array:
        """The symbols, numbered so that each low bit that is known doubles the distances left."""

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        return ChannelCapabilities(
            natural_order=self.natural_order,
            level_llr=self._level_llr,
            never_erases=True,
            entropy_by_level=True,
            coarse_tables=self.fading is not None,
            is_degraded_form_of=self._is_degraded_form_of,
        )

    @property
    def inputs(self) -> tuple[int, ...]:
        return (self.order,)

    def _is_degraded_form_of(self, other: object) -> bool:
        """Whether it is the channel `other`, with as much noise or more."""
        return (
            isinstance(other, Constellation)
            and np.array_equal(self.points, other.points)
            and (self.fading, self.k_factor) == (other.fading, other.k_factor)
            and "frame" not in (self.coherence, other.coherence)
            and self.noise_variance >= other.noise_variance
        )

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        x, coordinates = np.asarray(x), self._coordinates
        if x.dtype.kind != "u" or (x.size and x.max() >= self.order):
            x = noisy_levels(np.arange(self.order), x, 0, rng).astype(np.uint8)  # which checks it
        levels, places = np.unique(coordinates, return_inverse=True)
        packed = places.astype(np.uint8).reshape(self.order, -1).view(f"u{coordinates.shape[1]}")
        axes = packed.take(x).reshape(*x.shape, 1).view(np.uint8)
        if self.fading is None:
            return self._as_samples(noisy_levels(levels, axes, self.noise_variance, rng))
        gains = self.gains(x.shape, rng)
        gains = gains if coordinates.shape[1] == 2 else abs(gains)
        noise = self._as_samples(noisy_levels((0,), np.zeros_like(axes), self.noise_variance, rng))
        return np.stack(
            [gains * self._as_samples(noisy_levels(levels, axes, 0, rng)) + noise, gains], -1
        )

    def log_likelihoods(self, y: Array) -> Array:
        heard, power = self._matched_filter(y)
        points = self._coordinates
        energies = (points**2).sum(axis=1) * (1 if power is None else power[..., None])
        logs = 2 * np.clip(real_outputs(heard), -1e9, 1e9) @ points.T - energies
        return np.asarray(logs * (0.5 / max(self.noise_variance, 1e-18)))

    def _level_llr(self, y: Array, weights: Floats, state: Array | None) -> Llrs | None:
        """The LLR of a bit whose values each leave as many equally likely points, or else None.

        `weights` is P(bit, state of the known bits, symbol).
        """
        used = weights > 0
        counts = used.sum(axis=2)
        if np.ptp(counts) or np.ptp(weights[used]) or weights.shape[1] > 256:
            return None
        members = self._coordinates[np.nonzero(used)[2]].reshape(
            2, weights.shape[1], counts.max(), -1
        )
        axis, members = self._along_one_axis(members)
        if members.shape[2] > 32:
            return None
        heard, power = self._matched_filter(y)
        return level_llrs(
            heard, axis, power, state, members.transpose(0, 2, 3, 1), self.noise_variance
        )

    # The released names, which a subclass may use for something else.
    level_llr = _level_llr
    is_degraded_form_of = _is_degraded_form_of

    def degraded(self, size: int) -> Floats:
        """Bins of the output. A gain is rounded down, since noise could be added to make it so."""
        self._check_independent_uses()
        return _table(self, size, upgrade=False)

    def upgraded(self, size: int) -> Floats:
        """See `point_table`. A gain is rounded up."""
        self._check_independent_uses()
        return _table(self, size, upgrade=True)

    @property
    def _coordinates(self) -> Floats:
        points = self.points
        axes = [points.real, points.imag] if np.iscomplexobj(points) else [points]
        return np.asarray(np.stack(axes, axis=1).round(14) + 0.0)

    def _along_one_axis(self, members: Floats) -> tuple[int, Floats]:
        """The one axis that tells the bit, and the points' coordinates on it; or else all axes."""
        return 0, members

    def _as_samples(self, axes: Array) -> Array:
        return (axes.view(np.complex64) if axes.shape[-1] == 2 else axes)[..., 0]

    def _matched_filter(self, y: Array) -> tuple[Array, Array | None]:
        """The output times the conjugate gain, with a last axis of real parts, and the power."""
        is_plane, power = np.iscomplexobj(self.points), None
        with np.errstate(over="ignore", invalid="ignore"):
            y = np.asarray(y, np.complex64) if is_plane else real_outputs(y, allow_nan=True)
            if self.fading is not None:
                samples, gains = with_gains(y)
                y, power = samples * gains.conj(), np.minimum(abs(gains), 1e9) ** 2
        return np.ascontiguousarray(y)[..., None].view(np.float32), power


@functools.lru_cache(4)
def _table(channel: Constellation, size: int, *, upgrade: bool) -> Floats:
    points, variance = channel._coordinates, channel.noise_variance
    plane = points.shape[1] == 2
    if channel.fading is None:
        table = point_table(points, variance, 4 * math.isqrt(size) if plane else size, upgrade)
    else:
        root = math.isqrt(size)
        count, outputs = (max(root // 2, 2), root) if plane else (4 * root, 8 * root)
        chances = np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2
        sizes = np.array([0, *channel.gain_quantiles(chances[1:-1]), np.inf])
        gains = sizes[1:] if upgrade else sizes[:-1]
        parts = []
        for mass, gain in zip(np.diff(chances), gains, strict=True):
            if gain == 0:  # one output, which tells nothing
                parts.append(np.full((len(points), 1), mass))
            else:
                parts.append(mass * point_table(points, variance / gain**2, outputs, upgrade))
        table = np.hstack(parts)
    table.flags.writeable = False
    return table


@attrs.frozen
class Pam(Constellation):
    """Equally spaced real levels in Gaussian noise."""

    name: ClassVar[str] = "pam"
    example: ClassVar[str] = "4,esn0=10"

    @property
    def points(self) -> Array:
        return pam_points(self.order)

    @property
    def natural_order(self) -> Array:
        return np.argsort(-self.points)

    def _steady(self, variance: float) -> Channel:
        return Pam(self.order, variance=variance)


@attrs.frozen
class Psk(Constellation):
    """Equally spaced points on a circle in complex Gaussian noise."""

    name: ClassVar[str] = "psk"
    example: ClassVar[str] = "8,esn0=9"

    @property
    def points(self) -> Array:
        return psk_points(self.order)

    @property
    def natural_order(self) -> Array:
        steps = np.arange(self.order)
        return steps ^ steps >> 1

    def _steady(self, variance: float) -> Channel:
        return Psk(self.order, variance=variance)


@attrs.frozen
class SquareQam(Constellation):
    """A square grid of points in complex Gaussian noise, numbered as in 3GPP TS 38.211."""

    name: ClassVar[str] = "qam"
    example: ClassVar[str] = "16,esn0=12"
    orders: ClassVar[tuple[int, ...]] = (4, 16, 64, 256)

    @property
    def points(self) -> Array:
        return qam_points(self.order)

    @property
    def natural_order(self) -> Array:
        return np.lexsort(-self._coordinates.T)

    def _steady(self, variance: float) -> Channel:
        return SquareQam(self.order, variance=variance)

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        return ChannelCapabilities(
            axes=None if self._needs_rate else self._axes(), shared_state=self._shared_state()
        )

    def _axes(self) -> list[tuple[Pam, Array]]:
        """Each axis as a channel of its own, and its input for each symbol."""
        line = Pam(
            math.isqrt(self.order),
            variance=2 * self.noise_variance,
            fading=self.fading,
            k_factor=self.k_factor,
            coherence=self.coherence,
        )
        gaps = abs(self._coordinates.T[:, :, None] * math.sqrt(2) - line.points)
        return [(line, inputs) for inputs in gaps.argmin(axis=2)]

    def _shared_state(self) -> bool:
        """Whether both axes see one gain."""
        return self.fading is not None

    # The released names, which a subclass may use for something else.
    axes = property(_axes)
    shared_state = property(_shared_state)

    def _along_one_axis(self, members: Floats) -> tuple[int, Floats]:
        for axis in (0, 1):
            own, other = (np.sort(members[..., each], axis=2) for each in (axis, 1 - axis))
            copies = len(np.unique(other[0, 0]))
            distinct = own[:, :, ::copies]
            if (
                np.array_equal(other[0], other[1])
                and np.array_equal(distinct.repeat(copies, axis=2), own)
                and (np.diff(distinct) > 0).all()
                and ((np.diff(other) > 0).sum(axis=2) == copies - 1).all()
            ):
                return axis, distinct[..., None]
        return 0, members
