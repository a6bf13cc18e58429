"""Turning what a user typed or passed into a value of a parameter's annotated type."""

import contextlib
import json
import math
import numbers
import os
import re
import types
import typing
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from polarfw._base.errors import InputError, brief
from polarfw._params.kinds import spec_kind

SpecReader: TypeAlias = Callable[[str, object], object]
"""Makes the object that a spec names, given its kind, such as "channel", and the spec."""

_DECIMAL = r"\d{1,30}(?:\.\d{0,30})?"
_POWER = re.compile(
    rf"([-+]?)(?:({_DECIMAL})[*x\xd7])?({_DECIMAL})(?:\^|\*\*)[({{]?([-+]?\d{{1,3}}(?:\.\d{{1,30}})?)[)}}]?"
)


class MismatchError(Exception):
    """The value is not of the type. The argument says what was expected."""


def coerce(value: object, kind: Any, read_spec: SpecReader | None = None) -> Any:
    """`value` as the annotated type `kind`. Text is parsed, and other values are checked.

    A type that holds channels, polarizers or decoders needs `read_spec`.
    """
    if isinstance(value, np.generic):
        value = value.item()
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if read_spec is not None and (plugin_kind := spec_kind(kind)):
        return read_spec(plugin_kind, value)
    if origin in (typing.Union, types.UnionType):
        return _union(value, arguments, read_spec)
    if origin is Literal:
        for choice in arguments:
            if str(value).strip().lower() == str(choice).lower():
                return choice
        raise MismatchError(" or ".join(map(str, arguments)))
    if origin is tuple:
        return _sequence(value, arguments, read_spec)
    if origin is dict:
        table = parse_json(value) if isinstance(value, str) else value
        if not isinstance(table, dict):
            raise MismatchError('a table of names and values, such as {"n":8}')
        return dict(table)
    if origin is list:
        return list(_sequence(value, (arguments[0], ...), read_spec))
    return _SCALARS[kind](value) if kind in _SCALARS else value


def parse_json(text: str) -> object:
    """A list or table written as in JSON, where 1/3 and 2^-6 are numbers too."""
    quoted = re.sub(r"(?<=[\[,])\s*(\d+(?:\.\d+)?(?:/|\^-?)\d+)\s*(?=[\],])", r'"\1"', text)
    try:
        return json.loads(quoted)
    except (ValueError, RecursionError):
        raise InputError(
            f"{brief(text)} is not a list in JSON; write one like [0,2,3,1] or [[1,0],[0.5,0.5]]"
        ) from None


def split_list(text: str) -> list[str]:
    """Split at the commas that lie outside all brackets."""
    parts, depth, start = [], 0, 0
    for match in re.finditer(r"[\[\]{},]", text):
        if match[0] in "[{":
            depth += 1
        elif match[0] in "]}":
            depth -= 1
        elif depth == 0:
            parts.append(text[start : match.start()].strip())
            start = match.end()
    return [*parts, text[start:].strip()]


def split_items(text: str) -> list[str]:
    """The items of a list without its brackets. `scl:8,rule=minsum` stays one item."""
    items: list[str] = []
    for item in split_list(text) if text.strip() else []:
        if items and re.match(r"\w+=", item):
            items[-1] += "," + item
        else:
            items.append(item)
    return [item.strip("\"'") for item in items]


def without_decibels(text: str) -> str:
    """Text without the unit dB after its numbers."""
    return re.sub(r"(?i)(?<=[\d.])\s*dB\b", "", text)


def check_commas(text: str) -> None:
    """Refuse a list such as `0,05`: no item starts with a zero, so that comma is a decimal one."""
    if found := re.search(r"(?<![\w.])(0|[1-9]\d*),(0\d+)(?![\w.])", text):
        raise InputError(
            f"{found[0]} would be two values, as a comma parts a list; "
            f"for one number use a decimal point, as in {found[1]}.{found[2]}"
        )


def _union(value: object, kinds: tuple[object, ...], read_spec: SpecReader | None) -> object:
    absent = value is None or (isinstance(value, str) and value.lower() in ("none", "null"))
    if absent and types.NoneType in kinds:
        return None
    if str in kinds and isinstance(value, str) and re.fullmatch(r"\s*0[\d_]+\s*", value):
        return value.strip()  # as a number it would lose its leading zeros
    expected = []
    for kind in kinds:
        if kind is not types.NoneType:
            try:
                return coerce(value, kind, read_spec)
            except MismatchError as error:
                expected.append(str(error))
    raise MismatchError(" or ".join(expected))


def _sequence(
    value: object, kinds: tuple[object, ...], read_spec: SpecReader | None
) -> tuple[object, ...]:
    if isinstance(value, str):
        text = value.strip()
        if kinds[0] is float and "[" not in text:
            check_commas(text)
        if scaled := re.fullmatch(r"(\[.*\])\s*/\s*(\d+)", text):  # [[1,1],[0,1]]/3
            text = re.sub(r"[\d.]+", rf"\g<0>/{scaled[2]}", scaled[1])
        if text.startswith("[") and text.endswith("]") and len(split_list(text)) == 1:
            text = text[1:-1]
        value = split_items(text)
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, dict) else [value]
    if kinds[-1] is ...:
        kinds = (kinds[0],) * len(items)
    if len(items) != len(kinds):
        raise MismatchError(f"a list of {len(kinds)} values")
    try:
        return tuple(coerce(item, kind, read_spec) for item, kind in zip(items, kinds, strict=True))
    except MismatchError as error:
        raise MismatchError(f"a list in which each item is {error}") from None


def _real(value: object) -> float:
    try:
        if isinstance(value, str):
            top, slash, bottom = value.partition("/")
            value = _float(top) / _float(bottom) if slash else _float(top)
        if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except (ValueError, ArithmeticError):
        pass
    raise MismatchError("a finite number")


def _float(text: str) -> float:
    text = text.replace("\N{MINUS SIGN}", "-")
    return float(text if (power := _power(text)) is None else power)


def _power(text: str) -> Fraction | None:
    """A number such as 2^-10 or 5*10^-3, exact where the exponent is whole."""
    if found := _POWER.fullmatch("".join(text.split())):
        sign, factor, base, exponent = found.groups()
        with contextlib.suppress(ArithmeticError):
            return Fraction(sign + (factor or "1")) * Fraction(Fraction(base) ** Fraction(exponent))
    return None


def _integer(value: object) -> int:
    if isinstance(value, str):
        if (power := _power(value)) is not None and power.denominator == 1 and abs(power) < 2**1000:
            return int(power)
        if re.fullmatch(r"\s*[+-]?\d[\d_]{0,60}(?<!_)\s*", value):
            return int(value.replace("_", ""))
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    try:
        if (real := _real(value)).is_integer():
            return int(real)
    except MismatchError:
        pass
    raise MismatchError("a whole number")


def _boolean(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise MismatchError("true or false")
    return word in ("true", "yes", "on", "1")


def _text(value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise MismatchError("text")
    return os.fspath(value)


_SCALARS: dict[object, Callable[[object], object]] = {
    float: _real,
    int: _integer,
    bool: _boolean,
    str: _text,
}
