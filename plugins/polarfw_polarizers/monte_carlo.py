"""Estimates from genie-aided successive cancellation on random frames."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import attrs
import numpy as np

from polarfw import Profile, declares, param
from polarfw.channels import Component, PolarizerCapabilities, Source
from polarfw.coding import bit_llrs, transform
from polarfw.typing import Array, Llrs


@attrs.frozen
class MonteCarlo(Component):
    """An estimate by sampling, for sources with no table."""

    name: ClassVar[str] = "monte-carlo"
    frames: int = param(10_000, "frames to average over", low=1, high=10**9)
    seed: int = param(0, "seed of the sampling", low=0)

    @declares
    def _capabilities(self) -> PolarizerCapabilities:
        return PolarizerCapabilities(
            polarize_each=self.polarize_each,
            average=self.average,
            effort=max(1, self.frames / 250),
            is_slow=True,
        )

    def polarize(self, source: Source, n: int) -> Profile:
        def margins(frames: int, rng: np.random.Generator) -> Llrs:
            bits, llr = source.sample((frames, n), rng)
            return bit_llrs(llr, transform(bits))

        return self.average(margins, n)

    def polarize_each(self, sources: Sequence[Source], kinds: Array) -> Profile:
        """The same, where position i has the source `sources[kinds[i]]`."""

        def margins(frames: int, rng: np.random.Generator) -> Llrs:
            bits, llr = (np.empty((frames, len(kinds)), each) for each in (np.uint8, np.float32))
            for kind, source in enumerate(sources):
                own = np.flatnonzero(kinds == kind)
                bits[:, own], llr[:, own] = source.sample((frames, len(own)), rng)
            return bit_llrs(llr, transform(bits))

        return self.average(margins, len(kinds))

    def average(self, margins: Callable[[int, np.random.Generator], Llrs], n: int) -> Profile:
        """The profile of n bits, from a sampler of their LLRs given the true earlier bits.

        Averaging posteriors resolves far smaller figures than counting errors would.
        """
        totals = np.zeros((3, n))
        batch = max(16, (1 << 17) // n) if n <= 1 << 20 else 1
        for index, first in enumerate(range(0, self.frames, batch)):
            rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(index,)))
            strength = np.minimum(abs(margins(min(batch, self.frames - first), rng)), 60)
            root = np.exp(-strength / 2)
            odds = root * root
            error = odds / (1 + odds)
            capacity = np.where(
                strength < 0.1,  # the closed form cancels here
                np.maximum(strength, 1e-18) ** 2 * (1 / 8 - np.maximum(strength, 1e-4) ** 2 / 64),
                np.float32(np.log(2)) - np.log1p(odds) - strength * error,
            )
            for total, values in zip(totals, (error, 2 * root / (1 + odds), capacity), strict=True):
                total += values.sum(axis=0, dtype=np.float64)
        error, z, nats = totals / self.frames
        return Profile.of(error, np.minimum(z, 1), np.clip(nats / np.log(2), 0, 1), "estimate")
