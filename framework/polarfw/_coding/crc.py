"""Cyclic redundancy checks. A CRC is known by its generator polynomial, leading term included."""

from __future__ import annotations

import difflib
import functools
import re

import numpy as np

from polarfw._base.arrays import Array, Bits, Mask
from polarfw._base.errors import InputError, brief
from polarfw._coding.crc_catalogue import ALIASES, CATALOGUE, Entry
from polarfw.core.chain import crc_width
from polarfw_kernels import crc_columns, syndromes

NAMED = {
    **{"crc6": 0x61, "crc11": 0xE21, "crc16": 0x11021},  # 3GPP TS 38.212
    **{"crc24a": 0x1864CFB, "crc24b": 0x1800063, "crc24c": 0x1B2B117},
    **{"crc7": 0x89, "crc8": 0x19B, "crc10": 0x633, "crc12": 0x180F, "crc15": 0xC599},
    **{"crc24": 0x1B2B117, "crc32": 0x104C11DB7},
}
_KNOWN = {
    polynomial: name
    for name, polynomial in [*NAMED.items(), *(entry[:2] for entry in CATALOGUE[::-1])]
}
"""The first name of each polynomial that has one."""


def crc_polynomial(given: int | str) -> int:
    """The generator polynomial of a CRC, with its top term.

    Args:
        given: A width (`16`), a name (`"crc24c"`, `"CRC-16/XMODEM"`, `"MODBUS"`), or a polynomial
            in hexadecimal, top term included (`"0x11021"`).

    Returns:
        The polynomial, whose bit i is the coefficient of x^i.

    Example:
        >>> from polarfw.sets import crc_polynomial
        >>> hex(crc_polynomial("CRC-8/SMBUS"))
        '0x107'
    """
    key = _key(given)
    if (name := "crc" + key.lstrip("0")) in NAMED:
        return NAMED[name]
    if entry := _entry(given):
        return entry.polynomial
    widths = sorted({crc_width(polynomial) for polynomial in NAMED.values()})
    mend = (
        f"give a width ({', '.join(map(str, widths))}), a name such as crc24c or crc-16/xmodem, "
        "or a polynomial of degree 1 to 32 with both end terms, such as 0x11021"
    )
    if re.fullmatch(r"0x[0-9a-f]{1,9}", key):
        polynomial = int(key, 16)
        if 2 < polynomial < 1 << 33 and polynomial & 1:
            return polynomial
        mend = _lookalike(polynomial) or mend
    elif re.fullmatch(r"[1-9][0-9]{1,9}", key) and (number := int(key)) > 64:
        if number in _KNOWN:  # Python and TOML read a bare 0x11021 as a number
            return number
        mend = f"a number is a width, so put a polynomial in quotes, as in '0x{number:X}'"
        if hint := _lookalike(number):
            mend += f"; {hint}"
    elif near := difflib.get_close_matches(f"crc-{key[:40]}", [e.name for e in CATALOGUE], 1, 0.8):
        mend = f"did you mean {near[0]}? Or {mend}"
    raise InputError(f"crc={brief(given)} is not known; {mend}")


def crc_notes(polynomial: int, given: object = None) -> list[str]:
    """How a CRC may differ from the one that was meant. `given` is what the user wrote."""
    width = crc_width(polynomial)
    if polynomial not in _KNOWN and (hint := _lookalike(polynomial)):
        written = given if _key(given).startswith("0x") else f"0x{polynomial:X}"
        bits = "bits" if width > 1 else "bit"
        return [
            f"crc={written} has {width} check {bits}, since its highest "
            f"bit is read as the top term; {hint}"
        ]
    # A width, or a name as 5G writes it, does not refer to the catalogue.
    if re.fullmatch(r"\d+|crc11|crc16", str(given).strip().lower()):
        return []
    if (entry := _entry(given)) is None:
        return []
    if entry.polynomial != polynomial:
        if polynomial != NAMED.get("crc" + _key(given)):
            return []
        return [
            f"crc={given} is the polynomial 0x{polynomial:X}, as crc={width} is, but in the CRC "
            f"catalogue that name means 0x{entry.polynomial:X}; for that one, give crc={entry.name}"
        ]
    if entry.plain:
        return []
    return [
        f"crc={given} takes only the polynomial 0x{polynomial:X} ({width} check bits), without "
        f"the initial value, reflection or final XOR of {entry.name}; it catches errors as well, "
        "but its check bits differ from that CRC's"
    ]


def _key(name: object) -> str:
    return re.sub(r"[-_/ ]", "", str(name).lower()).removeprefix("crc")


def _entry(name: object) -> Entry | None:
    key = _key(name)
    key = next((_key(full) for alias, full in ALIASES.items() if _key(alias) == key), key)
    return next((entry for entry in CATALOGUE if _key(entry.name) == key), None)


def _lookalike(number: int) -> str | None:
    """What a number would mean in the other notations for a polynomial, and how to ask for that."""
    for polynomial in sorted(_KNOWN, key=lambda each: crc_width(each) % 8 != 0):  # bytes first
        name, width = _KNOWN[polynomial], crc_width(polynomial)
        if form := _other_notations(number, width).get(polynomial):
            return (
                f"it looks like {name} {form}; for that CRC's {width} check bits, "
                f"give crc=0x{polynomial:X}"
            )
    width = -(-number.bit_length() // 4) * 4
    meanings = _other_notations(number, width) if width in (8, 16, 24, 32) else {}
    options = [f"crc=0x{each:X} if it is written {form}" for each, form in meanings.items()]
    return f"for {width} check bits, give {', or '.join(options)}" if options else None


def _other_notations(number: int, width: int) -> dict[int, str]:
    """The polynomials of that width that the number stands for in the other notations."""
    if number >> width:
        return {}
    meanings = {
        1 << width | int(f"{number:0{width}b}"[::-1], 2): "in reversed form",
        2 * number + 1: "in Koopman's form",
        1 << width | number: "without its top term",
    }
    return {each: form for each, form in meanings.items() if each & 1 and each >> width}


def crc_bits(bits: Bits, polynomial: int) -> Bits:
    """Compute CRCs. The first bit is the highest term, and the register starts at 0.

    Args:
        bits: The messages, as uint8 shaped (frames, bits).
        polynomial: The polynomial, top term included.

    Returns:
        The check bits, shaped (frames, width).

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import crc_bits
        >>> crc_bits(np.uint8([[1, 0, 1]]), 0b1011)
        array([[1, 0, 0]], dtype=uint8)
    """
    sums = syndromes(bits, _columns(bits.shape[1], polynomial))
    shifts = np.arange(crc_width(polynomial), dtype=np.uint32)[::-1]
    return (sums[:, None] >> shifts & 1).astype(np.uint8)


def parity_checks(payload: Mask, check: Mask, polynomial: int) -> Array:
    """A uint32 for each index. Those of a valid block's set bits XOR to 0."""
    columns = np.zeros(len(payload), np.uint32)
    if not check.any():
        return columns
    columns[payload] = _columns(int(payload.sum()), polynomial)
    columns[check] = 1 << np.arange(crc_width(polynomial), dtype=np.uint32)[::-1]
    return columns


_columns = functools.lru_cache(16)(crc_columns)
