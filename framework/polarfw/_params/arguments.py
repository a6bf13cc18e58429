"""Parameters as users type them: one by one, or as the `ARG,name=value` part of a spec."""

import contextlib
import re
import typing
from collections.abc import Mapping

import attrs

from polarfw._base.errors import InputError, brief, unknown
from polarfw._params.parameters import Component, annotations, name_of, parameter_fields
from polarfw._params.values import MismatchError, coerce, split_list, without_decibels

T = typing.TypeVar("T")
_FIELD = type(attrs.field())


def check_class(cls: type) -> None:
    """Refuse the two slips that leave a class's parameters unconverted."""
    for base in cls.__mro__:
        if loose := [name for name, value in vars(base).items() if type(value) is _FIELD]:
            raise InputError(
                f"{base.__name__}.{loose[0]} is a parameter of a plain class; "
                "put @attrs.frozen(kw_only=True) above the class"
            )
    for field in parameter_fields(cls):
        if field.type is None and field.converter is None and "doc" in field.metadata:
            raise InputError(
                f"{cls.__name__}.{field.name} has no annotation; "
                f"give its type, as in `{field.name}: float = param(...)`"
            )


def create(cls: type[T], values: Mapping[str, object]) -> T:
    """An instance from named values. A misspelt name gets the nearest one."""
    check_class(cls)
    fields = {field.name: field for field in parameter_fields(cls)}
    for name in values:
        if name not in fields:
            raise unknown("parameter", name, fields, f" of {name_of(cls)}")
    for name, field in fields.items():
        if name not in values and field.default is attrs.NOTHING:
            raise InputError(f"{name_of(cls)} needs a value for {name}; add {name}=...")
    if not issubclass(cls, Component):
        values = {name: convert(cls, name, value) for name, value in values.items()}
    return cls(**values)


def convert(cls: type, name: str, value: object) -> object:
    """One parameter's value, of its type and within its range."""
    field = attrs.fields_dict(cls)[name]
    if field.converter is not None:
        return value
    kind = annotations(cls).get(name)
    in_decibels = isinstance(value, str) and " in dB" in field.metadata.get("doc", "")
    try:
        result = coerce(without_decibels(str(value)) if in_decibels else value, kind)
    except MismatchError as error:
        mend = _mend(name, value, kind) or f"give {error}"
        raise InputError(f"{name}={brief(value)} is not valid; {mend}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    low, high = field.metadata.get("low"), field.metadata.get("high")
    for item in result if isinstance(result, tuple) else (result,):
        if not isinstance(item, int | float):
            continue
        if (low is not None and item < low) or (high is not None and item > high):
            span = f"of at least {low}" if high is None else f"from {low} to {high}"
            span = f"of at most {high}" if low is None else span
            raise InputError(f"{name}={brief(value)} is out of range; give a value {span}")
    return result


def _mend(name: str, value: object, kind: object) -> str | None:
    """What to write for a number that has a comma in it, or a unit that it does not take."""
    if not isinstance(value, str):
        return None
    number = without_decibels(value).strip()
    readings = (
        (r"[-+]?\d+,\d+([eE][-+]?\d+)?", ".", "write a decimal point, not a comma"),
        (r"[1-9]\d{0,2}(,\d{3})+", "", "leave out the commas"),
    )
    whole = int in (kind, *typing.get_args(kind))
    for pattern, mark, words in readings[whole:]:
        if re.fullmatch(pattern, number):
            return f"{words}: {name}={brief(number.replace(',', mark))}"
    with contextlib.suppress(MismatchError):
        coerce(number, kind)
        return f"{name} is not in dB, so give it as a plain number"
    return None


def parse_arguments(cls: type, text: str) -> dict[str, str]:
    """The `ARG,name=value` part of a spec. ARG is the first field that is not keyword-only."""
    fields = parameter_fields(cls)
    first = next((field.name for field in fields if not field.kw_only), None)
    if not text.strip():
        return {}
    if first is not None and getattr(cls, "takes_path", False):
        return {first: text.strip()}
    values: dict[str, str] = {}
    current = first
    for item in split_list(text):
        name, equals, value = item.partition("=")
        if equals and ":" not in name:  # else it is a spec within the spec
            current = name.strip()
            if current in values:
                raise InputError(f"{current} is given twice; keep one")
            values[current] = value.strip()
        elif current is None:
            names = ", ".join(f"{field.name}=" for field in fields) or "no arguments"
            raise InputError(f"{brief(item)} has no name; {name_of(cls)} takes {names}")
        else:  # the argument, or a further item of a list without brackets
            values[current] = f"{values[current]},{item}" if current in values else item
    return values
