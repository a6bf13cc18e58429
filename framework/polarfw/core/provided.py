"""What the core asks of this layer. The module follows `polarfw.core.services.Services`."""

import json

from polarfw._base.errors import InputError, PolarError
from polarfw._io.outputs import check_apart, replacing
from polarfw._io.text import PathLike
from polarfw._params.arguments import convert, create
from polarfw.core.code import Code
from polarfw.core.notebooks import html
from polarfw.core.specs import decoder, expand

__all__ = ["convert", "create", "decoder", "expand", "html", "save"]


def save(code: Code, path: PathLike) -> None:
    """Write a code, but never over results or a key."""
    try:
        code.scheme.create(code.scheme.parameters())
    except PolarError as error:
        raise InputError(
            f"this code cannot be saved, since a spec cannot name its parts ({error}); "
            "offer them through a plugin, or give a channel as a table"
        ) from None
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in code.record().items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    check_apart(path)
    with replacing(path) as file:
        file.write(text.encode())
