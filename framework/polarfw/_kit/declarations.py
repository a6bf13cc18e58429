"""The checks of how a plugin states its capabilities, whatever its kind."""

import contextlib
from collections.abc import Container

from polarfw._base.errors import InputError
from polarfw._kit.outcomes import BreachError, Outcome, attempt
from polarfw.core.declarations import Capabilities, ignored_members
from polarfw.core.scheme_capabilities import SchemeCapabilities


def declaration_faults(kind: type[Capabilities], plugin: object) -> list[Outcome]:
    """A failed outcome if the plugin's declaration cannot be read, and otherwise none."""

    def read() -> str:
        try:
            kind.of(plugin)
        except InputError as error:
            raise BreachError(error) from None
        if _has_unmarked_declaration(plugin):
            raise BreachError(
                "`capabilities` is not marked, so polarfw does not read it",
                "make it a method with @polarfw.declares above it",
            )
        return "the declaration can be read"

    outcome = attempt("capabilities", read, f"follow help({kind.__name__})")
    return [] if outcome.passed else [outcome]


def scheme_declaration_faults(scheme: object) -> list[Outcome]:
    """The same for a scheme."""

    def read() -> str:
        try:
            SchemeCapabilities.of(scheme)
        except InputError as error:
            raise BreachError(error) from None
        return "the declaration can be read"

    outcome = attempt("capabilities", read, "follow help(polarfw.SchemeCapabilities)")
    return [] if outcome.passed else [outcome]


def refuse_ignored(
    kind: type[Capabilities], plugin: object, names: Container[str] | None = None
) -> None:
    """Raise `BreachError` if a released member, among `names` if given, cannot be used."""
    for name, fault in ignored_members(kind, plugin).items():
        if names is None or name in names:
            raise BreachError(fault, "correct it, or put @property above it if it is a method")


def _has_unmarked_declaration(plugin: object) -> bool:
    """Whether a plain member named `capabilities` gives such a value. Any other is the plugin's."""
    with contextlib.suppress(Exception):
        member = plugin.capabilities  # type: ignore[attr-defined]
        return isinstance(member() if callable(member) else member, Capabilities)
    return False
