"""What a layered code and its input must satisfy, for the figures to mean what they say."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from polarfw._base.arrays import numbers, refuse_unsigned
from polarfw._base.errors import InputError, unknown
from polarfw._coding.rate_matching import PATTERNS, Pattern, RateMatching
from polarfw._engine.joint.monotone import Monotone
from polarfw._engine.joint.ordered import Ordered
from polarfw._engine.layout import FrameLayout
from polarfw._engine.steps import Levels, Single
from polarfw._information.law import Law
from polarfw.core.parties import Heard, Receiver
from polarfw.core.protocols import Channel
from polarfw.core.roles import Role


def check_layers(
    layouts: Mapping[str, FrameLayout],
    receivers: Collection[Receiver],
    messages: Collection[str],
    *,
    n: int,
    blocks: int | None,
) -> None:
    """The sets must be those that the scheme reads, of its n and any blocks, with its messages."""
    read = {name for r in receivers for reading in r.readings for name in reading.layers}
    if read != set(layouts):
        raise InputError(
            f"the sets are for {sorted(layouts)}, not for {sorted(read)}; another input alphabet "
            "or other users need a new design"
        )
    shapes = {(layout.n, layout.blocks) for layout in layouts.values()}
    if not blocks:
        blocks = min(shapes)[1]
    if shapes != {(n, blocks)}:
        raise InputError(f"the sets have (n, blocks) of {sorted(shapes)}, unlike the scheme")
    genies = sum(len(layout.genies) for layout in layouts.values())
    if genies > 1 or (genies and any(receiver.eavesdrops for receiver in receivers)):
        raise InputError("a genie serves one message, in a code with no eavesdropper")
    owners = [message for layout in layouts.values() for message in layout.owners]
    for message in owners:
        if message not in messages:
            raise unknown("message", message, messages)
    for name, layout in layouts.items():
        if (layout.shortened & ~layout.where(Role.FIXED)).any():
            raise InputError(f"the sets of {name} must fix every shortened index to 0")


def check_matching(matching: RateMatching, receivers: Collection[Receiver], uniform: bool) -> None:
    """The decoding steps must be able to follow the pattern."""
    if not matching.name:
        return
    allowed = patterns_for(receivers, uniform)
    if matching.name not in allowed:
        mend = f"choose from {', '.join(allowed)}" if allowed else "give n a power of two"
        raise InputError(
            f"matching={matching.name} does not suit this code: repetition needs one uniform "
            f"codeword, and users that are decoded jointly need whole bases; {mend}"
        )


def patterns_for(receivers: Collection[Receiver], uniform: bool) -> tuple[Pattern, ...]:
    """The patterns of rate matching that these receivers can follow."""
    readings = [reading for party in receivers for reading in party.readings]
    if all(isinstance(each, Single | Levels) for each in readings):
        layers = {name for each in readings for name in each.layers}
        if uniform and len(layers) == 1:
            return PATTERNS
        return tuple(pattern for pattern in PATTERNS if pattern != "repeat")
    if all(isinstance(each, Single | Monotone | Ordered) for each in readings):
        return ("puncture-reversed",)
    return ()


def check_receiver(
    layouts: Mapping[str, FrameLayout], party: Receiver, keys: Collection[str]
) -> None:
    """A receiver's steps must be ones that the proofs in docs/proofs/ cover."""
    decoded: set[str] = set()
    for place, reading in enumerate(party.readings, 1):
        if missing := set(reading.given) - decoded:
            raise InputError(f"{party.name} is given {min(missing)} before it has read it")
        decoded.update(reading.layers)
        keyed = {m for k in reading.layers for m in (*layouts[k].keys, *layouts[k].key_masks)}
        if party.eavesdrops and place == len(party.readings):
            if held := keyed & set(keys):
                raise InputError(f"{party.name} attacks a layer, but holds its key of {min(held)}")
            if noise := set(layouts) - {*reading.layers, *reading.given}:
                raise InputError(
                    f"{party.name} knows the frozen bits of {min(noise)}, which is therefore not "
                    "noise; its last reading must attack that layer, or be given it"
                )
            decoded = set(reading.layers)
        elif lacking := keyed - set(keys):
            raise InputError(f"{party.name} reads a layer without its key of {min(lacking)}")
    for name, layout in layouts.items():
        if name not in decoded and (lost := layout.owners & set(party.messages)):
            raise InputError(f"{party.name} wants {min(lost)}, so its reading must cover {name}")


def check_heard(law: Law, output: str, uses: int, heard: Heard) -> None:
    """What a receiver is given must have the shape and the kind of values of its channel."""
    shape, channel = heard.values.shape, law.outputs[output].channel
    if heard.soft:
        symbols = math.prod(channel.inputs)
        allowed = [(uses,), (uses, 2)] if symbols == 2 else [(uses, symbols)]
    else:
        axes, real, signed = law.memo(("output", output), lambda: _output_form(channel))
        if real:
            numbers(heard.values, heard.label)
        if signed:
            refuse_unsigned(heard.values, heard.label)
        allowed = [(uses, *axes)]
    if shape[1:] not in allowed:
        wanted = ", ".join(map(str, allowed[0]))
        raise InputError(f"{heard.label} has shape {shape}, but must be (frames, {wanted})")


def _output_form(channel: Channel) -> tuple[tuple[int, ...], bool, bool]:
    """The axes of one output, whether it is real, and whether it can be negative."""
    symbols = np.arange(min(math.prod(channel.inputs), 256), dtype=np.uint8)
    y = channel.sample(np.tile(symbols, (1, 16)), np.random.default_rng(0))
    return y.shape[2:], y.dtype.kind != "c", bool((y.real < 0).any())
