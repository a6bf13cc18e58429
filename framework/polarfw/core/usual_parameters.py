"""The parameters of a scheme that have a meaning by their names. A scheme may lack any of them.

The core looks for them only here. A member of such a name but of another type is left alone.
"""

import attrs

from polarfw.core.protocols import Channel


@attrs.frozen
class FrameShape:
    """The parameters `n` and `blocks`, which are checked against the size limits."""

    n: int | None
    """The block length."""
    blocks: int | None
    """The blocks of a frame."""


def frame_shape(scheme: object) -> FrameShape:
    """A scheme's `n` and `blocks`, each None unless it is a whole number."""
    n, blocks = getattr(scheme, "n", None), getattr(scheme, "blocks", None)
    return FrameShape(
        n=n if isinstance(n, int) else None,
        blocks=blocks if isinstance(blocks, int) else None,
    )


def channel_to(scheme: object, output: str) -> Channel | None:
    """The channel parameter with an output's name, such as `bob`, or else `channel`."""
    for name in (output, "channel"):
        if isinstance(found := getattr(scheme, name, None), Channel):
            return found
    return None
