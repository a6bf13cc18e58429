"""The code of any scheme that a joint law, chains and readings describe."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import (
    Array,
    Bits,
    Floats,
    Llrs,
    Mask,
    as_bits,
    as_symbols,
    check_shape,
    numbers,
)
from polarfw._base.errors import InputError, unknown
from polarfw._base.protocols import Channel, Decoder
from polarfw._base.soft import refuse_unsigned
from polarfw._coding.accounting import assess
from polarfw._coding.code import Arrays, Code
from polarfw._coding.consistency import check_layers, check_receiver
from polarfw._coding.direct import Direct, direct
from polarfw._coding.eavesdropping import exposure, log_loss_gains
from polarfw._coding.encoder import ChainEncoder
from polarfw._coding.evidence import confirmed
from polarfw._coding.figures import Figures
from polarfw._coding.hard import with_hard_decisions
from polarfw._coding.ledger import Ledger
from polarfw._coding.parties import Decoded, Exposure, Message, Receiver, Reception
from polarfw._coding.partition import Role, Sets
from polarfw._coding.randomness import Private, Public
from polarfw._coding.reading import Reading, View
from polarfw._coding.route import Route
from polarfw._coding.wiring import Wiring
from polarfw._construction.profile import Profile
from polarfw._construction.source import Heard
from polarfw_kernels import pick

if TYPE_CHECKING:
    from polarfw._schemes.layered import LayeredScheme
    from polarfw._simulation.batches import Draw


GENIE = "genie"


class LayeredCode(Code):
    """Each variable of the law that has a chain is a polar codeword: a layer.

    The sender goes through the variables in order. A layer is shaped by its law given its
    parents, and any other variable is drawn privately, use by use.
    """

    scheme: LayeredScheme

    def __init__(self, scheme: LayeredScheme, sets: Sets) -> None:
        self.law = scheme.joint_law
        self.wirings = {name: Wiring(chain) for name, chain in sets.items()}
        self.encoders = {name: ChainEncoder(wiring) for name, wiring in self.wirings.items()}
        self._routes: dict[object, dict[str, Route]] = {}
        self._directs: dict[str, Direct | None] = {}
        receivers, limits = tuple(scheme.receivers()), scheme.asymptotic_rates()
        check_layers(self.wirings, receivers, limits, (scheme.n, getattr(scheme, "blocks", None)))
        messages = {
            name: Message(
                sum(len(wiring.messages.get(name, ())) for wiring in self.wirings.values()),
                sum(wiring.key_bits(name) for wiring in self.wirings.values()),
                limit,
                sum(len(wiring.genies.get(name, ())) for wiring in self.wirings.values()),
            )
            for name, limit in limits.items()
        }
        super().__init__(scheme, sets, next(iter(self.wirings.values())).size, messages, receivers)
        for party in receivers:
            check_receiver(self.wirings, party, self.keys_of(party))

    def assess(self) -> Figures:
        return assess(self)

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: Any,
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
        """Every variable of the law that a sender with these messages can make."""
        values: dict[str, Array] = {}
        shape = (public.frames, self.channel_uses)
        for name, variable in self.law.variables.items():
            needed = self._messages_in(name)
            if not (set(variable.parents) <= set(values) and needed <= set(messages)):
                continue
            if name in self.wirings:
                prior = self.prior(name, values, public.frames)
                own = {message: keys[message] for message in needed if message in keys}
                encoder = self.encoders[name]
                ledger = encoder.fill(messages, own, public.within(name), private, prior)
                values[name] = ledger.codewords()
                for positions in ledger.wiring.genies.values():
                    values[GENIE] = ledger.read(positions)
                continue
            rows = variable.table.reshape(-1, variable.table.shape[-1])
            state = self.law.state(variable.parents, values)
            state = np.zeros(shape, np.uint8) if state is None else state
            if (rows.diagonal() == 1).sum() == len(rows):
                values[name] = state
            elif (rows.max(axis=1) == 1).all():
                values[name] = rows.argmax(axis=1).astype(np.uint8).take(state)
            else:
                values[name] = pick(rows, state, private.words(self.channel_uses))
        return values

    def codewords(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> list[Bits]:
        """The layers alone."""
        values = self.variables(messages, keys, public, private)
        return [values[name] for name in self.wirings]

    def carry(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: Any
    ) -> dict[str, Any]:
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
        heard: dict[str, Any] = {
            name: output.channel.sample(np.asarray(self.law.state(output.inputs, checked)), rng)
            for name, output in self.law.outputs.items()
        }
        for receiver in self.receivers.values():
            if GENIE in signals and any(self.messages[m].genie_bits for m in receiver.messages):
                heard[receiver.hears] = {"y": heard[receiver.hears], GENIE: signals[GENIE]}
        return heard

    def receive(self, reception: Reception) -> Decoded:
        party = reception.receiver
        if party.name not in self._directs:
            self._directs[party.name] = direct(self, party)
        if (short := self._directs[party.name]) is not None:
            self._check_heard(party, reception.heard)
            return short.receive(reception)
        return with_hard_decisions(self.law, reception, lambda each: self._read(each, {}))

    def erasures(self, receiver: Receiver) -> Exposure | None:
        return exposure(self, receiver)

    def surprises(self, receiver: Receiver, draw: Draw) -> Floats:
        return log_loss_gains(self, receiver, draw)

    def recover(
        self,
        receiver: str,
        y: ArrayLike,
        *,
        told: Arrays | None = None,
        first_frame: int = 0,
        key: Arrays | None = None,
        decoder: str | Decoder = "sc",
    ) -> dict[str, Bits]:
        """A receiver's estimate of each codeword that it reads, random bits and all.

        `told` gives it some messages beforehand, as the genie of a secrecy proof does.
        """
        heard = Heard.of(y, "the channel output")
        reception = self.reception(receiver, heard, first_frame, key, None, decoder)
        given = {}
        for name, bits in (told or {}).items():
            if name not in self.messages:
                raise unknown("message", name, self.messages)
            width = self.messages[name].bits
            given[name] = as_bits(bits, f"message {name!r}", width, reception.public.frames)
        return {
            name: ledger.codewords() for name, ledger in self._read(reception, given)[0].items()
        }

    @functools.cached_property
    def signals(self) -> list[str]:
        """The variables that enter a channel."""
        inputs = {name for output in self.law.outputs.values() for name in output.inputs}
        return [name for name in self.law.variables if name in inputs]

    def prior(self, layer: str, values: Mapping[str, Array], frames: int) -> Llrs | None:
        """The LLRs that shape a layer, given the values of its parents; None if it needs none."""
        if not self.wirings[layer].shaped and self.scheme.is_uniform(layer):
            return None
        parents = self.law.variables[layer].parents
        state = self.law.state(parents, values)
        return self.law.source(layer, parents).llr((frames, self.channel_uses), None, state)

    def profiles(self, receiver: Receiver, reading: Reading) -> dict[str, Profile]:
        """The profile of each layer in one of a receiver's readings."""
        return self.scheme.profiles(receiver.hears, reading)

    def routes(
        self, receiver: Receiver, place: int, told: Collection[str] = ()
    ) -> dict[str, Route]:
        """The route through each layer of the receiver's reading at `place`."""
        key = (receiver.name, place, frozenset(told))
        if key not in self._routes:
            reading = receiver.readings[place]
            earlier = {layer for before in receiver.readings[:place] for layer in before.layers}
            attack = receiver.eavesdrops and place == len(receiver.readings) - 1
            free = attack and any(self.wirings[layer].linked for layer in reading.layers)
            keys = self.keys_of(receiver)
            options = [
                {
                    name: Route(
                        self.wirings[name], backward, keys, self._knows(name, earlier), told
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
            self._routes[key] = options[0]
        return self._routes[key]

    def _read(
        self, reception: Reception, told: Mapping[str, Bits]
    ) -> tuple[dict[str, Ledger], Mask | None]:
        receiver, public = reception.receiver, reception.public
        self._check_heard(receiver, reception.heard)
        channel = self.law.outputs[receiver.hears].channel
        ledgers: dict[str, Ledger] = {}
        ok = None
        for place, reading in enumerate(receiver.readings):
            routes = self.routes(receiver, place, told)
            parents = [p for name in routes for p in self.law.variables[name].parents]
            side = {name: self._known(name, ledgers, public) for name in {*reading.given, *parents}}
            priors = {name: self.prior(name, side, public.frames) for name in routes}
            shared = {name: public.within(name) for name in routes}
            for name in routes:
                keys = {k: v for k, v in reception.keys.items() if k in self._messages_in(name)}
                ledger = ledgers[name] = Ledger(self.wirings[name], shared[name], keys)
                for positions in ledger.wiring.genies.values():
                    ledger.write(positions, _genie_bits(reception, len(positions)))
                for message in told.keys() & ledger.wiring.messages.keys():
                    ledger.origins.write(ledger.wiring.messages[message], told[message])
            for stops in zip(*(route.stops for route in routes.values()), strict=True):
                at = dict(zip(routes, stops, strict=True))
                span = self.wirings[reading.layers[0]].span(stops[0].block)
                known = {name: side[name][:, span] for name in reading.given}
                heard = reception.heard.uses(span.start, span.stop)
                blocks = {
                    k: stop.prepare(ledgers[k], shared[k], priors[k]) for k, stop in at.items()
                }
                view = View(self.law, receiver.hears, heard, known)
                for name, decision in reading.decide(view, blocks, reception.decoder).items():
                    at[name].record(ledgers[name], decision.bits)
                    passed = confirmed(blocks[name], decision.bits, heard, channel)
                    if passed is not None:
                        ok = passed if ok is None else ok & passed
        return ledgers, ok

    def _known(self, name: str, ledgers: Mapping[str, Ledger], public: Public) -> Bits:
        """A layer as decoded. Of one that was not, only the wholly public blocks are right."""
        if name in ledgers:
            return ledgers[name].codewords()
        wiring = self.wirings.get(name)
        if wiring is None or not self._public_blocks(name).any():
            return np.zeros((public.frames, self.channel_uses), np.uint8)
        shared, blank = public.within(name), Private(public.frames, np.random.default_rng(0))
        zeros = {
            m: np.zeros((public.frames, len(at)), np.uint8) for m, at in wiring.messages.items()
        }
        return self.encoders[name].encode(
            zeros, {}, shared, blank, self.prior(name, {}, public.frames)
        )

    def _knows(self, layer: str, decoded: Collection[str]) -> Mask:
        """In which blocks a receiver that has decoded some layers has this one's prior."""
        known = np.ones(self.wirings[layer].blocks, np.bool_)
        for parent in self.law.variables[layer].parents:
            if parent not in decoded:
                known &= self._public_blocks(parent)
        return known

    def _public_blocks(self, name: str) -> Mask:
        wiring = self.wirings.get(name)
        if wiring is None or self.law.variables[name].parents:
            return np.zeros(next(iter(self.wirings.values())).blocks, np.bool_)
        open_to_all = wiring.where(Role.PUBLIC, Role.FIXED, Role.ARGMAX, Role.SAMPLED)
        return np.asarray(open_to_all.reshape(wiring.blocks, -1).all(axis=1))

    def _messages_in(self, name: str) -> set[str]:
        wiring = self.wirings.get(name)
        return set() if wiring is None else wiring.owners

    def _check_heard(self, receiver: Receiver, heard: Heard) -> None:
        shape, uses = heard.values.shape, self.channel_uses
        channel = self.law.outputs[receiver.hears].channel
        symbols = math.prod(channel.inputs)
        if not heard.soft:
            # A sample shows what kind of values the channel gives, and on which axes of its own.
            axes, real, signed = self.law.memo(("output", receiver.hears), lambda: _probe(channel))
            if real:
                numbers(heard.values, "the channel output")
            if signed:
                refuse_unsigned(heard.values, "the channel output")
            allowed = [(uses, *axes)]
        else:
            allowed = [(uses,), (uses, 2)] if symbols == 2 else [(uses, symbols)]
        if shape[1:] not in allowed:
            what = "the LLR array" if heard.soft else "the channel output"
            wanted = ", ".join(map(str, allowed[0]))
            raise InputError(f"{what} has shape {shape}, but must be (frames, {wanted})")


def _probe(channel: Channel) -> tuple[tuple[int, ...], bool, bool]:
    """The axes of one output, whether it is real, and whether it can be negative."""
    symbols = np.arange(min(math.prod(channel.inputs), 256), dtype=np.uint8)
    y = channel.sample(np.tile(symbols, (1, 16)), np.random.default_rng(0))
    return y.shape[2:], y.dtype.kind != "c", bool((y.real < 0).any())


def _genie_bits(reception: Reception, count: int) -> Bits:
    if reception.heard.genie is None:
        raise InputError(
            f"{reception.receiver.name} needs {count} genie bits a frame; "
            'give it {"y": its output, "genie": the signal of that name}'
        )
    return as_bits(reception.heard.genie, "the genie signal", count, reception.public.frames)
