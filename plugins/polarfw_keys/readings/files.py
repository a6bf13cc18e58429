"""A reading from a file: raw bytes, a hex dump, text of 0 and 1, or a NumPy array.

A file that is misread gives a key with few secrets. So whatever is not plainly cells is refused.
"""

import contextlib
import re

import numpy as np

from polarfw import InputError
from polarfw.commands import decode_text, read_array, read_bytes
from polarfw.typing import Array, Bits

MAX_BYTES = 256 << 20
_PACKED = rb"\x1f\x8b\x08|PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x89PNG|\x89HDF|MATLAB 5"
_COMMENT = r"\s*(//|#(?![A-Z/0]+[!?]?[,;]))"  # but not a spreadsheet's #N/A
_HEX = "[0-9a-fA-F]"

Lines = list[tuple[int, str]]


def read_readings(path: str) -> Bits:
    """The readings of a file, one in each row. A byte's highest bit is its first."""
    data = read_bytes(path, MAX_BYTES)
    if re.match(_PACKED, data):
        raise InputError(f"{path} is an archive or a container, not cells; take the reading out")
    if data.startswith(b"\x93NUMPY"):
        bits = _from_array(read_array(data, path), path)
    elif (text := _as_text(data, path)) is None:
        bits = np.unpackbits(np.frombuffer(data, np.uint8))[None]
    else:
        bits = _joined(_from_text(text, path))
    if not bits.size:
        raise InputError(f"{path} holds no reading")
    return bits


def _from_array(array: Array, path: str) -> Bits:
    rows = np.atleast_2d(array.squeeze())
    if rows.ndim == 2 and rows.dtype.kind != "c":
        if ((rows == 0) | (rows == 1)).all():
            return rows.astype(np.uint8)
        if ((rows >= 0) & (rows < 256) & (rows == np.floor(rows))).all():
            return np.unpackbits(rows.astype(np.uint8), axis=1)
    raise InputError(f"{path} must hold bits or bytes, with a row for each reading")


def _as_text(data: bytes, path: str) -> str | None:
    """Raw cells are almost never printable. A log may have a few bytes that are not."""
    texts = [data.decode("latin-1")]
    with contextlib.suppress(InputError):
        texts.insert(0, decode_text(data, path))
    for text in texts:
        plain = sum(map(len, re.findall(r"[ -~\s]+", text, re.ASCII)))
        if plain >= 0.9 * len(text) and (plain == len(text) or len(text) > 64):
            return text
    return None


def _joined(rows: list[Bits]) -> Bits:
    """Lines are parts of one reading, unless long rows or columns are near copies of each other."""
    if len({len(row) for row in rows}) == 1 and len(rows) > 1:
        for table in (np.array(rows), np.array(rows).T):
            if len(table) > 1 and table.shape[1] >= 256:
                unrelated = 2 * table.mean() * (1 - table.mean())
                if (table[1:] != table[0]).mean() < 0.6 * unrelated:
                    return np.ascontiguousarray(table)
    return np.concatenate([np.empty(0, np.uint8), *rows])[None]


def _from_text(text: str, path: str) -> list[Bits]:
    """The bits of each line."""
    numbered = enumerate(text.replace("\xa0", " ").split("\n"), 1)
    lines = [(k, t.strip()) for k, t in numbered if t.strip() and not re.match(_COMMENT, t)]
    if lines and re.fullmatch(f":{_HEX}{{10,}}", lines[0][1]):
        raise InputError(f"{path} is Intel HEX; convert it to raw bytes, as objcopy -O binary does")
    if all(re.fullmatch(r"""[01\s,;"'\[\]]*""", line) for _, line in lines):
        return [_digits(line) for _, line in lines]
    bodies, swapped = _without_addresses(lines, path)
    rows = [re.sub(r"""\\x|[,;:"'\[\]{}-]""", " ", body).split() for _, body in bodies]
    words = [word for row in rows for word in row]
    if bodies != lines and all(re.fullmatch("[01]{8}", word) for word in words):
        return [_digits("".join(row)) for row in rows]
    if _are_decimal(words):
        bits = _from_array(np.array(words, float), path)[0]
        return np.split(bits, np.cumsum([len(row) for row in rows])[:-1] * len(bits) // len(words))
    bare = [[re.sub("^0[xX]", "", word) for word in row] for row in rows]
    lengths = [len(word) for row in bare for word in row if word == "0" or word[:1] != "0"]
    unpadded = len(lengths) == len(words) and lengths.count(1) > 1 and max(lengths) <= 2
    found = []
    for (number, _), row in zip(bodies, bare, strict=True):
        data = bytearray()
        for word in row:
            if not re.fullmatch(f"({_HEX}{{2}})+", digits := word.zfill(2 * unpadded)):
                raise InputError(
                    f"{path}, line {number}: {word[:20]!r} is neither bits nor bytes in "
                    "hexadecimal; give two digits for each byte, and nothing else"
                )
            data += bytes.fromhex(digits)[:: -1 if swapped and len(word) == 4 else 1]
        found.append(np.unpackbits(np.frombuffer(data, np.uint8)))
    return found


def _digits(line: str) -> Bits:
    return np.frombuffer(re.sub("[^01]", "", line).encode(), np.uint8) - ord("0")


def _are_decimal(words: list[str]) -> bool:
    """Sixteen bytes in hexadecimal are almost never without a letter."""
    plain = all(re.fullmatch(r"\d{1,3}|\d+\.\d*|\d+\.?\d*[eE]\+\d+", word) for word in words)
    return plain and len(words) >= 16 and any(len(word) != 2 for word in words)


def _without_addresses(lines: Lines, path: str) -> tuple[Lines, bool]:
    """A dump's lines start with an address, and may end with the bytes as text.

    Also says whether the dump is of od or hexdump, which print a word's second byte first.
    """
    first = lines[0][1]
    plain = bool(re.match(rf"0{{6,8}}\s+({_HEX}{{2}}|{_HEX}{{4}})\b", first))
    if not (plain or re.match(rf"(0[xX])?{_HEX}{{4,}}:\s", first) or _count_up(lines)):
        return lines, False
    bodies = []
    for number, line in lines:
        if line == "*":
            raise InputError(f"{path}, line {number}: this dump leaves out lines; make it with -v")
        framed = plain or (re.search(r"\s\|.{1,32}\|$", line) and " |" in line[40:])
        rest = re.sub(r"^[^\s,;]+[\s,;]*", "", line)
        bodies.append((number, re.split(r"\s[|>]" if framed else r"\s\s(?!\w\w( |$))", rest)[0]))
    return bodies, plain


def _count_up(lines: Lines) -> bool:
    """Whether the lines start with numbers that rise evenly, as addresses and row numbers do."""
    starts = [re.match(r"(\w+):?[\s,;]+\S", line) for _, line in lines[:8]]
    for base in (16, 10):
        with contextlib.suppress(ValueError):
            steps = set(np.diff([int(start[1] if start else "", base) for start in starts]))
            if len(starts) > 3 and len(steps) == 1 and min(steps) > 0:
                return True
    return False
