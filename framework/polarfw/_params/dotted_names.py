"""Dotted names, such as `channel.ebn0`, which set one part of a parameter."""

from collections.abc import Mapping

from polarfw._base.errors import InputError, brief, unknown
from polarfw._params.arguments import parse_arguments
from polarfw._params.components import create, is_product
from polarfw._params.kinds import KINDS
from polarfw._params.parameters import parameter_fields, parameter_values, plain
from polarfw._params.registry import registry
from polarfw._params.spec_members import spec_syntax


def amend(spec: object, changes: Mapping[str, object], likely: str = "channel") -> object:
    """A channel, polarizer or decoder with some of its parameters set anew.

    Its name is first looked for among those of the `likely` kind.
    """
    if isinstance(spec, str) and not is_product(spec):
        name, _, arguments = spec.strip().partition(":")
        name = name.strip().lower()
        kind = next((k for k in (likely, *KINDS) if name in registry().entries[k]), likely)
        cls = registry().find(kind, name)
        values: dict[str, object] = {**parse_arguments(cls, arguments)}
    elif parameter_fields(cls := type(spec)) and hasattr(cls, "name"):
        values = parameter_values(spec)
    else:
        raise InputError(f"{brief(plain(spec))} has no parameters of its own; give it whole")
    # Alternatives say the same thing in different units, so a new one replaces the old.
    alternatives = spec_syntax(cls).alternatives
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
