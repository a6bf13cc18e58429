"""How a receiver decodes the layers of a code: reading by reading, and block by block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from polarfw._base.arrays import Bits, as_bits
from polarfw._base.errors import InputError
from polarfw._engine.evidence import confirmed
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.hard_decision_retry import Findings
from polarfw._engine.layers import Layers
from polarfw._engine.reading import View
from polarfw._engine.schedule import ChainSchedule
from polarfw.core.parties import (
    Reception,
)
from polarfw.core.protocols import Channel


def read_layers(
    layers: Layers,
    reception: Reception,
    plans: Sequence[Mapping[str, ChainSchedule]],
    channel: Channel,
    told: Mapping[str, Bits],
) -> Findings:
    """`plans` has the schedules of each reading, and `told` the messages that are given."""
    receiver, public, n = reception.receiver, reception.public, len(layers.matching.sent)
    matching = None if layers.matching.is_plain else layers.matching
    found: dict[str, FrameBits] = {}
    ok = None
    for reading, schedules in zip(receiver.readings, plans, strict=True):
        parents = [p for name in schedules for p in layers.law.variables[name].parents]
        side = {name: layers.known(name, found, public) for name in {*reading.given, *parents}}
        sent = {name: layers.matching.gather(side[name]) for name in parents}
        priors = {name: layers.prior(name, sent, public.frames) for name in schedules}
        shared = {name: public.within(name) for name in schedules}
        for name in schedules:
            keys = layers.shares(name, reception.keys, keys=True)
            frame = found[name] = FrameBits(layers.layouts[name], shared[name], keys)
            for positions in frame.layout.genies.values():
                frame.write(positions, _genie_bits(reception, len(positions)))
            for message, bits in layers.shares(name, told).items():
                frame.origins.write(frame.layout.messages[message], bits)
        for steps in zip(*(schedule.steps for schedule in schedules.values()), strict=True):
            at = dict(zip(schedules, steps, strict=True))
            span = layers.layouts[reading.layers[0]].span(steps[0].block)
            known = {name: side[name][:, span] for name in reading.given}
            heard = reception.heard.uses(steps[0].block * n, (steps[0].block + 1) * n)
            blocks = {k: step.prepare(found[k], shared[k], priors[k]) for k, step in at.items()}
            view = View(layers.law, receiver.hears, heard, known, matching)
            for name, decision in reading.decide(view, blocks, reception.decoder).items():
                at[name].record(found[name], decision.bits)
                passed = confirmed(blocks[name], decision, heard, channel, view.matching)
                if passed is not None:
                    ok = passed if ok is None else ok & passed
    return {name: found[name] for name in layers.layouts if name in found}, ok


def _genie_bits(reception: Reception, count: int) -> Bits:
    if reception.heard.genie is None:
        raise InputError(
            f"{reception.receiver.name} needs {count} genie bits a frame; "
            'give it {"y": its output, "genie": the signal of that name}'
        )
    return as_bits(reception.heard.genie, "the genie signal", count, reception.public.frames)
