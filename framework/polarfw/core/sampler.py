"""How a code is simulated: it makes a sampler, which turns a batch of frames into counts."""

from __future__ import annotations

import abc
from collections.abc import Collection, Mapping

import attrs
import numpy as np

from polarfw._params.parameters import Record
from polarfw.core.counts import Counts


@attrs.frozen
class Batch:
    """The unit of a simulation: `size` frames, which depend only on `seed` and `number`.

    A sampler draws the whole batch, and counts the frames in `rows`. So a frame is the same
    wherever a run stops or resumes.

    Example:
        >>> from polarfw.coding import Batch
        >>> batch = Batch(seed=1, number=0, size=64, rows=slice(16, 64))
        >>> batch.counted, batch.generator().random() == batch.generator().random()
        (48, True)
    """

    seed: int
    number: int
    size: int
    rows: slice

    @classmethod
    def whole(cls, seed: int, number: int, size: int) -> Batch:
        """A batch of which every frame is counted."""
        return cls(seed, number, size, slice(0, size))

    @property
    def counted(self) -> int:
        """How many frames are counted."""
        return int(self.rows.stop - self.rows.start)

    def generator(self, *stream: int) -> np.random.Generator:
        """The batch's random numbers, from their start. Other `stream` numbers give others."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(self.number, *stream))
        return np.random.Generator(np.random.SFC64(sequence))


@attrs.frozen
class Sample:
    """What a sampler found in one batch.

    Args:
        counts: Each receiver's counts, by its name.
        used_decoder: The receivers whose counts are those of the decoder that they were given.
            The others decoded by their own means, and the results name their decoder `none`.

    Example:
        >>> from polarfw.coding import Sample
        >>> from polarfw.experiments import Counts
        >>> Sample({"bob": Counts(frames=64)}, used_decoder=["bob"]).counts["bob"].fer
        0.0
    """

    counts: Mapping[str, Counts]
    used_decoder: Collection[str] = ()


class Sampler(abc.ABC):
    """Turns batches into counts, for one code and its receivers' decoders.

    `Code.make_sampler` makes it, in each process of a run. Threads share it, so `sample` must
    not change it.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import Batch
        >>> code = polarfw.design("polar", n=256, k=8, channel="bec:0.1")
        >>> sampler = code.make_sampler({"bob": polarfw.decoder("sc")})
        >>> sampler.sample(Batch.whole(seed=1, number=0, size=64)).counts["bob"].fer
        0.0
    """

    @abc.abstractmethod
    def sample(self, batch: Batch) -> Sample:
        """Count the errors in the batch's `rows`, with random numbers from the batch alone."""

    def facts(self, means: Mapping[str, float]) -> Record:
        """The fields to add to a run's record, from the mean for a frame of each tally."""
        return {}
