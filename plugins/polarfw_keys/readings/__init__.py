"""Readings from files. A misread file gives a key with few secrets, so none is guessed at."""

import attrs

from polarfw import InputError
from polarfw.typing import Bits
from polarfw_keys.readings import files

__all__ = ["FORMATS", "Readings", "read_readings"]

FORMATS = ("raw", "bits", "signs", "binary", "hex", "decimal")


@attrs.frozen(eq=False)
class Readings:
    """The cells of a file, shaped (readings, cells), and a phrase that says how it was read."""

    cells: Bits
    how: str


def read_readings(path: str, *, format: str | None = None, column: str | None = None) -> Readings:
    """Read a file of cells."""
    if format is not None or column is not None:
        raise InputError(f"{path} is read by its form alone; drop --format and --column")
    cells = files.read_readings(path)
    return Readings(cells, f"{cells.shape[1]} cells")
