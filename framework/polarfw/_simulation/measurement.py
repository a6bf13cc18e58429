"""A measured leakage, with its 95% interval."""

from __future__ import annotations

from typing import Literal, TypeAlias

import attrs

from polarfw._params.parameters import Record

Method: TypeAlias = Literal["rank", "log-loss"]


@attrs.frozen
class Measurement:
    """A measured leakage, in bits for a frame.

    Args:
        value: The mean over the frames.
        interval: Its approximate 95% interval.
        method: By "rank" it is the leakage itself. By "log-loss" it is the sum that bounds the
            leakage.
        frames: The number of frames.
        fault: How the channel's samples refute its `upgraded` table, on which the bound rests.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("wiretap", n=256, bob="bec:0.1", eve="bec:0.7")
        >>> measured = polarfw.measure_leakage(code, frames=100)["eve"]
        >>> measured.method, measured.frames
        ('rank', 100)
    """

    value: float
    interval: tuple[float, float]
    method: Method
    frames: int
    fault: str | None = None

    def summary(self) -> Record:
        """The measurement as JSON holds it, with the kind "estimate"."""
        record = attrs.asdict(self, filter=lambda _, value: value is not None)
        return {**record, "interval": list(self.interval), "kind": "estimate"}
