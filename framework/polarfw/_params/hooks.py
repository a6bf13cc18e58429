"""The hooks through which a plugin adds classes. Each class has a `name` that users type."""

from collections.abc import Iterable, Sequence

import pluggy

hookspec = pluggy.HookspecMarker("polarfw")
hookimpl = pluggy.HookimplMarker("polarfw")


@hookspec
def polarfw_schemes() -> Iterable[type] | None:
    """Subclasses of `Scheme`."""


@hookspec
def polarfw_channels() -> Iterable[type] | None:
    """Classes that follow `Channel`."""


@hookspec(firstresult=True)
def polarfw_product_channel(parts: Sequence[object]) -> object:
    """The channel `A+B`, from its parts. Only the plugin of built-in channels has this hook."""


@hookspec
def polarfw_polarizers() -> Iterable[type] | None:
    """Classes that follow `Polarizer`."""


@hookspec
def polarfw_decoders() -> Iterable[type] | None:
    """Classes that follow `Decoder`."""


@hookspec
def polarfw_commands() -> Iterable[object] | None:
    """Click commands or groups, for the command line. It is called only when one is looked for."""
