"""The optional members by which a class says how its specs are read and written.

This is the only place that looks for them. A parameter that has one of these names, or a member
of another type, is the class's own business and is left alone.
"""

from collections.abc import Callable

import attrs


@attrs.frozen
class SpecSyntax:
    """What a class may declare, each as a class attribute of the same name."""

    takes_path: bool = False
    """Whether all the text after the colon is one argument, commas and equals signs included."""
    alternatives: frozenset[str] = frozenset()
    """Parameters that say one thing in different units, so that setting one drops the others."""
    example: str = ""
    """Arguments with which `polarfw check` can make an instance."""


@attrs.frozen
class OwnSpelling:
    """What an instance may have, under these names, in place of a spec made from its fields."""

    spec: str | None = None
    """Its whole spec."""
    as_parameter: Callable[[], object] | None = None
    """A method that gives its form in JSON, where that is no spec."""


def spec_syntax(cls: type) -> SpecSyntax:
    """What a class declares about its specs."""
    takes_path = _member(cls, cls, "takes_path")
    alternatives = _member(cls, cls, "alternatives")
    example = _member(cls, cls, "example")
    if not isinstance(alternatives, tuple | list | set | frozenset):
        alternatives = ()
    return SpecSyntax(
        takes_path=isinstance(takes_path, int) and bool(takes_path),
        alternatives=frozenset(name for name in alternatives if isinstance(name, str)),
        example=example if isinstance(example, str) else "",
    )


def own_spelling(value: object) -> OwnSpelling:
    """How an instance writes itself, if it does."""
    spec = _member(value, type(value), "spec")
    as_parameter = _member(value, type(value), "as_parameter")
    return OwnSpelling(
        spec=spec if isinstance(spec, str) else None,
        as_parameter=as_parameter if callable(as_parameter) else None,
    )


def _member(owner: object, cls: type, name: str) -> object:
    member = getattr(owner, name, None)
    if member is not None and attrs.has(cls):
        field = attrs.fields_dict(cls).get(name)
        if field is not None and field.init:
            return None
    return member
