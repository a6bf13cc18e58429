"""Settings as people type them: with spaces around the sign, or as if they were flags."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Sequence

import click

from polarfw._base.errors import InputError, brief
from polarfw._params.parameters import parameter_fields
from polarfw._params.registry import registry

_NAME = r"[A-Za-z_][\w.]*"


def joined(arguments: Iterable[str]) -> list[str]:
    """The arguments, with `n = 64`, `n= 64` and `n =64` made one each."""
    words: list[str] = []
    for word in arguments:
        last = words[-1] if words else ""
        sign = re.fullmatch(_NAME, last) and word.startswith("=") and not os.path.lexists(word)
        value = re.fullmatch(f"{_NAME}=", last) and not re.match(rf"--|{_NAME}\s*=", word)
        if sign or value:
            words[-1] += word
        else:
            words.append(word)
    return words


def named_values(pairs: Sequence[str]) -> dict[str, str]:
    """Read NAME=VALUE arguments, as the built-in commands do.

    Args:
        pairs: The arguments. Spaces around the sign do no harm.

    Returns:
        The values as text, by name.

    Example:
        >>> from polarfw.commands import named_values
        >>> named_values(["n=1024", "bob", "=", "bsc:0.1"])
        {'n': '1024', 'bob': 'bsc:0.1'}
    """
    values: dict[str, str] = {}
    for pair in joined(pairs):
        name, equals, value = pair.partition("=")
        if not equals or not (name := name.strip()):
            raise InputError(f"{brief(pair)!r} is not NAME=VALUE; write it as in n=1024")
        if name in values:
            raise InputError(f"{name} is given twice; keep one")
        values[name] = value.lstrip()
    return values


def check_flags(command: click.Command, arguments: Sequence[str]) -> None:
    """Refuse a parameter that is given as a flag, and show how to set it."""
    options = {flag: p for p in command.params if isinstance(p, click.Option) for flag in p.opts}
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if word == "--":
            return
        if not (found := re.fullmatch(r"(--?([A-Za-z][\w.-]*))(?:=(.*))?", word)):
            continue
        flag, name, value = found[1], found[2].lower().replace("-", "_"), found[3] or following
        if flag in ("-h", "--help") or (
            flag in options and not (options[flag].is_flag and re.fullmatch(r"[\d.e^-]*\d", value))
        ):
            continue
        if not found[3] and re.match(rf"$|--|{_NAME}=", value):
            value = ""
        if (mend := _setting(name, value, arguments)) is not None:
            raise InputError(f"{name} is a parameter, which takes no dashes; write {mend}")


def _setting(name: str, value: str, arguments: Sequence[str]) -> str | None:
    """How to set a parameter of the scheme that the arguments name, or else of any."""
    entries = registry().entries
    named = [s for word in arguments if (s := word.partition("/")[0]) in entries["scheme"]]
    for kind in entries:
        for owner in named[:1] if kind == "scheme" and named else entries[kind]:
            for field in parameter_fields(entries[kind][owner].cls):
                if field.name == name.partition(".")[0]:
                    given = brief(value, 200) or ("true" if field.default is False else "VALUE")
                    if kind == "scheme":
                        return shlex.quote(f"{name}={given}")
                    return f"it in the {kind}'s spec, as in {owner}:{name}={given}"
    return shlex.quote(f"{name}={value}") if re.match(r"(eve_)?decoder\.", name) else None
