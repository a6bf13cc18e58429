"""Reading users' files, whatever saved them."""

from __future__ import annotations

import codecs
import contextlib
import contextvars
import errno
import json
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TypeAlias

from polarfw._base.errors import InputError, RunError
from polarfw._base.sizes import MAX_INPUT_BYTES

PathLike: TypeAlias = str | os.PathLike[str]

STANDARD = "-"
"""The name of standard input, and of standard output."""
PENDING_OUTPUTS: contextvars.ContextVar[tuple[PathLike, ...]] = contextvars.ContextVar(
    "outputs", default=()
)
"""The files that the work in hand will replace, and so must not read."""

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
"""Byte-order marks. That of little-endian UTF-32 starts with UTF-16's."""


@contextlib.contextmanager
def file_errors(verb: str, path: PathLike) -> Iterator[None]:
    """Turn the system's refusal into an error that names the file."""
    try:
        yield
    except BrokenPipeError:  # the reader has gone, which is no fault of the file
        raise
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
        raise (RunError if full else InputError)(
            f"cannot {verb} {path}: {error.strerror or error}"
        ) from None


def located(path: PathLike) -> Path:
    """A user's path, in which `~` is their home."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is no file name")
    return Path(os.path.expanduser(path))  # noqa: PTH111


def refuse_same(
    out: PathLike,
    given: PathLike,
    fault: str = "is also an input, and would be lost; write to another file",
) -> None:
    """Refuse an output that is this input, under any name, even if it is still to be made."""
    if STANDARD not in (out, given):
        first, second = located(out), located(given)
        with contextlib.suppress(OSError, RuntimeError):
            unmade = not first.exists() and first.resolve() == second.resolve()
            if unmade or (first.is_file() and first.samefile(second)):
                raise InputError(f"{out} {fault}")


@contextlib.contextmanager
def reading(path: PathLike) -> Iterator[IO[bytes]]:
    """A user's file, or standard input."""
    for out in PENDING_OUTPUTS.get():
        refuse_same(out, path)
    if path == STANDARD:
        if sys.stdin is None:
            raise InputError("standard input is closed; give a file in place of -")
        yield sys.stdin.buffer
        return
    with file_errors("read", path):
        file = located(path).open("rb")
    with file:
        yield file


def read_bytes(path: PathLike, limit: int = MAX_INPUT_BYTES) -> bytes:
    """Read a whole file of at most `limit` bytes, or standard input for "-".

    Example:
        >>> from pathlib import Path
        >>> from polarfw.commands import read_bytes
        >>> _ = Path("note.txt").write_text("noon")
        >>> read_bytes("note.txt")
        b'noon'
    """
    with reading(path) as file, file_errors("read", path):
        size = 0 if path == STANDARD else os.fstat(file.fileno()).st_size
        data = b"" if size > limit else file.read((size or limit) + 1)
    if max(size, len(data)) > limit:
        raise InputError(f"{path} is past the limit of {limit >> 20} MB for such a file")
    return data


def decode_text(data: bytes, path: PathLike) -> str:
    """Decode text in UTF-8, UTF-16, UTF-32 or a Windows code page. Errors name `path`.

    Each line of the result ends with a line feed.

    Example:
        >>> from polarfw.commands import decode_text
        >>> decode_text("1;0".encode("utf-16"), "table.csv")
        '1;0'
    """
    encoding = json.detect_encoding(data) if data.startswith(_MARKS) else None
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[0:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Numbers and punctuation are the same in every Windows code page; only labels differ.
        text = "\0" if encoding else data.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a").lstrip("\ufeff")
    if re.search(r"[\x00-\x08]", text):
        raise InputError(f"{path} is not a text file, or is cut short; save it as plain text")
    return re.sub(r"\r*\n|\r", "\n", text)


def read_text(path: PathLike, limit: int = MAX_INPUT_BYTES) -> str:
    """A user's text file."""
    return decode_text(read_bytes(path, limit), path)
