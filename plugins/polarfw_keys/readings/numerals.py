"""From words to cells: which base they are in, how wide they are, and in which byte order."""

import math
import re

import attrs
import numpy as np

from polarfw.typing import Array
from polarfw_keys.readings.dumps import Dump
from polarfw_keys.readings.formats import BASES, INTEGERS, Readings, Unreadable
from polarfw_keys.readings.values import MANY_ONES, byte_order, from_bytes, from_numbers
from polarfw_keys.readings.words import Words, is_number

_PREFIXES = {"binary": "0b", "octal": "0o", "hex": "0x"}
_DIGITS = {"binary": "[01]+", "octal": "[0-7]+", "hex": "[0-9a-f]+"}


def from_words(dump: Dump, format: str | None, kind: str) -> Readings:
    """All the words as one reading. `kind` names their source, such as "dump"."""
    words = dump.words
    words.check(lambda word: word != "*", "stands for lines that are left out; dump it with -v")
    words.check(is_number, "is no number; correct it, or keep only the reading in the file")
    name = format or _notation(dump)
    base = name.removesuffix("-le")
    if name == "bits" and all(re.fullmatch("[01]+", word) for word in words.distinct):
        return _from_digits(words, format, kind)
    if name == "bits" and _all_match(words, "0[xb]0*[01]"):
        words = attrs.evolve(words, distinct=[word[-1] for word in words.distinct])
    if name in INTEGERS and not _all_match(words, r"[\d.e+-]+"):
        raise Unreadable(f"--format {name} is for decimal words; give --format hex-le or hex")
    if base not in _DIGITS:
        source = f"a {kind}" if _all_match(words, r"[+-]?[01](\..*)?") else f"a decimal {kind}"
        return from_numbers(words.numbers()[None], format, source)
    little = dump.little if format is None else name.endswith("-le")
    data, size = _bytes(words, base, dump.size, little, stated=format is not None)
    source = f"{'an' if base == 'octal' else 'a'} {base} {kind}"
    byte_format = None if format is None else "raw"  # a stated base means eight cells to a byte
    found = from_bytes(data[None, : len(data) - dump.padding], byte_format, source)
    if size > 1:
        return attrs.evolve(found, how=f"{found.how}, in words with the {byte_order(bool(little))}")
    return found


def _all_match(words: Words, pattern: str) -> bool:
    return all(map(re.compile(pattern).fullmatch, words.distinct))


def _notation(dump: Dump) -> str:
    """The one format that fits the words. If several do, the file is refused."""
    words = dump.words
    widths = {len(word) for word in words.distinct}
    if any(re.search(r"[.+-]", word) for word in words.distinct):
        return "decimal"
    if _all_match(words, "0b[01]+") and (widths != {4} or len(words.indices) > 4):
        return "binary"
    if _all_match(words, "0o[0-7]+"):
        return "octal"
    if _all_match(words, "[01]+"):
        return _notation_of_bits(dump, widths)
    if not _all_match(words, r"\d+"):
        return "hex"
    octal = _all_match(words, "[0-7]+")
    if len(widths) == 1 and octal and dump.from_od and widths <= {3, 6, 11, 22}:
        return "octal"
    if dump.size and widths == {2 * dump.size} and not (dump.size == 1 and _is_unlikely_hex(words)):
        return "hex"
    padded = any(len(word) > 1 and word[0] == "0" for word in words.distinct)
    widest = max(widths)
    unlike_decimal = padded or widest > 20 or widths in ({2}, {4}, {8}, {16})
    whole_bytes = all(width % 2 == 0 for width in widths) and unlike_decimal
    if whole_bytes and not (octal and widths == {6}) and not _is_unlikely_hex(words):
        return "hex"
    if widest <= 2 or widest > 22 or (padded and len(widths) > 1 and not octal):
        raise Unreadable(
            "no number has a letter, so their base is not certain; give --format hex or "
            "--format decimal. If they are measurements, turn each into bits first"
        )
    wide = octal and max(int(word, 8) for word in words.distinct) > 255
    if octal and (padded or not wide):
        options = "octal-le or --format hex" if wide else "octal or --format decimal"
        raise Unreadable(
            f"no number has an 8 or a 9, so their base is not certain; give --format {options}"
        )
    return "decimal"


def _notation_of_bits(dump: Dump, widths: set[int]) -> str:
    """Words of 0 and 1 are cells as they stand, unless they have lost their leading zeros."""
    words = dump.words
    if dump.size and widths == {2 * dump.size}:
        return "hex"
    if dump.size and widths == {8 * dump.size}:
        return "binary"
    if len(widths) == 1:
        return "bits"
    lengths = np.array([len(word) for word in words.distinct], np.int32)[words.indices]
    inner = len(np.unique(lengths[:-1]))
    if any(len(word) > 1 and word[0] == "0" for word in words.distinct):
        if inner <= 2 and (max(widths) > 3 or inner == 1):
            return "bits"
    elif inner == 1 and max(widths) not in (8, 16, 32):
        return "bits"
    elif 3 < max(widths) <= 8 and inner > 1 and len(lengths) >= 16:
        return "binary"
    raise Unreadable(
        "its groups of 0 and 1 differ in length; give --format bits if each digit is a cell, or "
        "--format binary if each group is a number that has lost its leading zeros"
    )


def _is_unlikely_hex(words: Words) -> bool:
    """Whether this many hex digits would lack a letter with a probability under 10^-6.

    Cells with few ones seldom make a letter, so the chance depends on their share of ones.
    """
    counts = np.bincount(words.indices).tolist()
    digits = sum(n * len(word) for n, word in zip(counts, words.distinct, strict=True))
    ones = sum(n * int(w, 16).bit_count() for n, w in zip(counts, words.distinct, strict=True))
    share = ones / (4 * digits)
    letter = share * (1 - (1 - share) ** 2)
    return digits * math.log1p(-letter) < math.log(1e-6)


def _joined(pieces: list[bytes], indices: Array) -> Array:
    if len({len(piece) for piece in pieces}) == 1:
        return np.frombuffer(b"".join(pieces), np.uint8).reshape(len(pieces), -1)[indices].ravel()
    parts = np.array_split(indices, len(indices) // 65536 + 1)
    data = b"".join(b"".join([pieces[index] for index in part.tolist()]) for part in parts)
    return np.frombuffer(data, np.uint8)


def _from_digits(words: Words, format: str | None, kind: str) -> Readings:
    cells = _joined([word.encode() for word in words.distinct], words.indices) - np.uint8(ord("0"))
    ones = np.count_nonzero(cells)
    pairs = _all_match(words, "0[01]") and ones > 0
    if pairs or (ones >= MANY_ONES and _all_match(words, "(?:0[01])++")):
        # These are bytes of 0 and 1, in hexadecimal or in binary.
        step = 8 if _all_match(words, "0{7}[01]") else 2
        return from_bytes(cells[None, step - 1 :: step], format, f"a {kind}")
    return Readings(cells[None], f"a {kind} of {len(cells)} cells, as 0 and 1")


def _bytes(
    words: Words, base: str, size: int | None, little: bool | None, stated: bool
) -> tuple[Array, int]:
    """The bytes, and how many of them make a word. A long run of hex digits counts as bytes."""
    prefix = _PREFIXES[base]
    pattern = re.compile(f"(?:{prefix})?{_DIGITS[base]}")
    words.check(pattern.fullmatch, f"is no {base} number, and values with signs are never bytes")
    bare = [word.removeprefix(prefix) for word in words.distinct]
    widths = {len(word) for word in bare}
    widest = max(widths)
    padded = any(len(word) > 1 and word[0] == "0" for word in bare)
    if base == "hex" and not (little and widest <= 16):
        even = all(width % 2 == 0 for width in widths)
        if widest > 16 or (even and (widest not in (4, 8, 16) or len(words.indices) == 1)):
            return _run_of_bytes(words, stated), 1
        if even and little is False and (padded or size):
            return _run_of_bytes(words, stated=True), 1 if widest == 2 or not stated else 2
    bits = max(int(word, BASES[base]).bit_length() for word in bare)
    if base != "octal":
        bits = widest * (4 if base == "hex" else 1)
    elif len(widths) == 1 and widest > 4:
        bits = max(bits, 3 * widest - 2)
    if bits > 64:
        raise Unreadable("a number has more than 64 bits; write each byte as a number of its own")
    size = max(size or 1, next(each for each in (1, 2, 4, 8) if bits <= 8 * each))
    last = words.distinct[words.indices[-1]]
    short_end = base == "hex" and padded and size > 1 and len(last) % 2 == 0
    if len(widths) > 1 and len(last) >= widest:  # a longer last word, such as a checksum
        short_end = False
    if base != "octal" and len(widths) > 1 and (padded or (size > 1 and not stated)):
        usual = len(bare[np.bincount(words.indices).argmax()])
        if padded or (usual <= 2 and len(bare) > 2 and sum(len(word) > 2 for word in bare) == 1):
            words.check(
                lambda word: (
                    len(word.removeprefix(prefix)) == usual or (short_end and word == last)
                ),
                f"has not the {usual} digits of the other numbers; correct it",
            )
    if size > 1 and little is None:
        raise Unreadable(
            f"its words have {8 * size} bits, and their byte order is not certain; give "
            f"--format {base}-le for the lowest byte first, as on ARM, RISC-V and x86, "
            f"or --format {base} for the digits as they are written"
        )
    pieces = [
        int(word, BASES[base]).to_bytes(
            len(word) // 2 if short_end else size, "little" if little else "big"
        )
        for word in bare
    ]
    return _joined(pieces, words.indices), size


def _run_of_bytes(words: Words, stated: bool) -> Array:
    words.check(
        lambda word: len(word) % 2 == 0,
        "has an odd number of digits, so one is lost, such as a leading zero; print each byte "
        "with two digits, or with a space after it",
    )
    pieces = [bytes.fromhex(word.removeprefix("0x")) for word in words.distinct]
    if not stated:
        lengths = np.array([len(piece) for piece in pieces], np.int32)[words.indices]
        if len(np.unique(lengths[:-1])) > 1 or lengths[-1] > lengths[0]:
            raise Unreadable(
                "its runs of hex digits differ in length, so some may be lost or be no cells; "
                "if all are bytes with two digits each, give --format hex"
            )
    return _joined(pieces, words.indices)
