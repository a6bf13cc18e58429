"""From numbers to cells. Nothing here knows how the numbers were written."""

import numpy as np

from polarfw.typing import Array
from polarfw_keys.readings.formats import INTEGERS, Readings, Unreadable

# This many ones all fall on the lowest bit of their bytes by chance less than once in 10^14.
MANY_ONES = 16

_MEASUREMENTS = "these are measurements, not cells"
_QUANTIZE = "turn each into bits first"


def from_bytes(rows: Array, format: str | None, source: str) -> Readings:
    """Cells from bytes: eight from each, unless each byte is plainly one cell."""
    if format in ("bits", "signs"):
        return from_numbers(rows.view(np.int8) if format == "signs" else rows, format, source)
    if format is None and rows.size >= 16 and rows.min() != rows.max():
        _check_no_wide_cells(rows)
        if rows.max() == 1:
            if np.count_nonzero(rows) < MANY_ONES:
                raise Unreadable(
                    "every byte is 0 or 1; give --format bits if each is one cell, "
                    f"or --format {'raw' if source == 'a raw file' else 'hex'} if each is eight"
                )
            how = f"{source} of {rows.shape[1]} cells, one in each byte"
            return Readings(rows.copy(), how)
        if _holds_only(rows, 1, 255):
            return from_numbers(rows.view(np.int8), "signs", source)
    how = f"{source} of {rows.shape[1]} bytes, highest bit first"
    return Readings(np.unpackbits(rows, axis=1), how)


def from_numbers(rows: Array, format: str | None, source: str) -> Readings:
    """Cells from a row of numbers for each reading: bits, signs, bytes or wider words."""
    count = rows.shape[1]
    if not np.isfinite(rows).all():
        raise Unreadable("a value is missing or infinite, and every cell needs one; read it again")
    if format in (None, "bits") and _holds_only(rows, 0, 1):
        return Readings(rows.astype(np.uint8), f"{source} of {count} cells, as 0 and 1")
    if format in (None, "signs") and _holds_only(rows, 1, -1):
        how = f"{source} of {count} signs, with +1 as 0 and -1 as 1"
        return Readings((rows < 0).astype(np.uint8), how)
    if format in ("bits", "signs"):
        pair = "0 or 1" if format == "bits" else "+1 or -1"
        raise Unreadable(f"--format {format} needs every value to be {pair}; drop it")
    if rows.min(initial=0) < 0:
        raise Unreadable(
            f"{_MEASUREMENTS}, since some are negative; {_QUANTIZE}. "
            "If they are signed bytes, save them unsigned"
        )
    if rows.dtype.kind == "f" and (rows != np.floor(rows)).any():
        raise Unreadable(f"{_MEASUREMENTS}, since some have fractions; {_QUANTIZE}")
    if format in INTEGERS:
        return _from_integers(rows, format, source)
    if format not in (None, "decimal"):
        raise Unreadable(f"--format {format} does not fit {source}; drop it")
    largest = int(rows.max(initial=0))
    if largest > 255:
        bits = max(16, 1 << (largest.bit_length() - 1).bit_length())
        if rows.dtype.kind == "u" and rows.itemsize < 8:
            bits = 8 * rows.itemsize
        if bits > 64:
            raise Unreadable("a value has more than 64 bits; write the cells as bytes")
        raise Unreadable(
            f"values above 255 are no bytes. If they are words of memory, give --format "
            f"uint{bits}-le for the lowest byte first, or --format uint{bits}-be for the highest. "
            f"If they are measurements, {_QUANTIZE}"
        )
    data = rows.astype(np.uint8, order="C")
    if format is None and _is_clustered(data):
        raise Unreadable(
            "the values lie close together, as measurements do and bytes of cells do not; "
            f"{_QUANTIZE}. If they are bytes, give --format decimal"
        )
    return from_bytes(data, "raw", source)


def _from_integers(rows: Array, format: str, source: str) -> Readings:
    bits, little = int(format[4:6]), format.endswith("-le")
    if int(rows.max(initial=0)) >> bits:
        raise Unreadable(f"a value has more than {bits} bits, so --format {format} does not fit")
    if rows.dtype.kind == "f" and int(rows.max(initial=0)) >> (np.finfo(rows.dtype).nmant + 1):
        raise Unreadable("floating point has rounded the words' lowest bits; save them as integers")
    words = rows.astype(f"{'<' if little else '>'}u{bits // 8}", order="C")
    how = f"{source} of {rows.shape[1]} words of {bits} bits, {byte_order(little)}"
    return Readings(np.unpackbits(words.view(np.uint8), axis=1), how)


def byte_order(little: bool) -> str:
    return "lowest byte first" if little else "highest byte first"


def _holds_only(values: Array, first: int, second: int) -> bool:
    return bool(((values == first) | (values == second)).all())


def _check_no_wide_cells(rows: Array) -> None:
    """`tofile` and `fwrite` leave an integer or a float for each cell, with no header."""
    for kind in ("f8", "f4", "i8", "i4", "i2"):
        for dtype in (np.dtype(f"<{kind}"), np.dtype(f">{kind}")):
            if rows.shape[1] % dtype.itemsize:
                continue
            values = np.ascontiguousarray(rows).view(dtype).ravel()
            with np.errstate(invalid="ignore"):  # cells may spell a signalling NaN
                wide = all(
                    _holds_only(v, 0, 1) or _holds_only(v, 1, -1) for v in (values[:64], values)
                )
            if wide and np.count_nonzero(values) >= MANY_ONES // 2:
                raise Unreadable(
                    f"each cell seems to fill a number of {dtype.itemsize} bytes; save them as a "
                    ".npy array or as text. If the bytes are packed cells, give --format raw"
                )


def _is_clustered(data: Array) -> bool:
    """Whether the values vary far less than bytes of independent cells with their share of ones."""
    sample = data[:1, : 1 << 16]
    if len(np.unique(sample)) < 3:
        return False
    ones = float(np.unpackbits(sample).mean())
    variance = ones * (1 - ones) * sum(4**place for place in range(8))
    return sample.size * min(ones, 1 - ones) >= 16 and float(sample.var()) < variance / 3
