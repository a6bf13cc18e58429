"""Figures and text, made fit to show."""

from __future__ import annotations

import decimal
import inspect
import json

from polarfw._base.errors import brief


def rounded(value: float, rounding: str = decimal.ROUND_CEILING, digits: int = 3) -> float:
    """Round a figure to some significant digits, on the side where a bound stays true.

    `rounding` is a mode of `decimal`. The default rounds up; "ROUND_FLOOR" suits a lower bound.

    Example:
        >>> from polarfw.commands import rounded
        >>> rounded(0.0099612)
        0.00997
    """
    return float(decimal.Context(digits, rounding).create_decimal(repr(float(value))))


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a terminal only shows it."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def summary_of(cls: type) -> str:
    """The first line of a class's docstring."""
    return (inspect.getdoc(cls) or "").partition("\n")[0]


def shown(value: object, width: int = 60) -> str:
    """A parameter's value as a user would type it."""
    return brief(
        value if isinstance(value, str) else json.dumps(value, separators=(",", ":")), width
    )
