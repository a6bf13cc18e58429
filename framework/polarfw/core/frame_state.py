"""Channels that keep one state, such as a fading gain, for a whole frame.

The uses of such a channel are not independent, so no table describes it. It is rated through the
memoryless channels that it is at single states. docs/proofs/outage.md has the proofs.
"""

from collections.abc import Callable

import attrs

from polarfw._base.errors import InputError, brief
from polarfw._params.parameters import spec_of
from polarfw.core.protocols import Channel

LEAST_CHANCE = 1e-30
"""The rarest state that a `FrameState` is asked for."""
USUAL_OUTAGE = 1e-3
"""The budget for an eavesdropper's outage, where none is given."""


@attrs.frozen(kw_only=True, eq=False)
class FrameState:
    """The capability of a channel whose `sample` draws one state for each frame.

    The state is independent of the input and of other frames, and is part of the output. At each
    state the channel is *steady*: it is memoryless. A worse state gives a degraded channel, and the
    steady channels are symmetric either all or none. The methods `degraded` and `upgraded` of the
    channel itself must raise the error of `refusal`.

    Args:
        at_least: `at_least(chance)` is a steady channel. A frame's is worse with at most that
            chance, which is from 1e-30 to under 1.
        at_most: `at_most(chance)` is one than which a frame's is better with at most that chance.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import ChannelCapabilities
        >>> fading = polarfw.channel("rayleigh:variance=1,coherence=frame")
        >>> state = ChannelCapabilities.of(fading).frame_state
        >>> round(state.at_least(0.01).variance, 1), round(state.at_most(0.01).variance, 3)
        (99.5, 0.217)
    """

    at_least: Callable[[float], Channel]
    at_most: Callable[[float], Channel]

    @staticmethod
    def refusal(channel: Channel, needing: str = "this use of it") -> InputError:
        """The error for something that needs independent uses, and is given such a channel.

        Args:
            channel: The channel.
            needing: What needs them, in words.
        """
        return InputError(
            f"{brief(spec_of(channel), 80)} has one state for a whole frame, but {needing} needs "
            "independent uses; drop coherence=frame, or give the channel by itself to polar, "
            "wiretap-hashed, or wiretap with rule=hash"
        )


def takes_frame_state(scheme: object) -> bool:
    """Whether a scheme's own class says so. A subclass may have figures that its base has not."""
    return vars(type(scheme)).get("takes_frame_state") is True


def check_outage(outage: float) -> None:
    """Refuse an outage that no state of an eavesdropper's channel has."""
    if not LEAST_CHANCE <= outage < 1:
        raise InputError(
            f"outage={outage:g} cannot be met under fading, where an eavesdropper's gain passes "
            f"any level with some chance; give a value from {LEAST_CHANCE:g} to under 1, such as "
            f"outage={USUAL_OUTAGE:g}"
        )
