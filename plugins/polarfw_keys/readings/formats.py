"""The names that --format takes, and the value that the reader returns."""

import attrs

from polarfw.typing import Bits

BASES = {"binary": 2, "octal": 8, "decimal": 10, "hex": 16}
INTEGERS = ("uint16-le", "uint16-be", "uint32-le", "uint32-be", "uint64-le", "uint64-be")
FORMATS: tuple[str, ...] = (
    *("raw", "bits", "signs"),
    *BASES,
    *("binary-le", "octal-le", "hex-le"),
    *INTEGERS,
)


@attrs.frozen(eq=False)
class Readings:
    """The cells of a file, shaped (readings, cells), and a phrase that says how it was read."""

    cells: Bits = attrs.field(repr=False)  # they are secret
    how: str


class Unreadable(Exception):
    """Why a file is refused, and what to do about it. `read_readings` adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(f": {cause}" if line is None else f", line {line}: {cause}")


def quoted(text: str) -> str:
    """A short piece of a user's file, safe to print."""
    return repr(text[:24])
