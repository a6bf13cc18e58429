"""Figures of errors and of secrecy, each with its kind."""

import attrs

from polarfw._base.errors import short_repr
from polarfw._params.parameters import Record
from polarfw.core.profile import Kind


@attrs.frozen
class Figure:
    """A frame error rate, a leakage in bits a frame, or an advantage.

    Args:
        value: The figure.
        kind: "bound" if it is proved for this very code, "exact" if it is the truth, and else
            "estimate".
        lower: A figure from below, of the same kind, where one is known.
        decoder: The decoder that an error rate was measured with. Any other figure is for exact
            SC.
        note: A condition under which alone the figure holds.

    Example:
        >>> import polarfw
        >>> figure = polarfw.design("wiretap", n=1024).figures.leakage["eve"]
        >>> figure.kind, figure.value <= 0.01
        ('bound', True)
    """

    value: float = attrs.field(converter=float)
    kind: Kind
    """`bound` only if proved for this very code, with exact SC, over the public randomness."""
    lower: float | None = None
    """A figure from the other side, of the same kind, where one is known."""
    decoder: str | None = None
    """The decoder that an error rate was measured with. Any other figure is exact SC's."""
    note: str | None = attrs.field(default=None, kw_only=True, repr=False)
    """A condition under which alone the figure holds."""

    def record(self) -> Record:
        """The fields that are set, as JSON holds them."""
        return attrs.asdict(self, filter=lambda _, value: value is not None)


@attrs.frozen
class Figures:
    """The figures of a code by receiver, and warnings that belong beside them.

    Args:
        fer: The frame error rate of each intended receiver.
        leakage: The leakage to each eavesdropper, in bits for a frame.
        notes: The warnings.
        advantage: For a hashed code, the most that each eavesdropper gains in telling any two
            messages of a frame apart.
        outage: For each eavesdropper whose channel has one state for a frame, the chance that the
            state is too good for her other figures. They hold at every other state.

    Example:
        >>> from polarfw.coding import Figure, Figures
        >>> Figures({"bob": Figure(0.01, "estimate")}).fer["bob"].value
        0.01
    """

    fer: dict[str, Figure] = attrs.Factory(dict)
    leakage: dict[str, Figure] = attrs.Factory(dict)
    notes: tuple[str, ...] = ()
    advantage: dict[str, Figure] = attrs.field(factory=dict, kw_only=True)
    outage: dict[str, Figure] = attrs.field(factory=dict, kw_only=True)
    __repr__ = short_repr


@attrs.frozen
class FileBudget:
    """What a code was designed to keep over a whole file of `size` bytes."""

    size: int
    fer: float
    leakage: float | None = None
    advantage: float | None = None
    outage: float | None = None

    def record(self) -> Record:
        """The fields that are set, and always `leakage`, as JSON holds them."""
        return attrs.asdict(
            self, filter=lambda field, value: value is not None or field.name == "leakage"
        )
