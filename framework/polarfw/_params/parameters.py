"""Value classes whose attrs fields are their parameters, and their `KIND:ARG,name=value` specs."""

import functools
import json
import typing
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeAlias

import attrs
import numpy as np

from polarfw.core.services import services

Record: TypeAlias = dict[str, Any]
"""A JSON object, as results and saved codes hold them."""
Field: TypeAlias = "attrs.Attribute[object]"
annotations: Callable[[type], Mapping[str, object]] = functools.cache(typing.get_type_hints)
"""The annotated type of each field of a class."""


def param(
    default: object = attrs.NOTHING,
    doc: str = "",
    *,
    low: float | None = None,
    high: float | None = None,
) -> Any:
    """Declare a parameter: its default, its line in `polarfw show`, and its closed range.

    Values are converted to the field's annotated type, so a default may be a spec.

    Args:
        default: The default. Without one, users must give a value.
        doc: A line of help.
        low: The least value.
        high: The greatest value.

    Returns:
        A field for an attrs class.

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
    return attrs.field(default=default, metadata={"doc": doc, "low": low, "high": high})


class Component:
    """The base of attrs classes that users name and set: schemes, channels and the like.

    Example:
        >>> import attrs
        >>> import polarfw
        >>> from polarfw.channels import Component
        >>> @attrs.frozen
        ... class Link(Component):
        ...     channel: polarfw.Channel = polarfw.param("bsc:0.1")
        >>> Link("bec:0.5").channel
        Bec(p=0.5)
    """

    __slots__ = ()
    name: ClassVar[str]

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        cls.__init__.__annotations__ = {}  # users pass specs, and the types would bury the names

    def __attrs_post_init__(self) -> None:
        for field in parameter_fields(type(self)):
            value = services().convert(type(self), field.name, getattr(self, field.name))
            object.__setattr__(self, field.name, value)
        self.validate()

    def validate(self) -> None:
        """Raise `InputError` for parameters that do not fit together."""

    def settle(self, **values: object) -> None:
        """From `validate`, fill in parameters whose defaults depend on others.

        Args:
            values: The new values, by parameter.
        """
        for name, value in values.items():
            object.__setattr__(self, name, value)


def parameter_fields(cls: type) -> tuple[Field, ...]:
    """The fields of a class that a user sets."""
    return tuple(field for field in attrs.fields(cls) if field.init) if attrs.has(cls) else ()


def name_of(cls: type) -> str:
    """The name that users know a class by."""
    return str(getattr(cls, "name", cls.__name__))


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
