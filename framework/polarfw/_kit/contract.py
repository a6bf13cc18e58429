"""From a name, a class or an object to the checks of its kind."""

from __future__ import annotations

import attrs

from polarfw._base.errors import InputError, brief, unknown
from polarfw._design.api import scheme as find_scheme
from polarfw._kit.channels import channel_outcomes
from polarfw._kit.decoders import decoder_outcomes
from polarfw._kit.outcomes import Outcome
from polarfw._kit.polarizers import polarizer_outcomes
from polarfw._kit.schemes import scheme_outcomes
from polarfw._params.arguments import parse_arguments
from polarfw._params.components import create
from polarfw._params.dotted_names import amend
from polarfw._params.kinds import KINDS
from polarfw._params.registry import registry
from polarfw._params.spec_members import spec_syntax
from polarfw.core import specs
from polarfw.core.code import Scheme


def check_plugin(plugin: object, /, **parameters: object) -> list[Outcome]:
    """Try each part of the contract on a scheme, a channel, a polarizer or a decoder.

    Args:
        plugin: An installed name or spec, a class, or an object.
        parameters: Its parameters. With none, a class's `example` arguments are taken.

    Returns:
        An outcome for each check. They end at a failure that would make the rest fail too.

    Example:
        >>> from polarfw.testing import check_plugin
        >>> [each.name for each in check_plugin("bsc", p=0.2) if each.passed]
        ['shapes', 'seeding', 'likelihoods', 'memory', 'shortcuts', 'upgraded', 'degraded']
    """
    return outcomes(kind_of(plugin), plugin, parameters)


def check_scheme(scheme: str | type[Scheme], /, **parameters: object) -> list[Outcome]:
    """Test what a scheme claims, as `check_plugin` does.

    Args:
        scheme: Its name, or its class.
        parameters: The scheme's parameters, as `polarfw show` lists them. A channel may be a spec,
            such as "bsc:0.1".

    Example:
        >>> from polarfw.testing import check_scheme
        >>> all(outcome.passed for outcome in check_scheme("polar", n=64))
        True
    """
    return outcomes("scheme", scheme, parameters)


def assert_contract(scheme: object, /, **parameters: object) -> None:
    """Raise `AssertionError` with every check that a plugin fails, and what to mend.

    Args:
        scheme: A scheme, channel, polarizer or decoder: its name, its class or an object.
        parameters: Its parameters, for a name or a class.

    Example:
        >>> import polarfw
        >>> from polarfw.testing import assert_contract
        >>> assert_contract(polarfw.decoder("scl:4"))
    """
    failures = [each for each in check_plugin(scheme, **parameters) if not each.passed]
    if failures:
        raise AssertionError("\n".join(f"{each.name}: {each.detail}" for each in failures))


def kind_of(plugin: object) -> str:
    """Of several kinds with one name, a scheme's is taken, and then one that is not built in."""
    if not isinstance(plugin, str):
        shares = {k: sum(hasattr(plugin, m) for m in own) / len(own) for k, own in KINDS.items()}
        if shares[kind := max(shares, key=shares.__getitem__)] < 1:
            lacks = ", ".join(member for member in KINDS[kind] if not hasattr(plugin, member))
            cause = (
                f"as a {kind}, it lacks {lacks}" if shares[kind] else "it has none of their methods"
            )
            raise InputError(
                f"{brief(plugin)} is no scheme, channel, polarizer or decoder; {cause}"
            )
        return kind
    name, entries = plugin.partition(":")[0].strip().lower(), registry().entries
    kinds = [kind for kind in KINDS if name in entries[kind]]
    if not kinds and not registry().broken:
        raise unknown("plugin", name, sorted({name for own in entries.values() for name in own}))
    kinds.sort(key=lambda kind: kind != "scheme" and entries[kind][name].distribution == "polarfw")
    return kinds[0] if kinds else "scheme"


def outcomes(kind: str, plugin: object, parameters: dict[str, object]) -> list[Outcome]:
    """The checks of one kind."""
    if kind == "scheme":
        if isinstance(plugin, Scheme):
            return scheme_outcomes(attrs.evolve(plugin, **parameters) if parameters else plugin)  # type: ignore[misc]
        return scheme_outcomes(find_scheme(plugin, **parameters))  # type: ignore[arg-type]
    if isinstance(plugin, str) and ":" not in plugin:
        plugin = registry().find(kind, plugin.strip().lower())
    if isinstance(plugin, type):
        example = spec_syntax(plugin).example
        plugin = create(plugin, parameters or parse_arguments(plugin, example))
    elif parameters:
        plugin = amend(plugin, parameters, kind)
    if kind == "channel":
        return channel_outcomes(specs.channel(plugin))  # type: ignore[arg-type]
    if kind == "polarizer":
        return polarizer_outcomes(specs.polarizer(plugin))  # type: ignore[arg-type]
    return decoder_outcomes(specs.decoder(plugin))  # type: ignore[arg-type]
