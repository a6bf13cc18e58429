"""Parameters as the fields of attrs classes: declaring them, and writing their values out."""

import functools
import json
import typing
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from polarfw._params.spec_members import own_spelling

Record: TypeAlias = dict[str, Any]
"""A JSON object, as results and saved codes hold them."""
Field: TypeAlias = "attrs.Attribute[object]"
parameter_types: Callable[[type], Mapping[str, object]] = functools.cache(typing.get_type_hints)
"""The annotated type of each field of a class."""


def param(
    default: object = attrs.NOTHING,
    doc: str = "",
    *,
    low: float | None = None,
    high: float | None = None,
    takes_set: bool = False,
) -> Any:
    """Declare a parameter: its default, its line in `polarfw show`, and its closed range.

    Values are converted to the field's annotated type, so a default may be a spec. Without a
    default, users must give a value. A channel's parameter refuses a `ChannelSet` unless it has
    `takes_set`.

    Example:
        >>> import attrs
        >>> import polarfw
        >>> from polarfw.channels import Component
        >>> @attrs.frozen
        ... class Noisy(Component):
        ...     p: float = polarfw.param(0.1, "the chance of a flip", low=0, high=1)
        >>> Noisy("1/4").p
        0.25
    """
    metadata = {"doc": doc, "low": low, "high": high, "takes_set": takes_set}
    return attrs.field(default=default, metadata=metadata)


def parameter_fields(cls: type) -> tuple[Field, ...]:
    """The fields of a class that a user sets."""
    return tuple(field for field in attrs.fields(cls) if field.init) if attrs.has(cls) else ()


def parameter_values(instance: object) -> dict[str, Any]:
    """The value of each parameter of an instance, by name."""
    return {field.name: getattr(instance, field.name) for field in parameter_fields(type(instance))}


def name_of(cls: type) -> str:
    """The name that users know a class by."""
    return str(getattr(cls, "name", cls.__name__))


def spec_of(value: object) -> str:
    """The spec of a channel, polarizer or decoder, without the parameters left at default."""
    if (spec := own_spelling(value).spec) is not None:
        return spec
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
    if (as_parameter := own_spelling(value).as_parameter) is not None:
        return as_parameter()
    return spec_of(value)
