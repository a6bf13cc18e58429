"""Noting whether a receiver uses the decoder that it is given. One written by hand need not."""

from __future__ import annotations

from typing import Any, SupportsIndex

from polarfw._base.arrays import Llrs
from polarfw._params.parameters import spec_of
from polarfw.core.block import Block, Decision
from polarfw.core.protocols import Decoder

_DESCRIPTIONS = ("handles", "keeps_bounds", "name")
"""Members that a code may read only to check or to name the decoder."""


class WatchedDecoder:
    """The user's decoder, which does all the work, with a note of whether it was used.

    To run it is a use, and so is to read its settings, as a joint list does. To pass it on is not.
    """

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self.was_used = False

    def use(self) -> Decoder:
        """The decoder itself, for a caller that is about to run it."""
        self.was_used = True
        return self._decoder

    def decode(self, block: Block, llr: Llrs) -> Decision:
        """The decoder's own decision."""
        return self.use().decode(block, llr)

    @property
    def spec(self) -> str:
        """The decoder's spec, for messages."""
        return spec_of(self._decoder)

    # The rest lets a code treat this object as it would treat the decoder.

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._decoder, name)
        if name not in _DESCRIPTIONS:
            self.was_used = True
        return member

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self._decoder)

    def __eq__(self, other: object) -> bool:
        return self._decoder == other

    def __hash__(self) -> int:
        return hash(self._decoder)

    def __repr__(self) -> str:
        return repr(self._decoder)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        return self.use().__reduce_ex__(protocol)
