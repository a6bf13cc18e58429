"""The general sampler, which serves any code: it sends real messages, and decodes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits
from polarfw._engine.agreed import Agreed
from polarfw._engine.probes import Draw
from polarfw.core.code import Code, receive_checked
from polarfw.core.counts import Counts
from polarfw.core.inputs import view_of
from polarfw.core.later_methods import later_method
from polarfw.core.parties import Decoded, Heard, Outputs, State, decoder_was_read
from polarfw.core.protocols import Decoder
from polarfw.core.randomness import Private, Public
from polarfw.core.sampler import Batch, Sample, Sampler
from polarfw_kernels import distances


def sampler_of(code: Code, decoders: Mapping[str, Decoder]) -> Sampler:
    """The code's own sampler for these receivers and decoders, or else the general one."""
    own = later_method(code, Code.make_sampler)(decoders)
    return GeneralSampler(code, decoders) if own is None else own


def draw(code: Code, frames: int, rng: np.random.Generator) -> Draw:
    """Random messages, keys and state."""
    source = Private(frames, rng)
    messages = {name: source.bits(message.bits) for name, message in code.messages.items()}
    keys = {name: source.bits(m.key_bits) for name, m in code.messages.items() if m.key_bits}
    # Frames are numbered from a random place, so that seeds share no public randomness either.
    first_frame = int(rng.bit_generator.random_raw()) >> 1
    return Draw(first_frame, messages, keys, code.draw_state(frames, rng), rng)


@attrs.frozen(eq=False)
class _Frames:
    """Frames that have passed the channels. Those in `rows` are counted."""

    first_frame: int
    wanted: Mapping[str, Bits]
    keys: Mapping[str, Bits]
    state: State
    heard: Outputs
    rows: slice

    def counted_only(self) -> _Frames:
        rows = self.rows
        return _Frames(
            first_frame=self.first_frame + rows.start,
            wanted=_take_rows(self.wanted, rows),
            keys=_take_rows(self.keys, rows),
            state=_take_rows(self.state, rows),
            heard=_take_rows(self.heard, rows),
            rows=slice(0, rows.stop - rows.start),
        )


class GeneralSampler(Sampler):
    """Runs the code's own `send`, `apply_channels` and `decode`, and compares the messages."""

    def __init__(self, code: Code, decoders: Mapping[str, Decoder]) -> None:
        self.code, self.decoders = code, dict(decoders)

    def sample(self, batch: Batch) -> Sample:
        frames = self._transmit(batch)
        if batch.counted < batch.size and self._can_split(frames, batch.size):
            frames = frames.counted_only()
        lengths = self.code.lengths(frames.state)
        counts, used_decoder = {}, set()
        for name in self.decoders:
            decoded, took_decoder = self._decode(name, frames)
            counts[name] = self._count(name, decoded, frames, lengths)
            if took_decoder:
                used_decoder.add(name)
        return Sample(counts, used_decoder)

    def send(self, drawn: Draw, public: Public) -> tuple[dict[str, Array], Mapping[str, Bits]]:
        """The signals, and what the receivers should find."""
        # These inputs need none of the checks of `encode`. The code gets copies, in case it
        # writes into them.
        messages = {name: bits.copy() for name, bits in drawn.messages.items()}
        keys = {name: bits.copy() for name, bits in drawn.keys.items()}
        private, state = Private(public.frames, drawn.rng), view_of(drawn.state, self.code.sender)
        return self.code.send(messages, keys, public, private, state), drawn.messages

    def _transmit(self, batch: Batch) -> _Frames:
        drawn = draw(self.code, batch.size, batch.generator())
        signals, wanted = self.send(drawn, self.code.public(drawn.first_frame, batch.size))
        heard = self.code.apply_channels(signals, drawn.rng, drawn.state)
        return _Frames(drawn.first_frame, wanted, drawn.keys, drawn.state, heard, batch.rows)

    def _can_split(self, frames: _Frames, size: int) -> bool:
        """Whether some frames of a batch can be decoded without the others.

        A second draw tells an array with a row for each frame from one that is just as long.
        """
        if frames.state is None:
            return True
        single = self.code.draw_state(1, np.random.default_rng(0))
        return (
            _has_rows(frames.state, size) and _has_rows(frames.heard, size) and _has_rows(single, 1)
        )

    def _decode(self, name: str, frames: _Frames) -> tuple[Decoded, bool]:
        """A receiver's messages, and whether it took its decoder. One written by hand need not."""
        code, decoder = self.code, self.decoders[name]
        y, first, keys = frames.heard[code.receivers[name].hears], frames.first_frame, frames.keys
        if type(code).decode is not Code.decode:
            # A `decode` of the code's own must be run, and it takes the decoder as an argument.
            decoded = code.decode(
                name, y, first_frame=first, key=keys, state=frames.state, decoder=decoder
            )
            return decoded, True
        heard = Heard.of(y, "the channel output")
        reception = code.reception(name, heard, first, keys, frames.state, decoder)
        decoded = receive_checked(code, reception)
        return decoded, decoder_was_read(reception)

    def _count(
        self, name: str, decoded: Decoded, frames: _Frames, lengths: Mapping[str, int | Array]
    ) -> Counts:
        receiver = self.code.receivers[name]
        found = self.code.scored(decoded, frames.state)
        tallies = {}
        if isinstance(decoded, Agreed):
            lengths = decoded.lengths
            tallies = {key: int(each[frames.rows].sum()) for key, each in decoded.tallies.items()}
        counts = _compare(frames, found, {key: lengths[key] for key in receiver.messages})
        return attrs.evolve(counts, tallies=tallies)


def _compare(
    frames: _Frames, found: Mapping[str, Bits], lengths: Mapping[str, int | Array]
) -> Counts:
    """Count the errors in the messages that `lengths` names.

    Where lengths vary from frame to frame, padding and frames with no message bits are left out.
    """
    rows = frames.rows
    count = rows.stop - rows.start
    wrong, bits = np.zeros(count, np.int64), np.zeros(count, np.int64)
    lengths_vary = False
    for name, length in lengths.items():
        wanted, decoded = frames.wanted[name][rows], found[name][rows]
        if np.ndim(length):
            lengths_vary, length = True, np.asarray(length)[rows]
            decoded = np.where(np.arange(wanted.shape[1]) < length[:, None], decoded, wanted)
        wrong += distances(wanted, decoded)
        bits += np.asarray(length, np.int64)
    if lengths_vary:
        count = int(np.count_nonzero(bits))
    return Counts.from_bit_errors(wrong, frames=count, bits=int(bits.sum()))


def _has_rows(arrays: object, frames: int) -> bool:
    if isinstance(arrays, dict):
        return all(_has_rows(each, frames) for each in arrays.values())
    return arrays is None or (isinstance(arrays, np.ndarray) and arrays.shape[:1] == (frames,))


def _take_rows(arrays: Any, rows: slice) -> Any:
    if isinstance(arrays, dict):
        return {name: _take_rows(each, rows) for name, each in arrays.items()}
    return None if arrays is None else arrays[rows]
