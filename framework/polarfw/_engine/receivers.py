"""The receivers of a layered code. Each is prepared once for a decoder, and then fed batches.

    StepReceiver     serves any code, step by step and block by block
    BlockReceiver    serves a code of one block, whose decided bits are the message itself
    KernelReceiver   is a BlockReceiver for plain SC, which also takes bare LLRs

All three decide alike. The later ones save time that matters on short frames.
"""

from __future__ import annotations

import abc
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, TypeAlias

import attrs

from polarfw._base.arrays import Bits, Llrs, as_bits
from polarfw._base.errors import InputError
from polarfw._engine.consistency import check_heard
from polarfw._engine.crc_verification import crc_verified
from polarfw._engine.decoding import unhandled_feature
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.frame_plan import FramePlan
from polarfw._engine.hard_decision_retry import DecodedLayers, with_hard_decisions
from polarfw._engine.layers import Layers, shares
from polarfw._engine.steps import DecodingStep, Single, View
from polarfw.core.block import Block
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.parties import Decoded, Receiver, Reception
from polarfw.core.protocols import Channel, Decoder

DecodingMethod: TypeAlias = Literal["steps", "block", "kernel"]
StepPlans: TypeAlias = Sequence[Mapping[str, FramePlan]]
"""For each step of a receiver, the plan of each layer that it decodes."""


@attrs.frozen(eq=False)
class PreparedReceiver(abc.ABC):
    """One party's way of decoding with one decoder."""

    method: ClassVar[DecodingMethod]
    layers: Layers
    decoder: Decoder

    @abc.abstractmethod
    def receive(self, reception: Reception) -> Decoded:
        """The party's messages in a batch."""

    def decode_bare_llrs(self, llr: Llrs) -> Decoded | None:
        """The messages from unchecked float32 LLRs, or None if they must go through `receive`."""
        return None


@attrs.frozen(eq=False)
class StepReceiver(PreparedReceiver):
    """Keeps a record of every bit of the frames, and fills it in by the plans."""

    method: ClassVar[DecodingMethod] = "steps"
    plans: StepPlans
    channel: Channel
    told: Mapping[str, Bits] = attrs.Factory(dict)
    """The messages that it is given beforehand."""

    def receive(self, reception: Reception) -> Decoded:
        layers = self.layers
        return with_hard_decisions(layers.law, layers.matching, reception, self.decode_layers)

    def decode_layers(self, reception: Reception) -> DecodedLayers:
        """Every bit of each layer that the party decodes."""
        layers, party = self.layers, reception.receiver
        check_heard(layers.law, party.hears, layers.uses, reception.heard)
        found = DecodedLayers({})
        for step, plans in zip(party.readings, self.plans, strict=True):
            self._decode_step(step, plans, reception, found)
        in_order = {name: found.bits[name] for name in layers.layouts if name in found.bits}
        return DecodedLayers(in_order, found.ok)

    def _decode_step(
        self,
        step: DecodingStep,
        plans: Mapping[str, FramePlan],
        reception: Reception,
        found: DecodedLayers,
    ) -> None:
        """Decode the layers of one step block by block, and add them to `found`."""
        layers, public = self.layers, reception.public
        matching = None if layers.matching.is_plain else layers.matching
        block_uses = len(layers.matching.sent)
        parents = [parent for name in plans for parent in layers.law.variables[name].parents]
        side = {name: layers.known(name, found.bits, public) for name in {*step.given, *parents}}
        sent = {name: layers.matching.gather(side[name]) for name in parents}
        priors = {name: layers.prior(name, sent, public.frames) for name in plans}
        publics = {name: public.within(name) for name in plans}
        for name in plans:
            keys = shares(layers.layouts, name, reception.keys, keys=True)
            found.bits[name] = FrameBits(layers.layouts[name], publics[name], keys)
            self._enter_given_bits(name, found.bits[name], reception)
        for row in zip(*(plan.steps for plan in plans.values()), strict=True):
            planned, place = dict(zip(plans, row, strict=True)), row[0].block
            span = layers.layouts[step.layers[0]].span(place)
            known = {name: side[name][:, span] for name in step.given}
            heard = reception.heard.uses(place * block_uses, (place + 1) * block_uses)
            view = View(layers.law, reception.receiver.hears, heard, known, matching)
            blocks = {
                name: each.prepare(found.bits[name], publics[name], priors[name])
                for name, each in planned.items()
            }
            for name, decision in step.decide(view, blocks, reception.decoder).items():
                planned[name].record(found.bits[name], decision.bits)
                passed = crc_verified(blocks[name], decision, heard, self.channel, matching)
                if passed is not None:
                    found.ok = passed if found.ok is None else found.ok & passed

    def _enter_given_bits(self, layer: str, frame: FrameBits, reception: Reception) -> None:
        for positions in frame.layout.genies.values():
            frame.write(positions, _genie_bits(reception, len(positions)))
        for message, bits in shares(self.layers.layouts, layer, self.told).items():
            frame.origins.write(frame.layout.messages[message], bits)


@attrs.frozen(eq=False)
class BlockReceiver(PreparedReceiver):
    """Hands its one block to the decoder, whose answer is the message."""

    method: ClassVar[DecodingMethod] = "block"
    layer: str
    message: str
    block: Block

    def receive(self, reception: Reception) -> Decoded:
        layers, party = self.layers, reception.receiver
        check_heard(layers.law, party.hears, layers.uses, reception.heard)
        view = layers.view(party, reception.heard, {})
        decisions = party.readings[0].decide(view, {self.layer: self.block}, self.decoder)
        return Decoded({self.message: decisions[self.layer].bits})


@attrs.frozen(eq=False)
class KernelReceiver(BlockReceiver):
    """Gives bare LLRs straight to the kernel of SC, which checks them itself.

    The checks on the way to `receive` take several times as long as a short frame does.
    """

    method: ClassVar[DecodingMethod] = "kernel"
    exact: bool

    def decode_bare_llrs(self, llr: Llrs) -> Decoded | None:
        plan = self.block.plan
        try:
            bits = plan.schedule.run(llr, exact=self.exact, systematic=plan.systematic)
        except (ValueError, TypeError):
            return None  # The checks on the way to `receive` will name the cause.
        return Decoded({self.message: bits})


def prepare_receiver(
    layers: Layers,
    party: Receiver,
    decoder: Decoder,
    *,
    plans: StepPlans,
    channel: Channel,
    may_skip_receive: bool,
) -> PreparedReceiver:
    """The quickest receiver that serves this party and decoder."""
    if not len(layers.layouts) == len(plans) == len(party.messages) == 1:
        return StepReceiver(layers, decoder, plans, channel)
    ((layer, plan),), (message,) = plans[0].items(), party.messages
    block = plan.plain_block(message)
    if block is None:
        return StepReceiver(layers, decoder, plans, channel)
    if may_skip_receive and _takes_llrs_as_given(layers, party):
        exact = _plain_sc_is_exact(decoder)
        if exact is not None and unhandled_feature(decoder, block.plan) is None:
            return KernelReceiver(layers, decoder, layer, message, block, exact)
    return BlockReceiver(layers, decoder, layer, message, block)


def _takes_llrs_as_given(layers: Layers, party: Receiver) -> bool:
    """Whether the LLRs of the channel's input are those of the party's one codeword."""
    (step,) = party.readings
    if type(step) is not Single or not layers.matching.is_plain:
        return False
    return layers.law.source(step.layer, party.hears).is_uniform_input


def _plain_sc_is_exact(decoder: Decoder) -> bool | None:
    """Whether a decoder that is plain SC in floats has the exact rule. None for any other."""
    offers = DecoderCapabilities.of(decoder)
    if offers.first_pass is None or offers.joint_list_sizes != (1,):
        return None
    exact, step = offers.first_pass
    return exact if step is None else None


def _genie_bits(reception: Reception, count: int) -> Bits:
    if reception.heard.genie is None:
        raise InputError(
            f"{reception.receiver.name} needs {count} genie bits a frame; "
            'give it {"y": its output, "genie": the signal of that name}'
        )
    return as_bits(reception.heard.genie, "the genie signal", count, reception.public.frames)
