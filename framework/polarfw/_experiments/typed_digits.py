"""Numbers of a TOML file whose digits matter: `0b1011` as taps is not 11, nor `0x07` a width."""

import re
from typing import Any

from polarfw._io.records import parse_toml
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record

_PREFIXED = re.compile(r"(?<=[=\[,\s])0[xob][0-9a-fA-F_]+(?=[\s,\]}#]|$)(?![ \t]*=)")
_WIDEST = 64
"""A `crc` up to this number is read as a width."""


def parse_as_typed(text: str, path: PathLike) -> Record:
    """One TOML document, with such values of `convolution` and `crc` as the text that was typed."""
    data = parse_toml(text, path)
    typed: list[str] = []

    def marked(match: re.Match[str]) -> str:
        typed.append(match[0])
        return f"{len(typed) - 1}.0"

    # The parser keeps no spellings. In a second copy, each such number is its place in `typed`.
    copy = _PREFIXED.sub(marked, text)
    return dict(_restored(data, parse_toml(copy, path), typed, "")) if typed else data


def _restored(value: Any, marked: Any, typed: list[str], key: str) -> Any:
    if isinstance(value, dict):
        pairs = zip(value.items(), marked.values(), strict=True)
        return {name: _restored(item, mark, typed, name) for (name, item), mark in pairs}
    if isinstance(value, list):
        return [_restored(item, mark, typed, key) for item, mark in zip(value, marked, strict=True)]
    was_prefixed = isinstance(value, int) and isinstance(marked, float)
    if was_prefixed and (key == "convolution" or (key == "crc" and value <= _WIDEST)):
        return typed[int(marked)]
    return value
