"""A simulation as a worker runs it: a range of frames, cut into batches for the code's sampler."""

import functools
from collections.abc import Mapping

import attrs
import numpy as np

from polarfw._base.errors import InputError
from polarfw._engine.sampling import sampler_of
from polarfw.core.code import Code
from polarfw.core.protocols import Decoder
from polarfw.core.sampler import Batch, Sample, Sampler


def batch_frames(code: Code) -> int:
    """How many frames a batch has. Stored results depend on this, so it must never change."""
    uses = code.channel_uses
    if uses > 1 << 20:
        return max((1 << 24) // uses, 1)
    return min(max((1 << 20) // uses // 16, 1) * 16, 4096)


@attrs.frozen(slots=False)
class Job:
    """A simulation, in the form that a worker is sent."""

    code: Code
    decoders: Mapping[str, Decoder]
    """The receivers that are simulated, each with its decoder."""
    seed: int

    def run(self, start: int, stop: int) -> list[tuple[int, Sample]]:
        """Sample frames `start` to `stop`. Each batch's sample comes with the frame at its end."""
        _keep_freed_memory()
        size, samples = batch_frames(self.code), []
        while start < stop:
            number, first_row = divmod(start, size)
            end = min(stop, (number + 1) * size)
            batch = Batch(self.seed, number, size, slice(first_row, end - number * size))
            samples.append((end, self._sample(batch)))
            start = end
        return samples

    def __reduce__(self) -> tuple[object, ...]:
        """The sampler stays behind, and each worker makes its own."""
        return Job, (self.code, self.decoders, self.seed)

    @functools.cached_property
    def _sampler(self) -> Sampler:
        return sampler_of(self.code, self.decoders)

    def _sample(self, batch: Batch) -> Sample:
        sample = self._sampler.sample(batch)
        sampler = f"the sampler of {self.code.scheme.name}"
        if not isinstance(sample, Sample) or set(sample.counts) != set(self.decoders):
            raise InputError(
                f"{sampler} must return a Sample with counts for just {list(self.decoders)}, "
                "the receivers that make_sampler was given"
            )
        for name, counts in sample.counts.items():
            if not 0 <= counts.frame_errors <= counts.frames <= batch.counted:
                raise InputError(
                    f"{sampler} gave {name} {counts.frame_errors} errors in {counts.frames} "
                    f"frames, out of {batch.counted}; count only the frames in batch.rows"
                )
        return sample


@functools.cache
def _keep_freed_memory() -> None:
    """Free one large block, untouched, so that glibc recycles smaller ones.

    Otherwise it hands each batch's arrays back to the system, and the page faults take as long as
    the simulation.
    """
    np.empty(31 << 20, np.uint8)
