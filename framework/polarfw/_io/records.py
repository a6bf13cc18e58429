"""Records from files: parsed, checked for their format version, and given their types."""

from __future__ import annotations

import base64
import functools
import json
import math
import re
from typing import Any, NoReturn, TypeVar

from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import MAX_INPUT_BYTES
from polarfw._io.text import PathLike, read_text
from polarfw._params.parameters import Record

T = TypeVar("T")
MAX_DEPTH = 32


def parse_record(text: str, place: str) -> Record:
    """One JSON object."""

    def refuse(constant: str) -> NoReturn:
        raise InputError(f"{place} holds {constant}, which is not a finite number")

    def finite(number: str) -> float:
        return value if math.isfinite(value := float(number)) else refuse(brief(number))

    try:
        record = json.loads(text, parse_constant=refuse, parse_float=finite)
    except json.JSONDecodeError as error:
        line = f", line {error.lineno}" if "\n" in text else ""
        unfinished = error.pos >= len(text.rstrip()) or "Unterm" in error.msg
        cut = "; is it cut short?" if unfinished else ""
        raise InputError(
            f"{place}{line}, column {error.colno}: not valid JSON ({error.msg}){cut}"
        ) from None
    except RecursionError:
        raise InputError(f"{place} is nested more than {MAX_DEPTH} deep") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{place}: {brief(error)}") from None
    if not isinstance(record, dict):
        raise InputError(f"{place} holds {brief(record)}, where a JSON object belongs")
    check_depth(record, place)
    return record


def read_record(path: PathLike, newest: int, limit: int = MAX_INPUT_BYTES) -> Record:
    """Read a JSON object whose field `format` is from 1 to `newest`, from at most `limit` bytes.

    Example:
        >>> from pathlib import Path
        >>> from polarfw.commands import read_record
        >>> _ = Path("own.json").write_text('{"format": 1, "bits": 8}')
        >>> read_record("own.json", newest=1)
        {'format': 1, 'bits': 8}
    """
    record = parse_record(read_text(path, limit), str(path))
    check_format(record, newest, str(path))
    return record


def parse_toml(text: str, path: PathLike) -> Record:
    """One TOML document."""
    import tomllib

    # The parser takes quadratic time on a key of very many parts.
    if re.search(r"(?:\.[ \t]*[\w\"'-]+[ \t]*){40}", text):
        raise InputError(f"{path} is nested too deeply")
    try:
        try:
            data = tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # a word processor's quotes and spaces
            data = tomllib.loads(text.translate({0x201C: '"', 0x201D: '"', 0xA0: " "}))
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        message = f"{path} is not valid TOML: {error}"
        if "\\" in text:
            message += "; write a Windows path with / or in 'single quotes'"
        raise InputError(message) from None
    check_depth(data, str(path))
    return data


def check_depth(value: object, place: str) -> None:
    """Refuse data nested more deeply than any real file is."""
    level = [value]
    for _ in range(MAX_DEPTH):
        items = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level = [item for group in items for item in group if type(item) in (dict, list)]
    if level:
        raise InputError(f"{place} is nested more than {MAX_DEPTH} deep")


def check_format(record: Record, newest: int, place: str) -> None:
    """Refuse a record with no format version, or one from a later release."""
    if "format" not in record:
        raise InputError(f"{place} has no format version, so polarfw did not write it")
    version = record["format"]
    if type(version) is not int or version < 1:
        raise InputError(
            f"{place} has no format version, but {brief(json.dumps(version))} in its place; "
            f"polarfw writes a whole number there, such as {newest}"
        )
    if version > newest:
        raise InputError(
            f"{place} has format {version}, newer than the {newest} that this polarfw reads; "
            "upgrade polarfw"
        )


def structure(record: object, cls: type[T], place: str) -> T:
    """A record as an attrs class. A fault is named by its path in the file."""
    import cattrs

    try:
        return _converter().structure(record, cls)  # type: ignore[no-any-return]
    except (cattrs.BaseValidationError, TypeError, ValueError, AttributeError) as error:
        faults = cattrs.transform_error(error)
        raise InputError(f"{place}: {brief(faults[0].replace('@ $.', 'at '), 200)}") from None


@functools.cache
def _converter() -> Any:
    import cattrs

    def strict(value: object, kind: type) -> object:
        if type(value) is not kind and (kind, type(value)) != (float, int):
            raise TypeError
        return value

    def integers(value: object, _: object) -> object:
        if type(value) is not list or set(map(type, value)) - {int}:
            raise TypeError
        return value

    def from_base64(value: object, _: object) -> bytes:
        if type(value) is not str:
            raise TypeError
        return base64.b64decode(value, validate=True)

    converter = cattrs.Converter()
    converter.register_structure_hook(bytes, from_base64)
    for kind in (int, float, str, bool):
        converter.register_structure_hook(kind, strict)
    converter.register_structure_hook_func(lambda kind: kind == list[int], integers)
    return converter
