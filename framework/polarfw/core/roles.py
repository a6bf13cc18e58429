"""An index set, and the role that says where its bits come from."""

from __future__ import annotations

import enum
from collections.abc import Iterable
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Indices, read_only
from polarfw._base.errors import InputError, brief, short_repr, unknown
from polarfw._base.sizes import MAX_N


class Role(enum.StrEnum):
    """Where the bits of an index set come from.

    Attributes:
        MESSAGE: Bits of the set's message.
        PRIVATE: Uniform random bits that only the sender knows. A receiver must decode them.
        PUBLIC: Frozen bits that are uniform, fresh for each frame, and known to everyone.
        FIXED: Frozen bits that are zero.
        KEY: Bits of the pre-shared key of the set's message.
        COPY: The bits of a set in another block. Copies chain the blocks of a frame.
        CHECK: The CRC of the block's message bits.
        PARITY: Frozen bits that are XORs of earlier bits of the block: those of the set's `terms`,
            or of the chain's `convolution`. A decoder works them out on each of its paths.
        ARGMAX: Shaped bits that take their likelier value. *Shaped* bits give the codeword a law
            that is not uniform, its *prior*. Whoever knows the prior can recompute these.
        SAMPLED: Shaped bits drawn from the prior by public randomness, and so also recomputable.
        DRAWN: Shaped bits drawn from the prior by private randomness. A receiver must decode them.

    Example:
        >>> import polarfw
        >>> polarfw.Role("public") is polarfw.Role.PUBLIC
        True
    """

    MESSAGE = "message"
    PRIVATE = "private"
    PUBLIC = "public"
    FIXED = "fixed"
    KEY = "key"
    COPY = "copy"
    CHECK = "check"
    ARGMAX = "argmax"
    SAMPLED = "sampled"
    DRAWN = "drawn"
    PARITY = "parity"


SHAPED = (Role.ARGMAX, Role.SAMPLED, Role.DRAWN)


def _indices(given: ArrayLike) -> Indices:
    array = np.asarray(given)
    if array.dtype == np.bool_ and array.ndim == 1:
        return read_only(np.flatnonzero(array).astype(np.int32))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{brief(given)} is no index set; give a mask, or a list of integers")
    if array.size and not 0 <= array.min() <= array.max() < MAX_N:
        wrong = array.min() if array.min() < 0 else array.max()
        raise InputError(f"the index {wrong} lies outside the block")
    return read_only(np.sort(array).astype(np.int32))


def _terms(given: Iterable[ArrayLike]) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(_indices(row).tolist()) for row in given)


def _role(given: str) -> Role:
    if given not in tuple(Role):
        raise unknown("role", given, Role)
    return Role(given)


@attrs.frozen
class IndexSet:
    """A named set of indices, and what fills it.

    Args:
        name: Its name within the block.
        indices: A boolean mask, or a list of indices.
        role: Where its bits come from.
        message: The message that fills the set, or whose key fills or masks it.
        source: For a copy, the name of the set that it repeats.
        offset: For a copy, how many blocks later that set lies; -1 is the block before.
        mask: Fresh bits to XOR onto a message, a copy, a check or a parity, to make it uniform.
        genie: Whether these drawn bits are handed to the message's receiver, at a cost in rate.
        terms: For parity bits, the earlier indices that each is the XOR of, the lowest bit's first.

    Example:
        >>> import polarfw
        >>> polarfw.IndexSet(
        ...     "message", [False, True, False, True], polarfw.Role.MESSAGE
        ... ).indices
        array([1, 3], dtype=int32)
    """

    name: str
    indices: Indices = attrs.field(converter=_indices, eq=lambda indices: indices.tobytes())
    role: Role = attrs.field(converter=_role)
    message: str = attrs.field(default="w", kw_only=True)
    source: str | None = attrs.field(default=None, kw_only=True)
    offset: int = attrs.field(default=0, kw_only=True)
    mask: Literal["public", "key"] | None = attrs.field(default=None, kw_only=True)
    genie: bool = attrs.field(default=False, kw_only=True)
    terms: tuple[tuple[int, ...], ...] = attrs.field(default=(), kw_only=True, converter=_terms)
    __repr__ = short_repr

    def __attrs_post_init__(self) -> None:
        if self.genie and self.role is not Role.DRAWN:
            raise InputError(f"set {self.name!r}: only drawn bits go by genie")
        is_copy = self.role is Role.COPY
        if is_copy != (self.source is not None) or (is_copy and self.offset == 0):
            raise InputError(f"set {self.name!r}: a copy, and nothing else, has source and offset")
        if self.mask not in (None, "public", "key"):
            raise unknown("mask", self.mask, ("public", "key"))
        if self.mask and self.role not in (Role.MESSAGE, Role.COPY, Role.CHECK, Role.PARITY):
            raise InputError(f"set {self.name!r}: only a message, copy, check or parity is masked")

    def __len__(self) -> int:
        return len(self.indices)

    def recast(self, role: Role, **details: Any) -> IndexSet:
        """The same name, indices and message in another role, with `details` such as `mask`."""
        return IndexSet(self.name, self.indices, role, **{"message": self.message, **details})
