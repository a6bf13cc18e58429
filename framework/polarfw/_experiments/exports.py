"""Results as a spreadsheet, and a code's frozen set for other libraries."""

import csv
import io
import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from polarfw._base.errors import InputError
from polarfw._base.wording import printable
from polarfw._io.outputs import is_stream, replacing
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw._records.tabulation import rows_of
from polarfw.core.code import Code
from polarfw.core.roles import Role

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""What a terminal would obey: controls other than tab and line feed, and changes of direction."""


def export_results(records: Sequence[Record], path: PathLike) -> None:
    """Write a CSV row for each point and receiver, in UTF-8. A file gets a byte-order mark."""
    rows = [row for record in records for row in rows_of(record)]
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([map(_cell, names), *(map(_cell, map(row.get, names)) for row in rows)])
    encoding = "utf-8" if is_stream(path) else "utf-8-sig"  # spreadsheets need the mark
    with replacing(path) as file:
        file.write(text.getvalue().encode(encoding, errors="backslashreplace"))


def _cell(value: object) -> object:
    """Text that a spreadsheet would take for a formula, a number or a date gets an apostrophe.

    Control characters are spelt out, since any CSV may be printed on a terminal.
    """
    if value is None or isinstance(value, int | float):
        return value
    text = value if isinstance(value, str) else json.dumps(value)
    risky = re.match(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n]|[\d\s.,:/%eE+-]+$", text)
    text = _CONTROLS.sub(lambda found: printable(found[0]), text)
    return "'" + text if risky else text


def export_frozen(code: Code, path: PathLike) -> None:
    """Write a sequence whose best indices are the code's unfrozen ones.

    A `.pc` file is AFF3CT's form, most reliable first. A `.csv` is Sionna's `rank;index`, least
    reliable first. Within the frozen and the unfrozen indices, the order is just the index.
    """
    blocks = [block for chain in code.sets.values() for block in chain.blocks]
    if len(blocks) != 1:
        raise InputError(
            f"this {code.scheme.name} code has several blocks, levels or users; "
            "these formats hold one"
        )
    frozen = blocks[0].where(Role.FIXED, Role.PUBLIC, Role.PARITY, Role.ARGMAX, Role.SAMPLED)
    order = np.argsort(~frozen, kind="stable").tolist()
    suffix = Path(path).suffix.lower()
    if suffix == ".pc":
        text = f"{len(order)}\nawgn\n*\n{' '.join(map(str, order[::-1]))}\n"
    elif suffix == ".csv" or is_stream(path):
        text = "".join(f"{rank};{index}\n" for rank, index in enumerate(order))
    else:
        raise InputError(f"cannot write a frozen set to {path}; end the name in .pc or .csv")
    with replacing(path) as file:
        file.write(text.encode())
