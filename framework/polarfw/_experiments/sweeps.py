"""The values of a swept parameter."""

import math
import re
import types
import typing
import warnings
from collections.abc import Iterable
from decimal import Decimal

from polarfw._base.errors import InputError, brief
from polarfw._params.parameters import parameter_fields, parameter_types
from polarfw._params.registry import registry
from polarfw._params.values import check_commas, split_items, split_list, without_decibels
from polarfw.core.protocols import Channel, Decoder, Polarizer

MAX_POINTS = 10_000
_RANGE = re.compile(r"[-+\d.eE\s]+(:[-+\d.eE\s]*){1,2}")
_SINGLE = (int, float, bool, str, types.NoneType, Decoder, Polarizer)


def sweep_values(name: str, given: object, schemes: Iterable[str] = ()) -> list[object]:
    """The values of `first:last:step` (ends included), of `a,b,c`, or of a list.

    `[a,b,c]` is one value if, in one of these `schemes`, the parameter takes such a list.
    """
    if isinstance(given, str):
        takes_text = any(str in typing.get_args(kind) for kind in _parameter_types(name, schemes))
        values = _parsed(name, _without_brackets(name, given.strip(), schemes), takes_text)
    else:
        values = list(given) if isinstance(given, list | tuple) else [given]
    if not values or "" in values:
        raise InputError(f"the sweep of {name} lacks a value; write {name}=1:3:0.5 or {name}=1,2")
    return values


def without_unit(value: object) -> object:
    """A swept value as a record holds it, where `3dB` is the number 3."""
    number = _number(without_decibels(value)) if isinstance(value, str) else value
    return value if isinstance(number, str) else number


def check_points(count: int) -> None:
    """Refuse a sweep that is too large."""
    if count > MAX_POINTS:
        raise InputError(f"the sweep has more than the limit of {MAX_POINTS} points; use fewer")


def _parsed(name: str, text: str, takes_text: bool) -> list[object]:
    bare = without_decibels(text).replace("\N{MINUS SIGN}", "-")
    if _RANGE.fullmatch(bare):
        # The unit stays on each value, since only its parameter can tell whether it fits.
        unit = without_decibels(text) != text
        return [f"{value}dB" if unit else value for value in _range(name, bare)]
    if _RANGE.fullmatch(bare.replace(",", ".")):
        raise InputError(
            f"{name}={brief(text)} is no range; write decimal points, not commas, "
            "and give either one range or a list"
        )
    if "[" not in text and not takes_text:
        check_commas(text)
    # Where a parameter may be text, digits such as 0101 or 46e1 reach it as they were typed.
    return [
        item if takes_text and str(_number(item)) != item else _number(item)
        for item in split_items(text)
    ]


def _without_brackets(name: str, text: str, schemes: Iterable[str]) -> str:
    """The text without its outer brackets, if they hold the values and not one value."""
    if not (text.startswith("[") and text.endswith("]") and len(split_list(text)) == 1):
        return text
    depth = text[: len(text) - len(text.lstrip("[ "))].count("[")
    # A channel may be a table, which is two lists deep.
    for kind in _parameter_types(name, schemes):
        is_one_value = depth == 2 if kind is Channel else depth <= _list_depth(kind)
        if is_one_value:
            return text
    return re.sub(r"(?<=\d)\s+(?=[-\d])", ",", text[1:-1].strip())  # MATLAB needs no commas


def _parameter_types(name: str, schemes: Iterable[str]) -> list[object]:
    """The types that a parameter of this name has. A scheme may pass it on to any other."""
    entries, last = registry().entries, name.rpartition(".")[2]
    if "." in name:  # a parameter of a channel, a polarizer or a decoder
        own = []
        every = [entry for kind in entries if kind != "scheme" for entry in entries[kind].values()]
    else:
        own = [entries["scheme"][scheme] for scheme in schemes if scheme in entries["scheme"]]
        every = list(entries["scheme"].values())
    for group in (own, every):
        kinds = [
            object if field.converter else parameter_types(entry.cls).get(last)
            for entry in group
            for field in parameter_fields(entry.cls)
            if field.name == last
        ]
        if kinds:
            break
    return kinds


def _list_depth(kind: object) -> float:
    """How many lists deep a value of this type may be."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        return max(map(_list_depth, arguments))
    if origin in (tuple, list):
        return 1 + _list_depth(arguments[0])
    return 0 if kind in _SINGLE or origin in (typing.Literal, dict) else math.inf


def _range(name: str, text: str) -> list[object]:
    parts = [part.strip() for part in [*text.split(":"), "1"][:3]]
    steps, swapped = _steps(*parts), _steps(parts[0], parts[2], parts[1])
    if text.count(":") == 2 and swapped >= 1 and int(swapped) > int(steps):
        order = f"{name}={brief(text)} looks like MATLAB's first:step:last, but a range is "
        order += f"first:last:step; for that, write {name}={parts[0]}:{parts[2]}:{parts[1]}"
        # It is refused if it has one point, or if only the other order reaches its last value.
        if steps < 1 or (steps != int(steps) and swapped == int(swapped)):
            raise InputError(order)
        warnings.warn(f"{order}. Running it in steps of {parts[2]}", stacklevel=1)
    if steps < 0:
        raise InputError(
            f"{name}={brief(text)} is no range; write first:last:step, "
            "with a step that leads from first to last"
        )
    check_points(int(steps) + 1)
    first, step = Decimal(parts[0]), Decimal(parts[2])
    return [_number(str(first + place * step)) for place in range(int(steps) + 1)]


def _steps(first: str, last: str, step: str) -> Decimal:
    """How many steps lead from first to last, up to the limit; -1 if none do."""
    try:
        steps = (Decimal(last) - Decimal(first)) / Decimal(step)
    except ArithmeticError:
        return Decimal(-1)
    return Decimal(-1) if steps < 0 else min(steps, Decimal(MAX_POINTS))


def _number(text: str) -> object:
    if re.fullmatch(r"[-+]?\d+", text):
        return int(text) if len(text.lstrip("+-")) <= 18 else text  # a float would round it
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", text) else text
