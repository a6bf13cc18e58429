"""Figures and text, made fit to show."""

from __future__ import annotations

import decimal
import inspect
import json
import math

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


def power_text(value: float) -> str:
    """A small chance as a power of two, such as 2^-64.3. A bound stays true: it is rounded up.

    Args:
        value: The chance. One of 2^-7 or more is written as a decimal.

    Example:
        >>> from polarfw.commands import power_text
        >>> power_text(1e-20)
        '2^-66.4'
    """
    if not 0 < value < 2**-7:
        return f"{rounded(value):.3g}"
    tenths = math.ceil(10 * math.log2(value))
    if math.exp2(tenths / 10) < value:
        tenths += 1
    return f"2^{tenths / 10:g}"


def exact_power(value: object) -> str | None:
    """A tiny power of two as a user would type it, such as 2^-64; or None for any other value."""
    if isinstance(value, float) and 0 < value <= 2**-16 and math.frexp(value)[0] == 0.5:
        return f"2^{math.frexp(value)[1] - 1}"
    return None


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a terminal only shows it."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def summary_of(cls: type) -> str:
    """The first line of a class's docstring."""
    return (inspect.getdoc(cls) or "").partition("\n")[0]


def shown(value: object, width: int = 60) -> str:
    """A parameter's value as a user would type it."""
    return exact_power(value) or brief(
        value if isinstance(value, str) else json.dumps(value, separators=(",", ":")), width
    )
