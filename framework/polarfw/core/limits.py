"""What a scheme's channels allow as the length grows, as figures and as a picture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Floats
from polarfw._base.errors import short_repr
from polarfw._params.parameters import Record, plain
from polarfw.core.notebooks import limits_page

NO_BOUNDS_UNDER_STATE = (
    "no converse and no achievable bound is given, since their proofs need independent uses, and "
    "these share a state"
)


def _points(given: ArrayLike) -> Floats:
    return np.array(given, np.float64, ndmin=2)


@attrs.frozen(eq=False)
class Curve:
    """Points in two or three dimensions: a line, the corners of a convex region, or dots.

    Args:
        label: Its name in a legend.
        points: The points, shaped (points, dimensions).
        style: "line", "region" or "dots".

    Example:
        >>> from polarfw.information import Curve
        >>> Curve("my code", [0.3, 0.4], "dots").points.shape
        (1, 2)
    """

    label: str
    points: Floats = attrs.field(converter=_points)
    style: Literal["line", "region", "dots"] = "line"
    __repr__ = short_repr


@attrs.frozen(eq=False)
class Limits:
    """The answer of `polarfw limits`.

    Args:
        rates: Each message's rate for very long codes, at the scheme's own input law.
        capacity: For a single message, the best rate over all input laws, where that is known.
        facts: Anything else that JSON can hold, such as the best input law.
        axes: The labels of the picture's axes.
        curves: What the picture shows.
        notes: Warnings to go beside the figures.

    Example:
        >>> import polarfw
        >>> limits = polarfw.limits("polar", channel="z:0.5")
        >>> round(limits.rates["w"], 4), round(limits.capacity, 4)
        (0.3113, 0.3219)
    """

    rates: Mapping[str, float]
    """Each message's asymptotic rate at the scheme's own input law."""
    capacity: float | None = None
    """For a single message, the best rate over all input laws, where that is known."""
    facts: Mapping[str, object] = attrs.Factory(dict)
    """Anything else that JSON can hold, such as the best input law."""
    axes: tuple[str, ...] = ()
    """The picture's axis labels. Message names make it a picture of rates."""
    curves: Sequence[Curve] = ()
    notes: Sequence[str] = ()
    __repr__ = short_repr

    def summary(self) -> Record:
        """The record that `polarfw limits --json` prints, with the curves of a rate region."""
        record: Record = {}
        if self.capacity is not None:
            record["capacity"] = self.capacity
        record["rates"] = self.rates
        record.update(self.facts)
        if set(self.axes) == set(self.rates):
            record["region"] = {curve.label: curve.points for curve in self.curves}
        if self.notes:
            record["notes"] = self.notes
        return dict(plain(record))

    def _repr_html_(self) -> str:
        return limits_page(self.summary())
