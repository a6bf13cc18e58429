"""The kinds of class that a plugin offers, and the marks of those that a spec can name.

The core's `Channel`, `Polarizer` and `Decoder` each derive from a mark. That is how a parameter
with one of those annotations is known to take a spec, in a layer that cannot import them.
"""

from typing import ClassVar, Protocol

KINDS = {
    "scheme": ("create", "design", "build", "limits"),
    "channel": ("inputs", "sample", "log_likelihoods", "degraded", "upgraded"),
    "polarizer": ("polarize",),
    "decoder": ("decode",),
}
"""The members that a class of each kind must have."""


class TakesChannelSpec(Protocol):
    """Marks an annotation whose parameters take a channel's spec."""


class TakesPolarizerSpec(Protocol):
    """Marks an annotation whose parameters take a polarizer's spec."""


class TakesDecoderSpec(Protocol):
    """Marks an annotation whose parameters take a decoder's spec."""


class SetOfChannels:
    """Marks what a channel's spec names if that is a set. A parameter must ask to take one."""

    __slots__ = ()
    ONLY_FOR_EVE: ClassVar[str] = (
        "is a set of channels, and one channel is needed here. Only the proof of a hashed code "
        "or a key covers a set, as its eve; give one channel"
    )


_MARKS: dict[type, str] = {
    TakesChannelSpec: "channel",
    TakesPolarizerSpec: "polarizer",
    TakesDecoderSpec: "decoder",
}


def spec_kind(annotation: object) -> str | None:
    """The kind that an annotation stands for. A class derived from `Channel` stands for itself."""
    if isinstance(annotation, type):
        for base in annotation.__bases__:
            if base in _MARKS:
                return _MARKS[base]
    return None
