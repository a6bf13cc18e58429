"""A quicker sampler for a plain code, whose counts have the same law as the general one's.

Let the frozen bits be uniform, as they are in effect on a symmetric channel. The codeword is then
uniform, and can be drawn without an encoder. A screen finds the frames that successive
cancellation is sure to get right. Only the others are decoded, by the decoder that was asked for.
In Gaussian noise, the screen's answer does not depend on the codeword, so that is drawn later.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits
from polarfw._channels.finite import FiniteChannel
from polarfw._channels.noise import noise_seed
from polarfw._engine.layout import FrameLayout
from polarfw._engine.steady_laws import frame_states
from polarfw._engine.steps import Levels, Single, View
from polarfw._information.law import Law
from polarfw.core.block import Block, BlockPlan
from polarfw.core.capabilities import ChannelCapabilities, DecoderCapabilities
from polarfw.core.counts import Counts
from polarfw.core.parties import Heard, Receiver
from polarfw.core.protocols import Channel, Decoder
from polarfw.core.roles import Role
from polarfw.core.sampler import Batch, Sample, Sampler
from polarfw_kernels import Screen, distances, shortest_screen, syndromes, transform

_PLAIN_ROLES = (Role.MESSAGE, Role.CHECK, Role.PUBLIC, Role.FIXED)
_MAX_LEVELS = 8
"""The bits of all levels at one channel use are drawn as one byte."""
_STREAM = (2, 1)
"""Stored results depend on this stream of a batch's random numbers, so it must never change."""


@attrs.frozen(eq=False)
class Link:
    """A code of uniform layers with no rate matching, and the one receiver of all its messages."""

    law: Law
    layouts: Mapping[str, FrameLayout]
    receiver: Receiver
    channel: Channel

    @property
    def layers(self) -> tuple[str, ...]:
        """The coded variables, in the order of decoding."""
        return tuple(self.receiver.readings[0].layers)

    @property
    def input_weights(self) -> Array:
        """The chance of each channel input (the last axis) for each tuple of the layers' bits."""
        return self.law.weights(self.layers, self.receiver.hears)[0]


def can_screen(link: Link, decoder: Decoder) -> bool:
    """Whether the decoder starts with SC, and each level is one block of a plain polar code."""
    first_pass = DecoderCapabilities.of(decoder).first_pass
    if first_pass is None:
        return False
    if frame_states(link.law):  # The screen takes the uses to be independent.
        return False
    is_rounded = bool(first_pass[1])
    if [type(reading) for reading in link.receiver.readings] not in ([Single], [Levels]):
        return False
    for layout in link.layouts.values():
        if not layout.where(*_PLAIN_ROLES).all() or layout.precoded or layout.key_masks:
            return False
        if layout.blocks > 1 or layout.n < shortest_screen(first_pass[1]):
            return False
    if len(link.layers) > _MAX_LEVELS:
        return False
    if (np.count_nonzero(link.input_weights, axis=2) != 1).any():  # the input is partly random
        return False
    if any(layout.bare().any() for layout in link.layouts.values()):
        return _needs_no_mask(link, is_rounded)
    return True


def _needs_no_mask(link: Link, is_rounded: bool) -> bool:
    """Whether bits that have no random mask give the same counts as uniform ones."""
    channel, layouts = link.channel, link.layouts.values()
    offers = ChannelCapabilities.of(channel)
    # A CRC without a mask is not uniform, and so wins or loses some ties every time.
    has_ties = is_rounded or offers.llr_mean is None
    if has_ties and any((layout.bare() & layout.where(Role.CHECK)).any() for layout in layouts):
        return False
    if len(link.layers) > 1:
        return False
    if not isinstance(channel, FiniteChannel) and not offers.symmetric:
        return False  # its tables only approximate it, so their symmetry proves nothing
    return link.law.source(link.layers[0], link.receiver.hears).is_symmetric


class ScreeningSampler(Sampler):
    """The sampler of a link that `can_screen`. `plans` has the receiver's plan of each layer."""

    def __init__(self, link: Link, plans: Mapping[str, BlockPlan], decoder: Decoder) -> None:
        self._link, self._plans, self._decoder = link, plans, decoder
        self._layers = link.layers
        self._n = link.layouts[self._layers[0]].n
        first_pass = DecoderCapabilities.of(decoder).first_pass
        assert first_pass is not None
        self._screens = {name: Screen(plan.schedule, *first_pass) for name, plan in plans.items()}
        self._symbols = link.input_weights.argmax(axis=2).ravel().astype(np.uint8)
        self._llr_mean: float | None = None
        if self._symbols.tolist() == [0, 1]:
            self._llr_mean = ChannelCapabilities.of(link.channel).llr_mean
        messages = {name: layout.where(Role.MESSAGE) for name, layout in link.layouts.items()}
        self._message_bits = sum(int(mask.sum()) for mask in messages.values())
        self._message_columns = {
            name: messages[name][plan.columns[1]] for name, plan in plans.items()
        }

    def sample(self, batch: Batch) -> Sample:
        if self._llr_mean is None:
            heard, words = self._doubtful_frames(batch)
        else:
            heard, words = self._doubtful_gaussian_frames(batch, self._llr_mean)
        counts = Counts.from_bit_errors(
            self._bit_errors(heard, words),
            frames=batch.counted,
            bits=batch.counted * self._message_bits,
        )
        # The frames that pass the screen are the decoder's too: its first pass gets them right.
        name = self._link.receiver.name
        return Sample({name: counts}, used_decoder={name})

    def _bit_errors(self, heard: Heard, words: Mapping[str, Bits]) -> Array:
        """Decode frames whose codewords are `words`, and count each one's wrong message bits."""
        blocks, truths = {}, {}
        for name, plan in self._plans.items():
            inputs, (known, unknown) = transform(words[name]), plan.columns
            truths[name] = (words[name] if plan.systematic else inputs).take(unknown, axis=1)
            sums = None if plan.checks is None else syndromes(truths[name], plan.checks)
            blocks[name] = Block(plan, inputs.take(known, axis=1), syndromes=sums)
        receiver = self._link.receiver
        view = View(self._link.law, receiver.hears, heard, {})
        wrong = np.zeros(len(heard.values), np.int64)
        for name, decision in receiver.readings[0].decide(view, blocks, self._decoder).items():
            has_crc = self._plans[name].checks is not None
            columns = self._message_columns[name] if has_crc else slice(None)
            wrong += distances(decision.bits[:, columns], truths[name][:, columns])
        return wrong

    def _doubtful_gaussian_frames(
        self, batch: Batch, llr_mean: float
    ) -> tuple[Heard, Mapping[str, Bits]]:
        """The screen draws the LLRs of the zero word. Only doubtful frames then get a codeword."""
        rng, rows = batch.generator(*_STREAM), batch.rows
        ((name, screen),) = self._screens.items()
        doubtful, llr = screen.drawn(noise_seed(rng), rows.stop, llr_mean)
        chosen = np.flatnonzero(doubtful[rows]) + rows.start
        llr = llr[len(llr) - len(chosen) :]
        word = _uniform_words(rng, chosen, self._n)
        llr.view(np.uint32)[...] ^= np.left_shift(word, 31, dtype=np.uint32)  # the sign bits
        return Heard(llr, soft=True), {name: word}

    def _doubtful_frames(self, batch: Batch) -> tuple[Heard, Mapping[str, Bits]]:
        """Send uniform codewords through the channel, and keep the frames that are in doubt."""
        rng, link, layers = batch.generator(*_STREAM), self._link, self._layers
        raw = np.asarray(rng.bit_generator.random_raw(batch.size * self._n // 8), "<u8")
        # A label holds the bits of all levels at one channel use, with the first level's highest.
        labels = raw.view(np.uint8).reshape(batch.size, self._n) & np.uint8(len(self._symbols) - 1)
        y = link.channel.sample(self._channel_inputs(labels), rng)[batch.rows]
        doubtful, words, bits_so_far = np.zeros(len(y), np.bool_), {}, None
        for level, name in enumerate(layers):
            source = link.law.source(name, (link.receiver.hears, *layers[:level]))
            llr = source.llr((len(y), self._n), Heard(y), bits_so_far)
            bits_so_far = labels[batch.rows] >> (len(layers) - 1 - level)
            words[name] = bits_so_far & 1
            doubtful |= self._screens[name].given(llr, words[name])
        kept = {name: word.compress(doubtful, axis=0) for name, word in words.items()}
        return Heard(y[doubtful]), kept

    def _channel_inputs(self, labels: Array) -> Array:
        if (self._symbols == np.arange(len(self._symbols))).all():
            return labels
        # A table of bytes is far quicker than NumPy's `take`.
        inputs = bytearray(labels.data).translate(self._symbols.tobytes().ljust(256))
        return np.frombuffer(inputs, np.uint8).reshape(labels.shape)


def _uniform_words(rng: np.random.Generator, frames: Array, n: int) -> Bits:
    """Uniform words that depend on their frames' numbers, whichever other frames are in doubt.

    They are outputs of SplitMix64, in which any one can be reached at once.
    """
    count = -(-n // 64)
    starts = frames.astype(np.uint64) * np.uint64(count)
    places = starts[:, None] + np.arange(count, dtype=np.uint64)
    z = places * np.uint64(0x9E3779B97F4A7C15) + np.uint64(rng.bit_generator.random_raw())
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        z = (z ^ z >> np.uint64(shift)) * np.uint64(factor)
    return np.unpackbits(z.astype("<u8").view(np.uint8), axis=1, count=n)
