"""What polarfw reads of any scheme, beyond the methods of `Scheme` itself.

Only this module looks up a member of a scheme by its name.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar, runtime_checkable

import attrs

from polarfw._base.errors import Changes
from polarfw._params.parameters import parameter_fields
from polarfw.core.budget import SECRECY_MEASURES, Budget
from polarfw.core.protocols import Channel

T = TypeVar("T")


def _length_alone(n: int) -> Changes:
    return {"n": n}


@attrs.frozen(kw_only=True)
class SchemeCapabilities:
    """What fits, advice, time sharing and the design for a file know of a scheme.

    `Scheme.capabilities` fills it from the parameters `n`, `blocks`, `fer`, `leakage`, `k`, `crc`,
    `p1`, `shaping` and `divergence`, and from `polynomial`, `proves_errors` and `rate_matching`,
    which the base classes define. A scheme in which one of these means something else overrides
    that method. Besides, a fit tries to set `crc` and `convolution`, and goes on if it is refused.

    Example:
        >>> import polarfw
        >>> own = polarfw.scheme("polar", n=64, k=20).capabilities()
        >>> own.n, own.k, own.budget.fer, own.takes_fer
        (64, 20, None, True)
    """

    n: int | None = None
    """The channel uses of a block."""
    blocks: int | None = None
    """The blocks of a frame, if the parameters fix their number."""
    budget: Budget = attrs.Factory(Budget)
    takes_fer: bool = False
    """Whether it has the parameter `fer`, even if that is unset."""
    takes_k: bool = False
    """Whether the parameter `k` can set its size in place of `fer`."""
    k: int | None = None
    k_counts_message_indices: bool = False
    """Whether `k` is the number of a block's message indices, so that sets can be stated by it."""
    crc: int | str | None = None
    """Its CRC as the user gave it: a width, a name or a polynomial."""
    crc_polynomial: int | None = None
    divergence: float | None = None
    """The bits by which a shaped block may leave its law, if the user has set them."""
    shapes_by_argmax: bool = False
    """Whether shaped bits take their likelier value, and are not drawn."""
    proves_errors: bool = False
    """Whether the user has asked for an error figure that is a bound, which a fit cannot give."""
    rate_matching: str = ""
    """In words, how a codeword is sent in n uses, if n is no power of two."""
    codeword_length: int | None = None
    """The length of the blocks that a decoder is given, if that is known before the design."""

    uniform_input: Changes = attrs.Factory(dict)
    """The changes, as typed, that make its input uniform."""
    lengthened: Callable[[int], Changes] = attrs.field(default=_length_alone, eq=False, repr=False)
    """The changes that give it another block length."""
    alternatives: Sequence[Sequence[Changes]] = ()
    """Other changes that advice may offer. Of each list, it offers the first that works."""
    with_key: Changes = attrs.Factory(dict)
    """The changes that let it spend a shared key, if it can and does not yet."""
    heeding_budget: Changes = attrs.Factory(dict)
    """The changes that make it meet its budget of secrecy, if it ignores that."""


@runtime_checkable
class _RateMatching(Protocol):
    @property
    def is_plain(self) -> bool: ...


def usual_capabilities(scheme: object) -> SchemeCapabilities:
    """The capabilities that follow from the usual names of parameters and members."""
    parameters = {field.name for field in parameter_fields(type(scheme))}
    limits = {measure: _number(scheme, measure.name) for measure in SECRECY_MEASURES}
    secrecy = {measure: limit for measure, limit in limits.items() if limit is not None}
    n, blocks = frame_shape(scheme)
    matching = getattr(scheme, "rate_matching", None)
    is_matched = isinstance(matching, _RateMatching) and not matching.is_plain
    return SchemeCapabilities(
        n=n,
        blocks=blocks,
        budget=Budget(_number(scheme, "fer"), secrecy),
        takes_fer="fer" in parameters,
        takes_k="k" in parameters,
        k=_member(scheme, "k", int),
        crc=_member(scheme, "crc", int) or _member(scheme, "crc", str),
        crc_polynomial=_member(scheme, "polynomial", int),
        divergence=_number(scheme, "divergence"),
        shapes_by_argmax=_member(scheme, "shaping", str) == "argmax",
        proves_errors=bool(_member(scheme, "proves_errors", bool)),
        rate_matching=str(matching) if is_matched else "",
        uniform_input={"p1": 0.5} if "p1" in parameters else {},
    )


def frame_shape(scheme: object) -> tuple[int | None, int | None]:
    """A scheme's `n` and `blocks`, which are checked before anything is computed from them."""
    return _member(scheme, "n", int), _member(scheme, "blocks", int)


def channel_to(scheme: object, output: str) -> Channel | None:
    """The channel parameter with an output's name, such as `bob`, or else `channel`."""
    for name in (output, "channel"):
        if isinstance(found := getattr(scheme, name, None), Channel):
            return found
    return None


def _member(scheme: object, name: str, kind: type[T]) -> T | None:
    """A member of another type only happens to have the name."""
    value = getattr(scheme, name, None)
    return value if isinstance(value, kind) else None


def _number(scheme: object, name: str) -> float | None:
    value = getattr(scheme, name, None)
    return value if isinstance(value, int | float) else None
