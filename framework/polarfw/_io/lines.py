"""Files of JSON lines, read a line at a time so that their size does not matter."""

import io
import itertools
import json
import re
from collections.abc import Callable, Iterator
from typing import IO, cast

from polarfw._base.errors import InputError
from polarfw._io.text import PathLike, decode_text, file_errors, reading

MAX_LINE = 256 << 20
_START = '{"format":'


def whole_lines(
    file: IO[bytes], path: PathLike, note: Callable[[str], None] | None = None
) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, and its place. A torn last one is only told to `note`."""
    lines = itertools.chain(_lines(file, path), [("", "")])
    for (line, place), (following, _) in itertools.pairwise(lines):
        if following or not _is_torn(line):
            yield line, place
        elif note is not None:
            note(f"{place} is cut short, and was passed over")


def holds_code(path: PathLike) -> bool:
    """Whether a file is a saved code and not results, by its content or else by its name."""
    with reading(path) as file:
        for line, _ in _lines(file, path):
            if found := re.search(r'"(partitions|frame_errors)"\s*:', line):
                return found[1] == "partitions"
    return str(path).lower().endswith(".json")


def _lines(file: IO[bytes], path: PathLike) -> Iterator[tuple[str, str]]:
    with file_errors("read", path):
        source = cast(io.BufferedReader, file)
        start = source.peek(4)[:4]
        if start and not any(start):
            raise InputError(f"{path} is not a text file")
        encoding = json.detect_encoding(start)
        # Latin-1 keeps every byte, so each line can be tried as UTF-8 and as a code page.
        narrow = encoding.startswith("utf-8")
        text = io.TextIOWrapper(source, "latin-1" if narrow else encoding, "replace")
        try:
            for number, raw in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
                place = f"{path}, line {number}"
                if len(raw) > MAX_LINE:
                    raise InputError(f"{place} is past the limit of {MAX_LINE >> 20} MB")
                # After a crash, some file systems pad a file with zeros.
                line = raw.rstrip("\0\x1a\ufffd\n\t ")
                if narrow and not line.isascii():
                    line = decode_text(line.encode("latin-1"), place)
                if line := line.lstrip("\ufeff").strip():
                    yield line, place
        finally:
            if not source.closed:
                text.detach()  # the file is the caller's to close


def _is_torn(line: str) -> bool:
    """Whether a line is the start of one record, with nothing wrong but its missing end."""
    if not _START.startswith(line[: len(_START)]):
        return False
    try:
        json.loads(line)
    except json.JSONDecodeError as error:
        last_word = re.fullmatch(r"[\w.+\\-]{0,12}", line[error.pos :])
        return "Unterminated" in error.msg or bool(last_word and "Extra" not in error.msg)
    except (ValueError, RecursionError):
        pass
    return False
