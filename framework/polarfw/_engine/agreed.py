"""The result of a receiver whose talk with the sender differs from frame to frame."""

from collections.abc import Mapping

from polarfw._base.arrays import Array, Bits, Mask
from polarfw.core.parties import Decoded


class Agreed(Decoded):
    """What a receiver has agreed on, where the talk that it took can differ from frame to frame.

    Args:
        messages: Its results, padded with zeros to their longest.
        ok: Whether each frame was confirmed, or None.
        lengths: How many bits of each result count, in each frame.
        tallies: Whole numbers for each frame, such as the bits disclosed. A run sums them.

    Example:
        >>> import numpy as np
        >>> from polarfw.coding import Agreed
        >>> Agreed({"key": np.ones((1, 4), np.uint8)}, None, {"key": np.array([3])}, {}).lengths
        {'key': array([3])}
    """

    def __init__(
        self,
        messages: Mapping[str, Bits],
        ok: Mask | None,
        lengths: Mapping[str, Array],
        tallies: Mapping[str, Array],
    ) -> None:
        super().__init__(messages, ok)
        self.lengths, self.tallies = dict(lengths), dict(tallies)
