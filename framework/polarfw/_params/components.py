"""Making objects from parameters and from specs such as `scl:8,rule=minsum`.

The two belong together: a spec gives parameters, and a parameter may itself be a spec.
"""

import re
from collections.abc import Mapping
from typing import ClassVar, TypeVar

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.errors import InputError, brief, unknown
from polarfw._base.sizes import MAX_USERS
from polarfw._params.arguments import check_class, checked_value, parse_arguments
from polarfw._params.kinds import KINDS, SetOfChannels
from polarfw._params.parameters import name_of, parameter_fields
from polarfw._params.registry import registry
from polarfw._params.spec_members import spec_syntax
from polarfw._params.values import split_list

T = TypeVar("T")

PRODUCT_SIGN = re.compile(r"\+(?=\s*[a-z][\w-]*:)")
"""A plus between two specs, as against one in a number such as 1e+3."""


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
        # Users pass specs, so the annotated types would only bury the names in `help`.
        cls.__init__.__annotations__ = {}

    def __attrs_post_init__(self) -> None:
        for field in parameter_fields(type(self)):
            value = convert(type(self), field.name, getattr(self, field.name))
            object.__setattr__(self, field.name, value)
        self.validate()

    def validate(self) -> None:
        """Raise `InputError` for parameters that do not fit together."""

    def set_defaults(self, **values: object) -> None:
        """From `validate`, fill in parameters whose defaults depend on others."""
        self.settle(**values)

    # Released names, listed in polarfw._released.

    def settle(self, **values: object) -> None:
        """The released name of `set_defaults`. That calls this, so an override of it counts."""
        for name, value in values.items():
            object.__setattr__(self, name, value)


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
    """One parameter's value, of its type and within its range, with any specs in it read."""
    return checked_value(cls, name, value, from_spec)


def from_spec(kind: str, spec: object) -> object:
    """The channel, polarizer or decoder that a spec names. An object of that kind passes.

    A channel may also be a transition table, or a product `A+B`.
    """
    if kind != "channel":
        return from_single_spec(kind, spec)
    if isinstance(spec, np.ndarray | list | tuple) or str(spec).lstrip().startswith("["):
        return registry().find(kind, defaults.TABLE_CHANNEL)(spec)
    if isinstance(spec, str) and is_product(spec):
        return _product_channel(PRODUCT_SIGN.split(spec))
    return from_single_spec(kind, spec)


def from_single_spec(kind: str, spec: object) -> object:
    """The object that one `NAME:ARG,name=value` names. An object of that kind passes."""
    if not isinstance(spec, str):
        if not isinstance(spec, type) and all(hasattr(spec, member) for member in KINDS[kind]):
            return spec
        raise InputError(f"{brief(spec)} is no {kind}; `polarfw list` shows the specs")
    name, _, arguments = spec.strip().partition(":")
    cls = registry().find(kind, name.strip().lower())
    try:
        return create(cls, parse_arguments(cls, arguments))
    except InputError as error:
        if spec_syntax(cls).takes_path:  # its errors already name the file
            raise
        raise InputError(f"in {brief(spec)}, {error}") from None


def is_product(spec: str) -> bool:
    """Whether a spec is `A+B`. A plus among the members of a set belongs to one of them."""
    if not PRODUCT_SIGN.search(spec):
        return False
    if not _names_set(spec):
        return True
    return bool(PRODUCT_SIGN.search(re.sub(r"\[.*\]", "", split_list(spec)[0])))


def _names_set(spec: str) -> bool:
    entry = registry().entries["channel"].get(spec.partition(":")[0].strip().lower())
    return entry is not None and issubclass(entry.cls, SetOfChannels)


def _product_channel(specs: list[str]) -> object:
    if len(specs) > MAX_USERS:
        raise InputError(f"{len(specs)} inputs are past the limit of {MAX_USERS} users")
    if any(map(_names_set, specs)):
        raise InputError(
            "a set of channels cannot be a part of a product, which needs one table; "
            "list the products, as in any:[bsc:0.2+bec:0.6,bec:0.6+bsc:0.2]"
        )
    parts = [from_single_spec("channel", spec) for spec in specs]
    if (join := registry().product_channel) is None:
        raise InputError("A+B needs the plugin of built-in channels; see `polarfw list`")
    return join(parts=parts)
