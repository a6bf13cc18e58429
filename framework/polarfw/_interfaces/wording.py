"""Figures and text, made fit to show."""

import decimal
import inspect


def rounded(value: float, rounding: str = decimal.ROUND_CEILING, digits: int = 3) -> float:
    """A few digits, rounded to the side on which a bound stays true."""
    return float(decimal.Context(digits, rounding).create_decimal(repr(value)))


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a terminal only shows it."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def summary_of(cls: type) -> str:
    """The first line of a class's docstring."""
    return (inspect.getdoc(cls) or "").partition("\n")[0]
