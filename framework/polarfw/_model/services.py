"""What the core asks of this layer. The module follows `polarfw.core.services.Services`."""

from polarfw._model.arguments import convert
from polarfw._model.files.outputs import check_apart, replacing
from polarfw._model.files.text import PathLike
from polarfw._model.specs import decoder, expand

__all__ = ["convert", "decoder", "expand", "write"]


def write(path: PathLike, text: str) -> None:
    """Write a file, but never over results or a key."""
    check_apart(path)
    with replacing(path) as file:
        file.write(text.encode())
