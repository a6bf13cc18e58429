"""The code of any scheme that a joint law, chains and readings describe."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterable, Mapping
from typing import cast

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base import defaults
from polarfw._base.arrays import Array, Bits, Floats, Llrs, as_bits, as_symbols, check_shape
from polarfw._base.errors import InputError, unknown
from polarfw._coding.crc import crc_notes
from polarfw._engine.accounting import Accounting, Decisions
from polarfw._engine.blueprint import Blueprint
from polarfw._engine.consistency import check_heard, check_layers, check_matching, check_receiver
from polarfw._engine.eavesdropping import erasure_outcomes, log_loss_gains
from polarfw._engine.encoder import ChainEncoder
from polarfw._engine.fast_llr_path import QuickCalls, is_usual
from polarfw._engine.hard_decision_retry import Findings, with_hard_decisions
from polarfw._engine.layers import GENIE, Layers
from polarfw._engine.layout import FrameLayout
from polarfw._engine.probes import Draw, Exposure
from polarfw._engine.reading import Reading, View
from polarfw._engine.receiving import read_layers
from polarfw._engine.schedule import ChainSchedule
from polarfw.core.block import Block
from polarfw.core.chain import Sets
from polarfw.core.code import Code, Scheme
from polarfw.core.figures import Figures
from polarfw.core.parties import (
    Arrays,
    Decoded,
    Heard,
    Message,
    Outputs,
    Receiver,
    Reception,
    State,
)
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Decoder
from polarfw.core.randomness import Private, Public


class LayeredCode(Code):
    """The code of a `LayeredScheme`. Each coded variable, or *layer*, is a polar codeword.

    The sender goes through the variables of the law in order. It shapes a layer by its law given
    the earlier variables. It draws any other variable privately, use by use.

    Args:
        scheme: A `LayeredScheme`.
        sets: The chain of each layer.
        receivers: In place of the scheme's, for a code inside a `WrappedCode`. They may want
            further messages, which the scheme's users never see.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import LayeredCode
        >>> code = polarfw.design("bc-superposition", n=256)
        >>> isinstance(code, LayeredCode), list(code.sets), code.signals
        (True, ['v', 'x'], ['x'])
    """

    scheme: Blueprint  # type: ignore[assignment]

    def __init__(
        self, scheme: Blueprint, sets: Sets, *, receivers: Iterable[Receiver] | None = None
    ) -> None:
        self.law = scheme.joint_law
        self.matching = matching = scheme.rate_matching
        self.layouts = self.wirings = {
            name: FrameLayout(chain, matching.is_shortened if chain.n == matching.length else None)
            for name, chain in sets.items()
        }
        self.encoders = {name: ChainEncoder(layout) for name, layout in self.layouts.items()}
        self._schedules: dict[object, dict[str, ChainSchedule]] = {}
        self._plain_blocks: dict[str, Block | None] = {}
        self._quick = QuickCalls()
        parties = tuple(scheme.receivers() if receivers is None else receivers)
        limits: dict[str, float | None] = {**scheme.asymptotic_rates()}
        if receivers is not None:
            limits = {name: limits.get(name) for party in parties for name in party.messages}
        shape = matching.length, scheme.capabilities().blocks
        check_layers(self.layouts, parties, limits, shape)
        check_matching(matching, parties, not matching.name or all(map(scheme.is_uniform, sets)))
        layouts = list(self.layouts.values())
        messages = {
            name: Message(
                sum(len(layout.messages.get(name, ())) for layout in layouts),
                sum(layout.key_bits(name) for layout in layouts),
                limit,
                sum(len(layout.genies.get(name, ())) for layout in layouts),
            )
            for name, limit in limits.items()
        }
        super().__init__(
            cast(Scheme, scheme), sets, scheme.n * layouts[0].blocks, messages, parties
        )
        for party in parties:
            check_receiver(self.layouts, party, self.keys_of(party))

    def assess(self) -> Figures:
        errors, accounting, leakage, notes = self.assess_errors(), self._accounting(), {}, []
        for name, party in self.receivers.items():
            if not party.eavesdrops:
                continue
            attacked = self.profiles(party, party.readings[-1])
            bits = sum(self.messages[message].bits for message in party.messages)
            figure = accounting.leakage(party, attacked, bits)
            if figure.value >= min(1, bits / 10) or self.scheme.brackets_leakage:
                least = accounting.least_leakage(party, attacked, bits, self._decisions(party))
                figure = attrs.evolve(figure, lower=min(least, figure.value))
            if figure.value >= 1 or figure.value >= bits / 10 > 0:
                span = f"at least {figure.lower:.4g} and " if figure.lower else ""
                notes.append(
                    f"this code is not secret: {name} learns {span}up to {figure.value:.4g} "
                    f"of its {bits} message bits ({figure.kind})"
                )
            leakage[name] = figure
        remarks = self.scheme.remarks(Figures(errors.fer, leakage))
        return Figures(errors.fer, leakage, (*notes, *errors.notes, *remarks))

    def assess_errors(self) -> Figures:
        """The figures without the leakage, for a code around this one that has its own.

        Returns:
            The error figures and their warnings.
        """
        accounting, notes = self._accounting(), []
        fer = {
            name: accounting.frame_errors(party, self._decisions(party))
            for name, party in self.receivers.items()
            if not party.eavesdrops
        }
        for name, message in self.messages.items():
            if message.bits == 0:
                notes.append(f"message {name} has no bits; a larger n or budget may give some")
            elif message.key_bits >= message.bits:
                notes.append(f"message {name} uses as much key as a one-time pad; try a larger n")
        if any(figure.kind == "estimate" and figure.value < 1 for figure in fer.values()):
            notes += accounting.doubts()
        for polynomial in sorted({chain.crc for chain in self.sets.values() if chain.crc}):
            notes += crc_notes(polynomial, getattr(self.scheme, "crc", None))
        return Figures(fer, notes=tuple(notes))

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        values = self.variables(messages, keys, public, private)
        signals = {name: values[name] for name in (*self.signals, GENIE) if name in values}
        if not signals:
            missing = [name for name in self.messages if name not in messages]
            raise InputError(f"the signal also depends on the message {missing[0]!r}; add it")
        return signals

    def variables(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> dict[str, Array]:
        """Every variable of the law that a sender with these messages can make, use by use.

        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
            public: The random bits that every party knows.
            private: The random bits that only the sender knows.

        Returns:
            Each variable's values, shaped (frames, uses).
        """
        return self.variables_and_words(messages, keys, public, private)[0]

    def variables_and_words(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> tuple[dict[str, Array], dict[str, Bits]]:
        """`variables`, and each layer's whole codeword, with the positions that are not sent.

        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
            public: The random bits that every party knows.
            private: The random bits that only the sender knows.

        Returns:
            The variables, and the codewords shaped (frames, length * blocks).
        """
        return self._layers.made(messages, keys, public, private)

    def codewords(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> list[Bits]:
        """The layers alone.

        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
            public: The random bits that every party knows.
            private: The random bits that only the sender knows.

        Returns:
            What is sent of each layer, shaped (frames, uses).
        """
        values = self.variables(messages, keys, public, private)
        return [values[name] for name in self.layouts]

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> Outputs:
        checked: dict[str, Array] = {}
        frames = None
        for name in self.signals:
            if name not in signals:
                raise InputError(
                    f"the signal {name!r} is missing; the channel needs {self.signals}"
                )
            check_shape(signals[name], f"signal {name!r}", self.channel_uses, frames)
            checked[name] = as_symbols(signals[name], f"signal {name!r}", *self.law.sizes(name))
            frames = len(checked[name])
        heard: Outputs = {
            name: output.channel.sample(np.asarray(self.law.state(output.inputs, checked)), rng)
            for name, output in self.law.outputs.items()
        }
        for receiver in self.receivers.values():
            if GENIE in signals and any(self.messages[m].genie_bits for m in receiver.messages):
                heard[receiver.hears] = {"y": heard[receiver.hears], GENIE: signals[GENIE]}
        return heard

    def channel_of(self, receiver: Receiver) -> Channel:
        return self.law.outputs[receiver.hears].channel

    def decode_llr(
        self,
        receiver: str,
        llr: ArrayLike | Arrays,
        *,
        first_frame: int = 0,
        key: Arrays | None = None,
        state: State = None,
        decoder: str | Decoder = defaults.DECODER,
    ) -> Decoded:
        usual = key is None and is_usual(receiver, llr, first_frame, decoder)
        if usual and (found := self._quick.decode(receiver, llr, decoder)) is not None:
            return found
        found = super().decode_llr(
            receiver, llr, first_frame=first_frame, key=key, state=state, decoder=decoder
        )
        is_own = usual and type(self).receive is LayeredCode.receive
        if is_own and (block := self._plain_blocks[receiver]):
            party = self.receivers[receiver]
            self._quick.learn(
                party, decoder, block, self.law.source(min(self.layouts), party.hears)
            )
        return found

    def receive(self, reception: Reception) -> Decoded:
        party = reception.receiver
        if party.name not in self._plain_blocks:
            self._plain_blocks[party.name] = self._plain_block(party)
        if (block := self._plain_blocks[party.name]) is None:
            read = functools.partial(self._read, told={})
            return with_hard_decisions(self.law, self.matching, reception, read)
        check_heard(self.law, party.hears, self.channel_uses, reception.heard)
        (layer,), view = self.layouts, self.view(party, reception.heard, {})
        decisions = party.readings[0].decide(view, {layer: block}, reception.decoder)
        return Decoded({party.messages[0]: decisions[layer].bits})

    def erasures(self, receiver: Receiver) -> Exposure | None:
        if any(layout.shaped for layout in self.layouts.values()):
            return None
        given = receiver.readings[-1].given
        found = erasure_outcomes(self.law, tuple(self.layouts), receiver.hears, given)
        return None if found is None else Exposure(self.codewords, *found)

    def leakage_samples(self, receiver: Receiver, draw: Draw) -> Floats:
        """As `LeakageProbe.leakage_samples`."""
        frames, attack = len(next(iter(draw.messages.values()))), receiver.readings[-1]
        public, private = self.public(draw.first_frame, frames), Private(frames, draw.rng)
        values, words = self.variables_and_words(draw.messages, draw.keys, public, private)
        heard = Heard(self.carry(values, draw.rng, None)[receiver.hears])
        masks = self._accounting().leakage_terms(self.profiles(receiver, attack))[1]
        priors = {name: self.prior(name, values, frames) for name in masks}
        view = self.view(receiver, heard, words)
        return log_loss_gains(attack, view, self.layouts, masks, priors)

    def recover(
        self,
        receiver: str,
        y: ArrayLike,
        *,
        told: Arrays | None = None,
        first_frame: int = 0,
        key: Arrays | None = None,
        decoder: str | Decoder = defaults.DECODER,
    ) -> dict[str, Bits]:
        """Decode a receiver's whole codewords, random bits and all.

        Args:
            receiver: The receiver's name.
            y: Its channel output, shaped (frames, uses).
            told: Messages that it is given beforehand, as by the genie of a secrecy proof.
            first_frame: The number of the first frame, which selects the public random bits. Both
                sides give the same, and advance it by the frames that they have sent.
            key: For a code with `start=key`: fresh key bits by message, shaped (frames, key bits).
            decoder: A decoder, or its spec, such as "scl:8".

        Returns:
            Its estimate of each layer that it reads, shaped (frames, uses).

        Example:
            >>> import polarfw
            >>> code = polarfw.design("polar", n=4, k=1)
            >>> code.recover("bob", [[1, 0, 1, 1]])
            {'x': array([[1, 1, 1, 1]], dtype=uint8)}
        """
        heard = Heard.of(y, "the channel output")
        reception = self.reception(receiver, heard, first_frame, key, None, decoder)
        given = {}
        for name, bits in (told or {}).items():
            if name not in self.messages:
                raise unknown("message", name, self.messages)
            width = self.messages[name].bits
            given[name] = as_bits(bits, f"message {name!r}", width, reception.public.frames)
        found = self._read(reception, given)[0]
        return {name: self.matching.gather(frame.codewords()) for name, frame in found.items()}

    @functools.cached_property
    def signals(self) -> list[str]:
        """The variables that enter a channel."""
        inputs = {name for output in self.law.outputs.values() for name in output.inputs}
        return [name for name in self.law.variables if name in inputs]

    def prior(self, layer: str, values: Mapping[str, Array], frames: int) -> Llrs | None:
        """The LLRs that shape a layer, given the values of its parents; None if it needs none.

        Args:
            layer: The layer's name.
            values: The values of the variables that it is drawn from, each shaped (frames, uses).
            frames: The number of frames.

        Returns:
            The LLRs, shaped (frames, length * blocks), or None.
        """
        if not self.layouts[layer].shaped and self.scheme.is_uniform(layer):
            return None
        parents = self.law.variables[layer].parents
        state = self.law.state(parents, values)
        llr = self.law.source(layer, parents).llr((frames, self.channel_uses), None, state)
        return self.matching.spread(llr)

    def view(self, receiver: Receiver, heard: Heard, words: Mapping[str, Bits]) -> View:
        """What a receiver has, with these whole codewords.

        Args:
            receiver: The receiver.
            heard: Its channel output.
            words: The codewords that it knows.

        Returns:
            The view, for a `Reading`.
        """
        matching = None if self.matching.is_plain else self.matching
        return View(self.law, receiver.hears, heard, words, matching)

    def expected_errors(self) -> float:
        """The wrong decisions in a frame, were each corrected at once. It ranks poor codes too.

        Returns:
            Their mean number, summed over the intended receivers.
        """
        intended = (party for party in self.receivers.values() if not party.eavesdrops)
        decisions = (each for party in intended for each in self._decisions(party))
        return sum(float(counts @ profile.error.upper) for counts, profile in decisions)

    def profiles(self, receiver: Receiver, reading: Reading) -> dict[str, Profile]:
        """The profile of each layer in one of a receiver's readings.

        A polarizer that only ranks has no figures, so those are then Tal and Vardy's.

        Args:
            receiver: The receiver.
            reading: One of its steps.

        Returns:
            A profile for each layer of that step.
        """
        found = self.scheme.profiles(receiver.hears, reading)
        if all(profile.has_figures for profile in found.values()):
            return found
        return self.scheme.variant(polarizer=defaults.POLARIZER).profiles(receiver.hears, reading)

    def schedules(
        self, receiver: Receiver, place: int, told: Collection[str] = ()
    ) -> dict[str, ChainSchedule]:
        """Work out which bits a receiver knows, decides or recomputes in one of its steps.

        Args:
            receiver: The receiver.
            place: The number of the step among its readings, from 0.
            told: The messages that it is given.

        Returns:
            A schedule for each layer of that step.
        """
        key = (receiver.name, place, frozenset(told))
        if key not in self._schedules:
            reading = receiver.readings[place]
            earlier = {layer for before in receiver.readings[:place] for layer in before.layers}
            attack = receiver.eavesdrops and place == len(receiver.readings) - 1
            free = attack and any(self.layouts[layer].linked for layer in reading.layers)
            keys = self.keys_of(receiver)
            options = [
                {
                    name: ChainSchedule(
                        self.layouts[name],
                        backward,
                        keys,
                        self._layers.has_prior(name, earlier),
                        told,
                    )
                    for name in reading.layers
                }
                for backward in ((False, True) if free else (receiver.backward,))
            ]
            if len(options) > 1:
                # Take the way that leaves less to guess.
                doubt = {
                    k: 1 - p.capacity.upper for k, p in self.profiles(receiver, reading).items()
                }
                options.sort(key=lambda way: sum(way[k].decided @ doubt[k] for k in way))
            self._schedules[key] = options[0]
        return self._schedules[key]

    routes = schedules

    @property
    def _layers(self) -> Layers:
        """Not kept: it refers to the code, which would then wait for the garbage collector."""
        return Layers(self.law, self.matching, self.encoders, self.layouts, self.prior)

    def _accounting(self) -> Accounting:
        scheme, layouts = self.scheme, self.layouts
        bit_costs = {name: scheme.uniform_bit_cost(name) for name in layouts}
        uneven = [name for name in layouts if layouts[name].shaped or not scheme.is_uniform(name)]
        priors = {name: scheme.prior_profile(name) for name in uneven}
        return Accounting(self.law, layouts, bit_costs, priors, not uneven, scheme.proves_errors)

    def _decisions(self, receiver: Receiver) -> Decisions:
        """An eavesdropper's last reading is its attack; the earlier ones are side information."""
        return [
            (schedule.decided, self.profiles(receiver, reading)[name])
            for place, reading in enumerate(
                receiver.readings[: -1 if receiver.eavesdrops else None]
            )
            for name, schedule in self.schedules(receiver, place).items()
        ]

    def _plain_block(self, receiver: Receiver) -> Block | None:
        if not len(self.layouts) == len(receiver.readings) == len(receiver.messages) == 1:
            return None
        (schedule,) = self.schedules(receiver, 0).values()
        return schedule.plain_block(receiver.messages[0])

    def _read(self, reception: Reception, told: Mapping[str, Bits]) -> Findings:
        party = reception.receiver
        check_heard(self.law, party.hears, self.channel_uses, reception.heard)
        steps = [self.schedules(party, place, told) for place in range(len(party.readings))]
        return read_layers(self._layers, reception, steps, self.channel_of(party), told)
