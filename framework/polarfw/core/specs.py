"""From a spec such as `scl:8,rule=minsum` to the object that it names."""

from __future__ import annotations

import functools
import re
from collections.abc import Hashable, Mapping
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.errors import InputError, brief, unknown
from polarfw._base.sizes import MAX_USERS
from polarfw._channels.product import product
from polarfw._params.arguments import create, parse_arguments
from polarfw._params.parameters import Component, parameter_fields, plain
from polarfw._params.registry import KINDS, registry
from polarfw._params.values import CONVERTERS
from polarfw.core.protocols import Channel, Decoder, Polarizer


def from_spec(kind: str, spec: object) -> object:
    """The channel, polarizer or decoder that a spec names. An object of that kind passes."""
    if not isinstance(spec, str):
        if not isinstance(spec, type) and all(hasattr(spec, member) for member in KINDS[kind]):
            return spec
        raise InputError(f"{brief(spec)} is no {kind}; `polarfw list` shows the specs")
    name, _, arguments = spec.strip().partition(":")
    cls = registry().find(kind, name.strip().lower())
    try:
        return create(cls, parse_arguments(cls, arguments))
    except InputError as error:
        if getattr(cls, "takes_path", False):
            raise
        raise InputError(f"in {brief(spec)}, {error}") from None


def amend(spec: object, changes: Mapping[str, object], likely: str = "channel") -> object:
    """A channel, polarizer or decoder with some of its parameters set anew.

    Its name is first looked for among those of the `likely` kind.
    """
    if isinstance(spec, str) and not re.search(r"\+\s*[a-z][\w-]*:", spec):
        name, _, arguments = spec.strip().partition(":")
        name = name.strip().lower()
        kind = next((k for k in (likely, *KINDS) if name in registry().entries[k]), likely)
        cls = registry().find(kind, name)
        values: dict[str, object] = {**parse_arguments(cls, arguments)}
    elif parameter_fields(cls := type(spec)) and hasattr(cls, "name"):
        values = {field.name: getattr(spec, field.name) for field in parameter_fields(cls)}
    else:
        raise InputError(f"{brief(plain(spec))} has no parameters of its own; give it whole")
    # Alternatives say the same thing in different units, so a new one replaces the old.
    alternatives = set(getattr(cls, "alternatives", ()))
    if alternatives & set(changes):
        values = {name: value for name, value in values.items() if name not in alternatives}
    return create(cls, {**values, **changes})


def expand(values: Mapping[str, object], base: Mapping[str, object]) -> dict[str, object]:
    """Fold dotted names such as `channel.ebn0` into their parameter, given or from `base`."""
    whole = {name: value for name, value in values.items() if "." not in name}
    parts: dict[str, dict[str, object]] = {}
    for dotted, value in values.items():
        name, dot, part = dotted.partition(".")
        if dot:
            parts.setdefault(name, {})[part] = value
    for name, changes in parts.items():
        if name not in base:
            raise unknown("parameter", name, base)
        likely = next((kind for kind in KINDS if name.endswith(kind)), "channel")
        try:
            whole[name] = amend(whole.get(name, base[name]), changes, likely)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return whole


def channel(spec: str | Channel | ArrayLike) -> Channel:
    """Make a channel.

    Args:
        spec: A spec such as "bsc:0.1", a transition table with a row for each input, or a
            `Channel`.

    Returns:
        The channel.

    Example:
        >>> import polarfw
        >>> polarfw.channel("bsc:0.1").table.tolist()
        [[0.9, 0.1], [0.1, 0.9]]
    """
    if isinstance(spec, np.ndarray | list | tuple) or str(spec).lstrip().startswith("["):
        return cast(Channel, registry().find("channel", "table")(spec))
    parts = re.split(r"\+(?=\s*[a-z][\w-]*:)", spec) if isinstance(spec, str) else [spec]
    if len(parts) > MAX_USERS:
        raise InputError(f"{len(parts)} inputs are past the limit of {MAX_USERS} users")
    return product([cast(Channel, from_spec("channel", part)) for part in parts])


def polarizer(spec: str | Polarizer) -> Polarizer:
    """The polarizer that a spec names.

    Args:
        spec: A name from `polarfw list` with any arguments, as in "tal-vardy:32", or a polarizer.

    Returns:
        The polarizer.

    Example:
        >>> import polarfw
        >>> polarfw.polarize(
        ...     "bsc:0.1", 8, polarizer=polarfw.polarizer("reed-muller")
        ... ).ranking.tolist()
        [7, 6, 5, 3, 4, 2, 1, 0]
    """
    return cast(Polarizer, from_spec("polarizer", spec))


def decoder(spec: str | Decoder) -> Decoder:
    """Make a decoder.

    Args:
        spec: A spec such as "scl:8,rule=minsum", or a `Decoder`.

    Returns:
        The decoder.

    Example:
        >>> import polarfw
        >>> polarfw.decoder("scl:8").size
        8
    """
    if isinstance(spec, str) and (known := _frozen_decoder(spec)) is not None:
        return known
    return cast(Decoder, from_spec("decoder", spec))


@functools.lru_cache(64)
def _frozen_decoder(spec: str) -> Decoder | None:
    """Parsing takes longer than decoding a short batch, so a decoder that is a value is kept."""
    made = from_spec("decoder", spec)
    is_value = isinstance(made, Component) and isinstance(made, Hashable)
    return cast(Decoder, made) if is_value and not getattr(made, "takes_path", False) else None


CONVERTERS.update({Channel: channel, Polarizer: polarizer, Decoder: decoder})
