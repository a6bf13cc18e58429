"""The unit of simulation. A batch depends on the code, the seed and its own number alone."""

import functools
from typing import Any, TypeAlias, cast

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits
from polarfw._engine.agreement import Agreed, sent_and_wanted
from polarfw._engine.layered import LayeredCode
from polarfw._engine.probes import Draw
from polarfw._simulation.counts import Counts
from polarfw._simulation.screening import Screening, can_screen
from polarfw.core.code import Code
from polarfw.core.parties import Outputs, State
from polarfw.core.protocols import Decoder
from polarfw.core.randomness import Private
from polarfw_kernels import distances

Tally: TypeAlias = dict[str, Counts]
_SCREENED = (2, 1)


def batch_frames(code: Code) -> int:
    """How many frames a batch has. Stored results depend on this, so it must never change."""
    uses = code.channel_uses
    if uses > 1 << 20:
        return max((1 << 24) // uses, 1)
    return min(max((1 << 20) // uses // 16, 1) * 16, 4096)


def _stream(seed: int, batch: int, purpose: tuple[int, ...]) -> np.random.Generator:
    sequence = np.random.SeedSequence(seed, spawn_key=(batch, *purpose))
    return np.random.Generator(np.random.SFC64(sequence))


def draw(code: Code, seed: int, batch: int, frames: int, purpose: tuple[int, ...] = ()) -> Draw:
    """Messages, keys and state from the batch's own stream."""
    rng = _stream(seed, batch, purpose)
    source = Private(frames, rng)
    messages = {name: source.bits(message.bits) for name, message in code.messages.items()}
    keys = {name: source.bits(m.key_bits) for name, m in code.messages.items() if m.key_bits}
    # Frames are numbered from a random place, so that seeds share no public randomness either.
    first_frame = int(rng.bit_generator.random_raw()) >> 1
    return Draw(first_frame, messages, keys, code.draw_state(frames, rng), rng)


@attrs.frozen(slots=False)
class Job:
    """A simulation, in the form that a worker is sent."""

    code: Code
    decoder: Decoder
    seed: int
    receivers: tuple[str, ...]
    eve_decoder: Decoder

    def run(self, start: int, stop: int) -> list[tuple[int, Tally]]:
        """The counts of frames `start` to `stop`, batch by batch, each with its last frame.

        A batch is always drawn whole, so a frame is the same wherever a run stops or resumes.
        Only the frames that are counted are decoded.
        """
        _keep_freed_memory()
        size = batch_frames(self.code)
        done = []
        for batch in range(start // size, -(-stop // size)):
            first, end = max(start, batch * size), min(stop, (batch + 1) * size)
            done.append((end, self._batch(batch, size, slice(first % size, end - batch * size))))
        return done

    def __reduce__(self) -> tuple[object, ...]:
        return Job, attrs.astuple(self, recurse=False)

    @functools.cached_property
    def _screening(self) -> Screening | None:
        able = self.receivers and can_screen(self.code, self.decoder)
        return Screening(cast(LayeredCode, self.code), self.decoder) if able else None

    def _batch(self, batch: int, size: int, rows: slice) -> Tally:
        code = self.code
        if self._screening is not None:
            wrong = self._screening.bit_errors(_stream(self.seed, batch, _SCREENED), size, rows)
            frames, bits = rows.stop - rows.start, sum(m.bits for m in code.messages.values())
            return {self.receivers[0]: _counts(frames, frames * bits, wrong)}
        first, drawn, keys, state, rng = draw(code, self.seed, batch, size)
        # The inputs are the simulation's own, so they skip the checks of `encode`.
        public, private = code.public(first, size), Private(size, rng)
        sent, messages = sent_and_wanted(code, drawn, keys, public, private, state)
        heard, tally = code.carry(sent, rng, state), {}
        if rows.stop - rows.start < size and self._can_cut(state, heard, size):
            messages, keys, heard, state = (_rows(v, rows) for v in (messages, keys, heard, state))
            first, rows = first + rows.start, slice(0, rows.stop - rows.start)
        lengths = code.lengths(state)
        for name in self.receivers:
            receiver = code.receivers[name]
            y = heard[receiver.hears]
            decoder = self.eve_decoder if receiver.eavesdrops else self.decoder
            decoded = code.decode(
                name, y, first_frame=first, key=keys, state=state, decoder=decoder
            )
            scored = code.scored(decoded, state)
            own = decoded.lengths if isinstance(decoded, Agreed) else lengths
            tally[name] = _count(
                [(messages[m], scored[m], own[m]) for m in receiver.messages], rows
            )
            if isinstance(decoded, Agreed):
                sums = {k: int(each[rows].sum()) for k, each in decoded.tallies.items()}
                tally[name] = attrs.evolve(tally[name], tallies=sums)
        return tally

    def _can_cut(self, state: State, heard: Outputs, size: int) -> bool:
        """Whether some frames of a batch can be decoded without the others.

        A second draw tells an array with a row for each frame from one that is just as long.
        """
        if state is None:
            return True
        single = self.code.draw_state(1, np.random.default_rng(0))
        return _has_rows(state, size) and _has_rows(heard, size) and _has_rows(single, 1)


def _has_rows(arrays: object, frames: int) -> bool:
    if isinstance(arrays, dict):
        return all(_has_rows(each, frames) for each in arrays.values())
    return arrays is None or (isinstance(arrays, np.ndarray) and arrays.shape[:1] == (frames,))


def _rows(arrays: Any, rows: slice) -> Any:
    if isinstance(arrays, dict):
        return {name: _rows(each, rows) for name, each in arrays.items()}
    return None if arrays is None else arrays[rows]


@functools.cache
def _keep_freed_memory() -> None:
    """Free one large block, untouched. glibc then recycles smaller ones; otherwise it hands each
    batch's arrays back to the system, and the page faults take as long as the simulation."""
    np.empty(31 << 20, np.uint8)


def _count(pairs: list[tuple[Bits, Bits, Any]], rows: slice) -> Counts:
    """Where the state sets the length, padding and frames with no message bits are left out."""
    frames = rows.stop - rows.start
    wrong: Array = np.zeros(frames, np.int64)
    bits: Any = 0
    for sent, decoded, length in pairs:
        sent, decoded = sent[rows], decoded[rows]
        if getattr(length, "ndim", 0):
            length = length[rows]
            decoded = np.where(np.arange(sent.shape[1]) < length[:, None], decoded, sent)
        wrong += distances(sent, decoded)
        bits = bits + length
    counted, total = (
        (int(np.count_nonzero(bits)), int(bits.sum()))
        if getattr(bits, "ndim", 0)
        else (frames, bits * frames)
    )
    return _counts(counted, total, wrong)


def _counts(frames: int, bits: int, wrong: Array) -> Counts:
    return Counts(frames, int(np.count_nonzero(wrong)), bits, int(wrong.sum()), int(wrong @ wrong))
