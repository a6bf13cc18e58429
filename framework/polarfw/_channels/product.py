"""Several inputs, each through a channel of its own, with all outputs seen together."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Array, Floats, as_symbols
from polarfw._base.errors import InputError, short_repr
from polarfw._base.sizes import MAX_USERS
from polarfw._channels.channel_set import ChannelSet
from polarfw._channels.finite import FiniteChannel
from polarfw._params.parameters import spec_of
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.frame_state import FrameState
from polarfw.core.protocols import Channel


@attrs.frozen(slots=False)
class Product:
    """The channel `A+B`. Its output is shaped (frames, uses, parts)."""

    parts: tuple[Channel, ...]
    __repr__ = short_repr

    @property
    def spec(self) -> str:
        return "+".join(spec_of(part) for part in self.parts)

    @property
    def inputs(self) -> tuple[int, ...]:
        return tuple(size for part in self.parts for size in part.inputs)

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        remaining = math.prod(self.inputs)
        x = as_symbols(x, "the channel input", remaining)
        outputs = []
        for part in self.parts:
            remaining //= math.prod(part.inputs)
            own = x // remaining
            outputs.append(part.sample(own, rng))
            x = x - own * remaining
        return np.stack(outputs, axis=-1)

    def log_likelihoods(self, y: Array) -> Floats:
        total = np.zeros((*y.shape[:-1], 1))
        for part, own in zip(self.parts, self._split(y), strict=True):
            total = total[..., :, None] + part.log_likelihoods(own)[..., None, :]
            total = total.reshape(*y.shape[:-1], total.shape[-2] * total.shape[-1])
        return total

    def degraded(self, size: int) -> Floats:
        return _kron([part.degraded(self._share(size)) for part in self.parts])

    def upgraded(self, size: int) -> Floats:
        return _kron([part.upgraded(self._share(size)) for part in self.parts])

    def _share(self, size: int) -> int:
        continuous = sum(not isinstance(part, FiniteChannel) for part in self.parts)
        return int(size ** (1 / max(continuous, 1)))

    def _split(self, y: Array) -> list[Array]:
        if y.ndim != 3 or y.shape[-1] != len(self.parts):
            raise InputError(
                f"the channel output has shape {y.shape}, but must be "
                f"(frames, uses, {len(self.parts)}): one output for each part of the channel"
            )
        return [y[..., place] for place in range(len(self.parts))]


@attrs.frozen(slots=False)
class FiniteProduct(Product, FiniteChannel):
    """A product of finite channels, whose likelihoods come from one table."""

    parts: tuple[FiniteChannel, ...]

    def __attrs_post_init__(self) -> None:
        if math.prod(part.table.size for part in self.parts) > 1 << 22:
            raise InputError("the joint table of these channels is past the limit of 2^22 cells")

    @property
    def table(self) -> Floats:
        return _kron([part.table for part in self.parts])

    def columns(self, y: Array) -> Array:
        widths = [part.table.shape[1] for part in self.parts]
        total = np.zeros(y.shape[:-1], np.uint8 if math.prod(widths) < 256 else np.uint32)
        for part, width, own in zip(self.parts, widths, self._split(y), strict=True):
            total = total * width + part.columns(np.ascontiguousarray(own))
        return total


def product_channel(parts: Sequence[Channel]) -> Channel:
    """Channels side by side, each with an input of its own, as in the spec `A+B`.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import product_channel
        >>> product_channel([polarfw.channel("bsc:0.1"), polarfw.channel("bec:0.5")]).inputs
        (2, 2)
    """
    if not 1 <= len(parts) <= MAX_USERS:
        raise InputError(f"a product has {len(parts)} channels; give from 1 to {MAX_USERS}")
    for part in parts:
        if isinstance(part, ChannelSet):
            raise part.refusal()
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if ChannelCapabilities.of(part).frame_state is not None:
            raise FrameState.refusal(part, "a product of channels")
    finite = tuple(part for part in parts if isinstance(part, FiniteChannel))
    return FiniteProduct(finite) if len(finite) == len(parts) else Product(tuple(parts))


def _kron(tables: list[Floats]) -> Floats:
    return functools.reduce(lambda a, b: np.asarray(np.kron(a, b), np.float64), tables)
