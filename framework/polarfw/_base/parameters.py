"""Value classes whose attrs fields are their parameters, and their `KIND:ARG,name=value` specs."""

import contextlib
import functools
import inspect
import json
import re
import typing
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

import attrs
import numpy as np

from polarfw._base.errors import InputError, brief, unknown
from polarfw._base.values import MismatchError, coerce, split_list, without_decibels

T = TypeVar("T")
_FIELD = type(attrs.field())
_type_hints: Callable[[type], dict[str, Any]] = functools.cache(typing.get_type_hints)


def param(
    default: Any = attrs.NOTHING,
    doc: str = "",
    *,
    low: float | None = None,
    high: float | None = None,
) -> Any:
    """Declare a parameter: its default, its line in `polarfw show`, and its closed range.

    Values are converted to the field's annotated type, so a default may be a spec.
    """
    return attrs.field(default=default, metadata={"doc": doc, "low": low, "high": high})


class Component:
    """The base of attrs classes that users name and set: schemes, channels and the like."""

    __slots__ = ()
    name: ClassVar[str]

    def __attrs_post_init__(self) -> None:
        for field in parameter_fields(type(self)):
            value = convert(type(self), field, getattr(self, field.name))
            object.__setattr__(self, field.name, value)
        self.validate()

    def validate(self) -> None:
        """Raise `InputError` for parameters that do not fit together."""

    def settle(self, **values: object) -> None:
        """From `validate`, fill in parameters whose defaults depend on others."""
        for name, value in values.items():
            object.__setattr__(self, name, value)


def parameter_fields(cls: type) -> tuple["attrs.Attribute[Any]", ...]:
    """The fields of a class that a user sets."""
    return tuple(field for field in attrs.fields(cls) if field.init) if attrs.has(cls) else ()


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


def annotations(cls: type) -> dict[str, Any]:
    """The annotated type of each field."""
    return _type_hints(cls)


def convert(cls: type, field: "attrs.Attribute[Any]", value: object) -> Any:
    """One parameter's value, of its type and within its range."""
    if field.converter is not None:
        return value
    kind = annotations(cls).get(field.name)
    in_decibels = isinstance(value, str) and " in dB" in field.metadata.get("doc", "")
    try:
        result = coerce(without_decibels(str(value)) if in_decibels else value, kind)
    except MismatchError as error:
        mend = _mend(field.name, value, kind) or f"give {error}"
        raise InputError(f"{field.name}={brief(value)} is not valid; {mend}") from None
    except InputError as error:
        raise InputError(f"{field.name}: {error}") from None
    low, high = field.metadata.get("low"), field.metadata.get("high")
    for item in result if isinstance(result, tuple) else (result,):
        if not isinstance(item, int | float):
            continue
        if (low is not None and item < low) or (high is not None and item > high):
            span = f"of at least {low}" if high is None else f"from {low} to {high}"
            span = f"of at most {high}" if low is None else span
            raise InputError(f"{field.name}={brief(value)} is out of range; give a value {span}")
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
        values = {name: convert(cls, fields[name], value) for name, value in values.items()}
    return cls(**values)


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
        if equals:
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


def name_of(cls: type) -> str:
    """The name that users know a class by."""
    return str(getattr(cls, "name", cls.__name__))


def summary_of(cls: type) -> str:
    """The first line of a class's docstring."""
    return (inspect.getdoc(cls) or "").partition("\n")[0]


def spec_of(value: object) -> str:
    """The spec of a channel, polarizer or decoder, without the parameters left at default."""
    if isinstance(own := getattr(value, "spec", None), str):
        return own
    items = []
    for place, field in enumerate(parameter_fields(type(value))):
        item = plain(getattr(value, field.name))
        if item != plain(field.default):
            text = item if isinstance(item, str) else json.dumps(item, separators=(",", ":"))
            items.append(text if place == 0 and not field.kw_only else f"{field.name}={text}")
    return name_of(type(value)) + (":" + ",".join(items) if items else "")


def plain(value: object) -> Any:
    """A parameter's value as JSON holds it."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if callable(own := getattr(value, "as_parameter", None)):
        return own()
    return spec_of(value)
