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


def join_settings(arguments: Iterable[str]) -> list[str]:
    """The arguments, with `n = 64`, `n= 64`, `n =64` and `p1=[0.5, 0.4]` made one each."""
    words: list[str] = []
    for word in arguments:
        last = words[-1] if words else ""
        is_sign = re.fullmatch(_NAME, last) and word.startswith("=") and not os.path.lexists(word)
        is_value = re.fullmatch(f"{_NAME}=", last) and not re.match(rf"--|{_NAME}\s*=", word)
        in_list = re.match(f"{_NAME}=", last) and last.count("[") > last.count("]")
        is_item = in_list and (last.endswith(("[", ",")) or word.startswith(("]", ",")))
        if is_sign or is_value or (is_item and not word.startswith("--")):
            words[-1] += word
        else:
            words.append(word)
    return words


def named_values(pairs: Sequence[str]) -> dict[str, str]:
    """Read NAME=VALUE arguments as text, by name. Spaces around the sign do no harm.

    Example:
        >>> from polarfw.commands import named_values
        >>> named_values(["n=1024", "bob", "=", "bsc:0.1"])
        {'n': '1024', 'bob': 'bsc:0.1'}
    """
    values: dict[str, str] = {}
    for pair in join_settings(pairs):
        name, equals, value = pair.partition("=")
        name = name.strip()
        if not equals or not name:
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
        found = re.fullmatch(r"(?P<flag>--?(?P<name>[A-Za-z][\w.-]*))(?:=(?P<value>.*))?", word)
        if not found or found["flag"] in ("-h", "--help"):
            continue
        value = found["value"] or following
        if option := options.get(found["flag"]):
            # A switch takes no number, so `--leakage 0.01` means the parameter of that name.
            is_switch_with_number = option.is_flag and re.fullmatch(r"[\d.e^-]*\d", value)
            if not is_switch_with_number:
                continue
        if not found["value"] and re.match(rf"--|{_NAME}=", following):
            value = ""  # The next word is another option or setting.
        name = found["name"].lower().replace("-", "_")
        mend = _how_to_set(name, value, arguments)
        if mend is not None:
            raise InputError(f"{name} is a parameter, which takes no dashes; write {mend}")


def _how_to_set(name: str, value: str, arguments: Sequence[str]) -> str | None:
    """What to write in place of a flag, or None if no plugin has a parameter of its name.

    If the arguments name a scheme, no other scheme's parameters count.
    """
    entries = registry().entries
    targets = [word.partition("/")[0] for word in arguments]
    named_schemes = [target for target in targets if target in entries["scheme"]]
    for kind in entries:
        owners = list(entries[kind])
        if kind == "scheme" and named_schemes:
            owners = named_schemes[:1]
        for owner in owners:
            for field in parameter_fields(entries[kind][owner].cls):
                if field.name == name.partition(".")[0]:
                    given = brief(value, 200) or ("true" if field.default is False else "VALUE")
                    if kind == "scheme":
                        return shlex.quote(f"{name}={given}")
                    return f"it in the {kind}'s spec, as in {owner}:{name}={given}"
    if name.startswith(("decoder.", "eve_decoder.")):
        return shlex.quote(f"{name}={value}")
    return None
