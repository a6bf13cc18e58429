"""The code of any scheme that a joint law, chains and decoding steps describe."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base import defaults
from polarfw._base.arrays import Array, Bits, Floats, Llrs, as_bits
from polarfw._base.errors import InputError, unknown
from polarfw._coding.crc import crc_notes
from polarfw._engine.accounting import Accounting, Decisions
from polarfw._engine.assessment import accounting_of, leakage_figure, leakage_notes, message_notes
from polarfw._engine.consistency import check_layers, check_matching, check_receiver
from polarfw._engine.eavesdropping import erasure_outcomes, log_loss_gains
from polarfw._engine.encoder import ChainEncoder
from polarfw._engine.frame_plan import FramePlan
from polarfw._engine.law_scheme import LawScheme
from polarfw._engine.layers import GENIE, Layers, message_of
from polarfw._engine.layout import FrameLayout
from polarfw._engine.own_parts import (
    as_estimate,
    check_encoder,
    check_measurable,
    own_encoder_note,
    own_partitions,
)
from polarfw._engine.planning import plan_step
from polarfw._engine.probes import Draw, Exposure
from polarfw._engine.realised_law import realised_law
from polarfw._engine.receivers import (
    DecodingMethod,
    PreparedReceiver,
    StepPlans,
    StepReceiver,
    prepare_receiver,
)
from polarfw._engine.sampling import draw
from polarfw._engine.screening import Link, ScreeningSampler, can_screen
from polarfw._engine.state_errors import mean_errors
from polarfw._engine.steady_laws import frame_states
from polarfw._engine.steps import DecodingStep, View
from polarfw._engine.transmission import channel_outputs, checked_signals
from polarfw.core import specs
from polarfw.core.chain import Sets
from polarfw.core.code import Code, seeded_reception
from polarfw.core.figures import Figure, Figures
from polarfw.core.later_methods import later_method
from polarfw.core.parties import (
    Arrays,
    Decoded,
    Heard,
    Outputs,
    Receiver,
    Reception,
    State,
)
from polarfw.core.profile import Kind, Profile, weakest
from polarfw.core.protocols import Channel, Decoder, Encoder
from polarfw.core.randomness import Private, Public
from polarfw.core.sampler import Batch, Sampler
from polarfw.core.scheme_capabilities import SchemeCapabilities

_SCREENED = (
    "draw_state",
    "send",
    "apply_channels",
    "decode",
    "receive",
    "view",
    "scored",
    "lengths",
)
"""The methods whose work a screened simulation does by other means."""

_FLOAT = np.dtype(np.float32)
_MOST_PREPARED = 64
"""The most prepared receivers that a code keeps, since each keeps its decoder alive."""


class LayeredCode(Code):
    """The code of a `LayeredScheme`. Each coded variable, or *layer*, is a polar codeword.

    The sender goes through the variables of the law in order. It shapes a layer by its law given
    the earlier variables. It draws any other variable privately, use by use.

    Args:
        scheme: A `LayeredScheme`.
        sets: The chain of each layer.
        receivers: In place of the scheme's, for a code inside a `WrappedCode`. They may want
            further messages, which the scheme's users never see.
        simulate_sets: For a code inside one whose proof covers a set of channels. Its `law` then
            has the set's simulated member. Otherwise a set is refused.

    Attributes:
        partitions: For each layer, the `SetPartition` of each block, from `own_partition`.
        encoders: The `Encoder` of each layer, from `own_encoder`.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import LayeredCode
        >>> code = polarfw.design("bc-superposition", n=256)
        >>> isinstance(code, LayeredCode), list(code.sets), code.signals
        (True, ['v', 'x'], ['x'])
    """

    scheme: LawScheme

    def __init__(
        self,
        scheme: LawScheme,
        sets: Sets,
        *,
        receivers: Iterable[Receiver] | None = None,
        simulate_sets: bool = False,
    ) -> None:
        self.law = scheme.real_law
        if simulate_sets:
            self.law = self.law.as_simulated()
        for channels in self.law.channel_sets.values():
            raise channels.refusal()
        self.matching = matching = scheme.rate_matching
        self.layouts = self.wirings = {
            name: FrameLayout(chain, matching.is_shortened if chain.n == matching.length else None)
            for name, chain in sets.items()
        }
        own_partition = later_method(scheme, LawScheme.own_partition)
        own_encoder = later_method(scheme, LawScheme.own_encoder)
        self.partitions = {
            name: own_partitions(name, chain, own_partition) for name, chain in sets.items()
        }
        self._standard = {name: ChainEncoder(layout) for name, layout in self.layouts.items()}
        self.encoders: dict[str, Encoder] = {
            name: own_encoder(name, self.partitions[name], standard)
            for name, standard in self._standard.items()
        }
        for name in self.own_encoder_layers:
            check_encoder(name, self.encoders[name])
        self._plans: dict[object, dict[str, FramePlan]] = {}
        self._prepared: dict[tuple[str, str | int], PreparedReceiver] = {}
        parties = tuple(scheme.receivers() if receivers is None else receivers)
        limits: dict[str, float | None] = {**scheme.asymptotic_rates()}
        if receivers is not None:
            limits = {name: limits.get(name) for party in parties for name in party.messages}
        states = frame_states(self.law)
        is_fading = any(party.hears in states and not party.eavesdrops for party in parties)
        if is_fading and SchemeCapabilities.of(scheme).budget.fer is None:
            # Under one state for a frame, a limit holds only at a stated error rate.
            limits = dict.fromkeys(limits)
        blocks = SchemeCapabilities.of(scheme).blocks
        check_layers(self.layouts, parties, limits, n=matching.length, blocks=blocks)
        if matching.name:
            check_matching(matching, parties, uniform=all(map(scheme.is_uniform, sets)))
        messages = {name: message_of(self.layouts, name, limit) for name, limit in limits.items()}
        uses = scheme.n * next(iter(self.layouts.values())).blocks
        super().__init__(scheme, sets, uses, messages, parties)
        for party in parties:
            check_receiver(self.layouts, party, self.keys_of(party))

    @property
    def own_encoder_layers(self) -> tuple[str, ...]:
        """The layers whose encoder is the scheme's own. With any, no figure is a bound."""
        return tuple(
            name for name, encoder in self.encoders.items() if encoder is not self._standard[name]
        )

    def assess(self) -> Figures:
        errors, accounting = self.assess_errors(), accounting_of(self.scheme, self.layouts)
        leakage, notes = {}, []
        for name, party in self.receivers.items():
            if not party.eavesdrops:
                continue
            bits = sum(self.messages[message].bits for message in party.messages)
            figure = leakage_figure(
                accounting,
                party,
                self.profiles(party, party.readings[-1]),
                bits=bits,
                side_decisions=self._decisions,
                always_bracket=self.scheme.brackets_leakage,
            )
            # Only the proof for a hash allows for an eavesdropper with one state for a frame.
            is_unproved = self.own_encoder_layers or party.hears in frame_states(self.law)
            leakage[name] = as_estimate(figure) if is_unproved else figure
            notes += leakage_notes(name, leakage[name], bits)
        remarks = self.scheme.remarks(Figures(errors.fer, leakage))
        return Figures(errors.fer, leakage, (*notes, *errors.notes, *remarks))

    def assess_errors(self) -> Figures:
        """The figures without the leakage, for a code around this one that has its own."""
        accounting = accounting_of(self.scheme, self.layouts)
        fer = {
            name: self._frame_errors(accounting, party)
            for name, party in self.receivers.items()
            if not party.eavesdrops
        }
        notes = message_notes(self.messages)
        if any(figure.kind == "estimate" and figure.value < 1 for figure in fer.values()):
            notes += accounting.doubts()
        for polynomial in sorted({chain.crc for chain in self.sets.values() if chain.crc}):
            notes += crc_notes(polynomial, SchemeCapabilities.of(self.scheme).crc)
        if self.own_encoder_layers:
            fer = {name: as_estimate(figure) for name, figure in fer.items()}
            notes.append(own_encoder_note(self.own_encoder_layers))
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
        """Each variable of the law that these messages let a sender make, as (frames, uses)."""
        return self.variables_and_words(messages, keys, public, private)[0]

    def variables_and_words(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> tuple[dict[str, Array], dict[str, Bits]]:
        """`variables`, and each layer's whole codeword, shaped (frames, length * blocks).

        The codewords include the positions that rate matching does not send.
        """
        return self._layers.encode(self.encoders, messages, keys, public, private)

    def codewords(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> list[Bits]:
        """What is sent of each layer, shaped (frames, uses)."""
        values = self.variables(messages, keys, public, private)
        return [values[name] for name in self.layouts]

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> Outputs:
        checked = checked_signals(self.law, signals, self.signals, self.channel_uses)
        heard = channel_outputs(self.law, checked, rng)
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
        public_seed: bytes | None = None,
        key: Arrays | None = None,
        state: State = None,
        decoder: str | Decoder = defaults.DECODER,
    ) -> Decoded:
        # Arguments of just these types need no conversion, so a receiver may take them as they are.
        if (
            type(llr) is np.ndarray
            and llr.dtype == _FLOAT
            and type(receiver) is str
            and type(decoder) is str
            and type(first_frame) is int
            and 0 <= first_frame < 1 << 64
            and key is None
            and public_seed is None
        ):
            prepared = self._prepared.get((receiver, decoder))
            if prepared is None:
                prepared = self._prepared_receiver(self._party(receiver), decoder)
            if (decoded := prepared.decode_bare_llrs(llr)) is not None:
                return decoded
        return super().decode_llr(
            receiver,
            llr,
            first_frame=first_frame,
            public_seed=public_seed,
            key=key,
            state=state,
            decoder=decoder,
        )

    def receive(self, reception: Reception) -> Decoded:
        return self._prepared_receiver(reception.receiver, reception.decoder).receive(reception)

    def decoding_method(
        self, receiver: str, decoder: str | Decoder = defaults.DECODER
    ) -> DecodingMethod:
        """The way in which a receiver is prepared for a decoder. All ways decide alike.

        Returns:
            "steps", which serves any code; "block", where the decoder's answer for one block is
            the message; or "kernel", which is "block" except that `decode_llr` gives an array of
            float32 straight to the kernel of SC.

        Example:
            >>> import polarfw
            >>> code = polarfw.design("polar", n=64, k=16)
            >>> code.decoding_method("bob"), code.decoding_method("bob", "scl:8")
            ('kernel', 'block')
        """
        return self._prepared_receiver(self._party(receiver), decoder).method

    def make_sampler(self, decoders: Mapping[str, Decoder]) -> Sampler | None:
        """The screening sampler, where the code and the decoder allow it."""
        if self.own_encoder_layers:  # The screen draws its codewords without an encoder.
            return None
        receiver, *others = self.receivers.values()
        if others or receiver.eavesdrops or receiver.name not in decoders:
            return None
        if set(receiver.messages) != set(self.messages) or not self.matching.is_plain:
            return None
        if not all(map(self.scheme.is_uniform, self.layouts)):
            return None
        # The screen skips these methods, so it cannot stand for a subclass that has its own.
        if any(getattr(type(self), name) is not getattr(LayeredCode, name) for name in _SCREENED):
            return None
        link = Link(self.law, self.layouts, receiver, self.channel_of(receiver))
        if not can_screen(link, decoders[receiver.name]):
            return None
        plans = {name: each.steps[0].plan for name, each in self.schedules(receiver, 0).items()}
        return ScreeningSampler(link, plans, decoders[receiver.name])

    def realised_limits(self) -> Mapping[str, float]:
        frames = max((1 << 21) // self.channel_uses, 1)
        drawn = draw(self, frames, Batch.whole(seed=0, number=0, size=frames).generator())
        public, private = self.public(drawn.first_frame, frames), Private(frames, drawn.rng)
        values = self.variables(drawn.messages, drawn.keys, public, private)
        scheme, law = self.scheme.variant(), realised_law(self.scheme.joint_law, self.sets, values)
        object.__setattr__(scheme, "joint_law", law)
        return scheme.asymptotic_rates()

    def erasures(self, receiver: Receiver) -> Exposure | None:
        # Neither a shaped code nor a scheme's own encoder need be linear.
        if self.own_encoder_layers or any(layout.shaped for layout in self.layouts.values()):
            return None
        if receiver.hears in frame_states(self.law):
            return None
        given = receiver.readings[-1].given
        found = erasure_outcomes(self.law, tuple(self.layouts), receiver.hears, given)
        return None if found is None else Exposure(self.codewords, *found)

    def leakage_samples(self, receiver: Receiver, draw: Draw) -> Floats:
        """As `LeakageProbe.leakage_samples`."""
        check_measurable(self.own_encoder_layers)
        frames, attack = len(next(iter(draw.messages.values()))), receiver.readings[-1]
        public, private = self.public(draw.first_frame, frames), Private(frames, draw.rng)
        values, words = self.variables_and_words(draw.messages, draw.keys, public, private)
        heard = Heard(self.apply_channels(values, draw.rng, None)[receiver.hears])
        accounting = accounting_of(self.scheme, self.layouts)
        _, masks = accounting.leakage_terms(self.profiles(receiver, attack))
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
        public_seed: bytes | None = None,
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
            public_seed: The seed that the sender gave to `encode`, if any.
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
        reception = seeded_reception(self, reception, public_seed)
        given = {}
        for name, bits in (told or {}).items():
            if name not in self.messages:
                raise unknown("message", name, self.messages)
            width = self.messages[name].bits
            given[name] = as_bits(bits, f"message {name!r}", width, reception.public.frames)
        party = reception.receiver
        plans, channel = self._step_plans(party, given), self.channel_of(party)
        steps = StepReceiver(self._layers, reception.decoder, plans, channel, told=given)
        found = steps.decode_layers(reception).bits
        return {name: self.matching.gather(frame.codewords()) for name, frame in found.items()}

    @functools.cached_property
    def signals(self) -> list[str]:
        """The variables that enter a channel."""
        inputs = {name for output in self.law.outputs.values() for name in output.inputs}
        return [name for name in self.law.variables if name in inputs]

    def prior(self, layer: str, values: Mapping[str, Array], frames: int) -> Llrs | None:
        """The LLRs that shape a layer, given the values of its parents; None if it needs none.

        The values are shaped (frames, uses), and the LLRs (frames, length * blocks).
        """
        if not self.layouts[layer].shaped and self.scheme.is_uniform(layer):
            return None
        parents = self.law.variables[layer].parents
        state = self.law.state(parents, values)
        llr = self.law.source(layer, parents).llr((frames, self.channel_uses), None, state)
        return self.matching.spread(llr)

    def view(self, receiver: Receiver, heard: Heard, words: Mapping[str, Bits]) -> View:
        """What a receiver has that hears `heard`, and knows the whole codewords `words`."""
        matching = None if self.matching.is_plain else self.matching
        return View(self.law, receiver.hears, heard, words, matching)

    def expected_errors(self) -> float:
        """The mean number of wrong decisions in a frame, were each corrected at once.

        It is summed over the intended receivers. Unlike an error rate, it ranks poor codes too.
        """
        intended = (party for party in self.receivers.values() if not party.eavesdrops)
        decisions = (each for party in intended for each in self._decisions(party))
        return sum(float(counts @ profile.error.upper) for counts, profile in decisions)

    def profiles(self, receiver: Receiver, reading: DecodingStep) -> dict[str, Profile]:
        """The profile of each layer in one of a receiver's steps.

        A polarizer that only ranks has no figures, so those are then Tal and Vardy's.
        """
        found = self.scheme.profiles(receiver.hears, reading)
        if all(profile.has_figures for profile in found.values()):
            return found
        return self.scheme.variant(polarizer=defaults.POLARIZER).profiles(receiver.hears, reading)

    def schedules(
        self, receiver: Receiver, place: int, told: Collection[str] = ()
    ) -> dict[str, FramePlan]:
        """Which bits of each layer a receiver knows, decides or recomputes in one of its steps.

        `place` numbers the step from 0, and `told` names the messages that the receiver is given.
        """
        key = (receiver.name, place, frozenset(told))
        if key not in self._plans:
            self._plans[key] = plan_step(
                self._layers,
                receiver,
                place,
                keys=self.keys_of(receiver),
                told=told,
                profiles_of=self.profiles,
            )
        return self._plans[key]

    def _party(self, name: str) -> Receiver:
        if not isinstance(name, str) or name not in self.receivers:
            raise unknown("receiver", name, self.receivers)
        return self.receivers[name]

    def _step_plans(self, party: Receiver, told: Collection[str] = ()) -> StepPlans:
        return [self.schedules(party, place, told) for place in range(len(party.readings))]

    def _prepared_receiver(self, party: Receiver, decoder: str | Decoder) -> PreparedReceiver:
        # A decoder need not be hashable. Its receiver keeps it alive, so its id stays its own.
        key = party.name, decoder if isinstance(decoder, str) else id(decoder)
        prepared = self._prepared.get(key)
        if prepared is None:
            if len(self._prepared) >= _MOST_PREPARED:
                self._prepared.clear()
            # A decoder that is given as an object, and a subclass's own methods, see every batch.
            may_skip = isinstance(decoder, str) and not self._overrides_receiving()
            prepared = self._prepared[key] = prepare_receiver(
                self._layers,
                party,
                specs.decoder(decoder),
                plans=self._step_plans(party),
                channel=self.channel_of(party),
                may_skip_receive=may_skip,
            )
        return prepared

    def _overrides_receiving(self) -> bool:
        """Whether a subclass has its own form of a method that a batch passes to be decoded."""
        subclasses = set(type(self).__mro__) - set(LayeredCode.__mro__)
        return any(vars(each).keys() & {"reception", "receive", "view"} for each in subclasses)

    @functools.cached_property
    def _layers(self) -> Layers:
        # A strong reference would make a cycle, and a large code wait for the garbage collector.
        code = weakref.proxy(self)
        return Layers(
            law=self.law,
            matching=self.matching,
            layouts=self.layouts,
            standard_encoders=self._standard,
            prior=lambda layer, values, frames: code.prior(layer, values, frames),
            view=lambda party, heard, words: code.view(party, heard, words),
        )

    def _frame_errors(self, accounting: Accounting, party: Receiver) -> Figure:
        """The union bound. Under one state for a frame, it is averaged over the states."""
        if party.hears not in frame_states(self.law):
            return accounting.frame_errors(party, self._decisions(party))
        kinds: list[Kind] = ["bound" if accounting.is_ideal else "estimate"]

        def errors_at(chance: float) -> float:
            decisions = [
                (plan.decided, self.scheme.figures_at_least(party.hears, step, chance)[name])
                for place, step in enumerate(party.readings)
                for name, plan in self.schedules(party, place).items()
            ]
            figure = accounting.frame_errors(party, decisions)
            kinds.append(figure.kind)
            return figure.value

        value = mean_errors(errors_at) if self.k else 0.0
        return Figure(value, weakest(kinds))

    def _decisions(self, receiver: Receiver) -> Decisions:
        """An eavesdropper's last step is its attack; the earlier ones are side information."""
        steps = receiver.readings[:-1] if receiver.eavesdrops else receiver.readings
        return [
            (plan.decided, self.profiles(receiver, step)[name])
            for place, step in enumerate(steps)
            for name, plan in self.schedules(receiver, place).items()
        ]

    # Released names, listed in polarfw._released.

    def routes(
        self, receiver: Receiver, place: int, told: Collection[str] = ()
    ) -> dict[str, FramePlan]:
        """The released name of `schedules`."""
        return self.schedules(receiver, place, told)
