"""A reading from text: a log, a table, a dump, or plain numbers."""

import ast
import contextlib
import re
import warnings

import attrs
import numpy as np

from polarfw import InputError
from polarfw.commands import decode_text
from polarfw_keys.readings import layout, tables
from polarfw_keys.readings.containers import check_no_pickle, check_no_text_container
from polarfw_keys.readings.dumps import MARKED_ADDRESS, Dump, has_addresses, read_dump
from polarfw_keys.readings.formats import Readings, Unreadable, quoted
from polarfw_keys.readings.logs import Block, find_block, without_comments, without_declaration
from polarfw_keys.readings.numerals import from_words
from polarfw_keys.readings.values import from_bytes
from polarfw_keys.readings.words import split_words

MAX_TEXT_BYTES = 64 << 20
_PRINTABLE = bytes([*range(9, 14), *range(32, 127)])
_HEAD = 1 << 20  # the bytes of a file that are tested for being text
_BETWEEN_ROWS = re.compile(r"[\]}]\s*+,?\s*+[\[{]")
_NOTHING = Readings(np.empty((1, 0), np.uint8), "nothing")


def as_text(data: bytes, path: str) -> str | None:
    """The file as text, or None if it is raw bytes.

    Raw cells are almost never printable, while a log may have a few bytes that are not.
    """
    head = data[:_HEAD]
    decodes = _decodes(head, path)
    if not (decodes or _is_printable(head, 0.9)):
        # Zero bytes between the digits are those of UTF-16 or UTF-32.
        if re.search(rb"(?:[0-9a-fA-Fx,;: \t\r\n.+-]\0{0,3}+){128}", head):
            raise Unreadable(
                "it mixes numbers as text with other bytes, or is cut short; save the numbers "
                "alone as plain text. If it is all raw cells, give --format raw"
            )
        return None
    if len(data) > MAX_TEXT_BYTES:
        raise Unreadable(
            f"it is past the limit of {MAX_TEXT_BYTES >> 20} MB for text; give raw bytes"
        )
    if decodes:
        with contextlib.suppress(InputError):
            return decode_text(data, path)
    return re.sub(r"\r*\n|\r", "\n", data.decode("latin-1"))


def _decodes(head: bytes, path: str) -> bool:
    """Whether it is text. Cells seldom pass for Unicode, so that needs fewer ASCII characters."""
    try:
        text = decode_text(head, path)
    except InputError:
        return False
    unicode = b"\0" in head or "\ufffd" not in head.decode(errors="replace")[:-1]
    plain = re.sub(r"[^\0-\x7f]", "\0", text.replace("\u2212", "-").replace("\xa0", " "))
    return _is_printable(plain.encode(), 0.5 if unicode else 0.9)


def _is_printable(data: bytes, share: float) -> bool:
    others = len(data.translate(None, _PRINTABLE))
    return others == 0 or (len(data) > 64 and others <= (1 - share) * len(data))


def from_text(text: str, format: str | None, column: str | None) -> Readings:
    check_no_text_container(text)
    if column is None and (data := _bytes_literal(text)) is not None:
        check_no_pickle(data)
        if len(data) >= 16 and not data.translate(None, _PRINTABLE):  # as hexlify and readline give
            return from_text(re.sub(r"\r\n?", "\n", data.decode()), format, None)
        return from_bytes(np.frombuffer(data, np.uint8)[None], format, "a Python literal")
    text = without_comments(text)
    if column is not None:
        return _from_table(tables.parse_table(text), format, column)
    block = find_block(without_declaration(text))
    if not block.text:
        return _NOTHING
    if table := _with_header(block):
        return _from_table(table, format, None)
    found = _from_block(block, format)
    if block.skipped:
        lines = "1 line" if block.skipped == 1 else f"{block.skipped} lines"
        return attrs.evolve(found, how=f"{found.how}, without {lines} of text")
    return found


def _bytes_literal(text: str) -> bytes | None:
    """The value of a Python bytes literal, or None if the text does not start as one."""
    if not re.match(r"""\s*b['"]""", text):
        return None
    with warnings.catch_warnings(), contextlib.suppress(SyntaxError, ValueError):
        warnings.simplefilter("error")
        if re.fullmatch(r"""b(['"])(?:(?!\1)[^\\\n]|\\.)*+\1""", text.strip()):
            return bytes(ast.literal_eval(text.strip()))
    raise Unreadable("this is not one whole bytes literal of Python; write the bytes themselves")


def _with_header(block: Block) -> tables.Table | None:
    """The block as a table, if its first line or the one above names its columns."""
    lines = [line for line in block.text[:_HEAD].split("\n", 64)[:64] if line]
    if re.match(rf"\s*{MARKED_ADDRESS}", lines[0]):
        return None
    delimiter = tables.delimiter_of(lines[-1] if len(lines) < 3 else lines[1])
    rows = [tables.fields(line, delimiter) for line in lines]
    if tables.is_header(rows[0], rows[1:]):
        table = tables.parse_table(block.text, block.first_line)
        return table if table.names else None
    names = tables.fields(block.heading, delimiter)
    is_title = len(names) > 2 and not any(names[1:])
    if len(names) == len(rows[0]) > 1 and (delimiter or len(names) < 8) and not is_title:
        if not tables.is_header(names, rows):
            raise Unreadable(
                f"{quoted(block.heading)} is neither a header nor a row of numbers; correct it",
                block.first_line - 1,
            )
        return tables.Table(block.text.split("\n"), block.first_line, delimiter, len(names), names)
    return None


def _from_table(table: tables.Table, format: str | None, column: str | None) -> Readings:
    columns = tables.pick_columns(table, column)
    words = split_words(table.text_of(columns), table.first_line)
    if not words.distinct:
        return _NOTHING
    if format is None and table.width == 1:
        layout.check_no_gaps(words, 0)
    found = layout.split_readings(from_words(Dump(words), format, "table"), words)
    return attrs.evolve(found, how=f"{found.how}, from {table.describe(columns)}")


def _from_block(block: Block, format: str | None) -> Readings:
    text = block.text
    if re.match(r"\s*(\d{4}-\d\d-\d\d[ T,;\t]|\d\d:\d\d:\d\d(\.\d+)?[ ,;\t]+\w)", text):
        raise Unreadable("its lines start with a date or a time; give --column for the cells")
    if has_addresses(text):
        if not re.match(rf"\s*{MARKED_ADDRESS}|\w+ ", text):
            tables.check_no_empty_cells(text, block.first_line, format is not None)
        dump = read_dump(text, block.first_line, format)
        if format is None and dump.size is None:
            layout.check_alike_columns(dump.words)
        found = from_words(dump, format, "dump")
        if re.match(rf"\s*{MARKED_ADDRESS}", text) or dump.from_od:
            return found
        return layout.split_readings(found, dump.words)
    if _BETWEEN_ROWS.search(text):  # the rows are in brackets, wherever lines end
        text = _BETWEEN_ROWS.sub("\n", text.replace("\n", " "))
    if ";" in text and re.match(r"\s*[+-]?\d+,\d[\deE+-]*;[+-]?\d+,\d", text):
        text = text.replace(",", ".")
    tables.check_no_empty_cells(text, block.first_line, format is not None)
    words = split_words(text, block.first_line)
    if format is None:
        layout.check_alike_columns(words)
    found = from_words(Dump(words), format, "list")
    if format is None:
        layout.check_no_gaps(words, block.skipped)
    return layout.split_readings(found, words)
