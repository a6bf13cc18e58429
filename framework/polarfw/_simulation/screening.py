"""A quicker simulation of a plain code, whose counts have the same law.

Let the frozen bits be uniform, as they are in effect on a symmetric channel. The codeword is then
uniform, and can be drawn without an encoder. A screen finds the frames that successive
cancellation is sure to get right. Only the others are decoded, by the decoder that was asked for.
In Gaussian noise, the screen's answer does not depend on the codeword, so that is drawn later.
"""

from collections.abc import Mapping

import numpy as np

from polarfw._base.arrays import Array, Bits
from polarfw._channels.finite import FiniteChannel
from polarfw._channels.noise import noise_seed
from polarfw._engine.layered import LayeredCode
from polarfw._engine.steady_laws import frame_states
from polarfw._engine.steps import Levels, Single
from polarfw.core.block import Block, BlockPlan
from polarfw.core.capabilities import ChannelCapabilities, DecoderCapabilities
from polarfw.core.code import Code
from polarfw.core.parties import Heard
from polarfw.core.protocols import Decoder
from polarfw.core.roles import Role
from polarfw_kernels import Screen, distances, shortest_screen, syndromes, transform

_PLAIN = (Role.MESSAGE, Role.CHECK, Role.PUBLIC, Role.FIXED)
_STEPS = ("send", "apply_channels", "carry", "receive", "decode", "scored", "lengths", "draw_state")


def can_screen(code: Code, decoder: Decoder) -> bool:
    """Whether the code is one plain block for each level, read by one receiver with no secrets."""
    first_pass = DecoderCapabilities.of(decoder).first_pass
    if not isinstance(code, LayeredCode) or first_pass is None:
        return False
    if any(getattr(type(code), step) is not getattr(LayeredCode, step) for step in _STEPS):
        return False
    if code.own_encoder_layers:  # The screen draws its codewords without an encoder.
        return False
    if frame_states(code.law):  # It also takes the uses to be independent.
        return False
    party, *others = code.receivers.values()
    if others or party.eavesdrops or [type(r) for r in party.readings] not in ([Single], [Levels]):
        return False
    if set(party.messages) != set(code.messages) or not code.matching.is_plain:
        return False
    for name, layout in code.layouts.items():
        plain = layout.where(*_PLAIN).all() and not layout.precoded and not layout.key_masks
        if (
            not plain
            or layout.blocks > 1
            or layout.n < shortest_screen(first_pass[1])
            or not code.scheme.is_uniform(name)
        ):
            return False
    channel, layers = code.channel_of(party), party.readings[0].layers
    weights = code.law.weights(layers, party.hears)[0]
    if len(layers) > 8 or (np.count_nonzero(weights, axis=2) != 1).any():
        return False
    if not any(layout.bare().any() for layout in code.layouts.values()):
        return True
    # A CRC without a mask is not uniform, and so wins or loses some ties every time.
    offers = ChannelCapabilities.of(channel)
    has_ties = first_pass[1] or offers.llr_mean is None
    if has_ties and any((k.bare() & k.where(Role.CHECK)).any() for k in code.layouts.values()):
        return False
    exact_tables = isinstance(channel, FiniteChannel) or offers.symmetric
    return (
        len(layers) == 1 and exact_tables and code.law.source(layers[0], party.hears).is_symmetric
    )


class Screening:
    """The batches of a code that `can_screen`."""

    def __init__(self, code: LayeredCode, decoder: Decoder) -> None:
        (self._party,) = code.receivers.values()
        self._code, self._decoder, self._reading = code, decoder, self._party.readings[0]
        self._channel, layers = code.channel_of(self._party), self._reading.layers
        self._plans: dict[str, BlockPlan] = {
            name: schedule.steps[0].plan
            for name, schedule in code.schedules(self._party, 0).items()
        }
        first_pass = DecoderCapabilities.of(decoder).first_pass
        assert first_pass is not None
        self._screens = {k: Screen(plan.schedule, *first_pass) for k, plan in self._plans.items()}
        self._symbols = (
            code.law.weights(layers, self._party.hears)[0].argmax(axis=2).ravel().astype(np.uint8)
        )
        is_input = self._symbols.tolist() == [0, 1]
        mean = ChannelCapabilities.of(self._channel).llr_mean
        self._mean: float | None = mean if is_input else None
        self._payloads = {
            name: code.layouts[name].where(Role.MESSAGE)[plan.columns[1]]
            for name, plan in self._plans.items()
        }

    def bit_errors(self, rng: np.random.Generator, frames: int, rows: slice) -> Array:
        """The wrong message bits of each frame among `rows` that the screen leaves in doubt."""
        heard, words = (self._any if self._mean is None else self._gaussian)(rng, frames, rows)
        blocks, truths = {}, {}
        for name, plan in self._plans.items():
            inputs, (known, unknown) = transform(words[name]), plan.columns
            truth = truths[name] = (words[name] if plan.systematic else inputs).take(
                unknown, axis=1
            )
            sums = None if plan.checks is None else syndromes(truth, plan.checks)
            blocks[name] = Block(plan, inputs.take(known, axis=1), syndromes=sums)
        view, wrong = self._code.view(self._party, heard, {}), np.zeros(len(heard.values), np.int64)
        for name, decision in self._reading.decide(view, blocks, self._decoder).items():
            own = slice(None) if self._plans[name].checks is None else self._payloads[name]
            wrong += distances(decision.bits[:, own], truths[name][:, own])
        return wrong

    def _gaussian(
        self, rng: np.random.Generator, frames: int, rows: slice
    ) -> tuple[Heard, Mapping[str, Bits]]:
        ((name, screen),) = self._screens.items()
        doubtful, llr = screen.drawn(noise_seed(rng), rows.stop, self._mean or 0)
        chosen = np.flatnonzero(doubtful[rows]) + rows.start
        llr = llr[len(llr) - len(chosen) :]
        word = _words(rng, chosen, llr.shape[1])
        llr.view(np.uint32)[...] ^= np.left_shift(word, 31, dtype=np.uint32)
        return Heard(llr, soft=True), {name: word}

    def _any(
        self, rng: np.random.Generator, frames: int, rows: slice
    ) -> tuple[Heard, Mapping[str, Bits]]:
        layers, law, n = self._reading.layers, self._code.law, self._code.channel_uses
        drawn = np.asarray(rng.bit_generator.random_raw(frames * n // 8), "<u8").view(np.uint8)
        labels = drawn.reshape(frames, n) & np.uint8(len(self._symbols) - 1)
        x = labels
        if (self._symbols != np.arange(len(self._symbols))).any():
            table = self._symbols.tobytes().ljust(256)  # far quicker than NumPy's take
            x = np.frombuffer(bytearray(labels.data).translate(table), np.uint8).reshape(frames, n)
        y = self._channel.sample(x, rng)[rows]
        doubtful, words, state = np.zeros(len(y), np.bool_), {}, None
        for place, name in enumerate(layers):
            source = law.source(name, (self._party.hears, *layers[:place]))
            llr = source.llr((len(y), n), Heard(y), state)
            state = labels[rows] >> len(layers) - 1 - place
            words[name] = state & 1
            doubtful |= self._screens[name].given(llr, words[name])
        return Heard(y[doubtful]), {
            name: word.compress(doubtful, 0) for name, word in words.items()
        }


def _words(rng: np.random.Generator, frames: Array, n: int) -> Bits:
    """Uniform words that depend on their frames' numbers, whichever other frames are in doubt.

    They are outputs of SplitMix64, in which any one can be reached at once.
    """
    count = -(-n // 64)
    places = frames.astype(np.uint64)[:, None] * np.uint64(count) + np.arange(
        count, dtype=np.uint64
    )
    z = places * np.uint64(0x9E3779B97F4A7C15) + np.uint64(rng.bit_generator.random_raw())
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        z = (z ^ z >> np.uint64(shift)) * np.uint64(factor)
    return np.unpackbits(z.astype("<u8").view(np.uint8), axis=1, count=n)
