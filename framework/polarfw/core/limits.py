"""What a scheme's channels allow as the length grows, as figures and as a picture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw.core.arrays import Floats
from polarfw.core.errors import short_repr
from polarfw.core.parameters import Record, plain
from polarfw.core.services import services


def _points(given: ArrayLike) -> Floats:
    return np.array(given, np.float64, ndmin=2)


@attrs.frozen(eq=False)
class Curve:
    """Points in two or three dimensions: a line, the corners of a convex region, or dots."""

    label: str
    points: Floats = attrs.field(converter=_points)
    style: Literal["line", "region", "dots"] = "line"
    __repr__ = short_repr


@attrs.frozen(eq=False)
class Limits:
    """The answer of `polarfw limits`."""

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
        """The figures as JSON holds them, with the curves of a rate region."""
        record = {} if self.capacity is None else {"capacity": self.capacity}
        notes = {"notes": self.notes} if self.notes else {}
        region = {curve.label: curve.points for curve in self.curves}
        shown = {"region": region} if set(self.axes) == set(self.rates) else {}
        return dict(plain({**record, "rates": self.rates, **self.facts, **shown, **notes}))

    def _repr_html_(self) -> str:
        return services().html(self)
