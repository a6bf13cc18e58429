"""A reading from a file: raw bytes, a hex dump, text of 0 and 1, or a NumPy array."""

import contextlib
import re

import numpy as np

from polarfw import InputError
from polarfw.commands import decode_text, read_array, read_bytes
from polarfw.typing import Array, Bits

MAX_BYTES = 256 << 20


def read_readings(path: str) -> Bits:
    """The readings of a file, one in each row. A byte's highest bit is its first."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"\x93NUMPY"):
        bits = _from_array(read_array(data, path), path)
    elif (text := _as_text(data, path)) is None:
        bits = np.unpackbits(np.frombuffer(data, np.uint8))[None]
    else:
        bits = _from_text(text, path)[None]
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
    """Raw cells are almost never printable. Text is never taken for them: it has few secrets."""
    with contextlib.suppress(InputError):
        text = decode_text(data, path)
        plain = sum(map(len, re.findall(r"[ -~\s]+", text, re.ASCII)))
        if plain >= 0.9 * len(text) and (plain == len(text) or len(text) > 64):
            return text
    return None


def _from_text(text: str, path: str) -> Bits:
    numbered = enumerate(text.replace("\xa0", " ").split("\n"), 1)
    lines = [
        (k, line.strip())
        for k, line in numbered
        if line.strip() and not re.match(r"\s*(#|//)", line)
    ]
    digits = re.sub(r"""[\s,;"'\[\]]""", "", "".join(line for _, line in lines))
    if re.fullmatch("[01]*", digits):
        return np.frombuffer(digits.encode(), np.uint8) - ord("0")
    # A dump's lines start with an address, and may end with the bytes as text.
    colon = re.match(r"(0x)?[0-9a-f]{4,}:\s", lines[0][1], re.IGNORECASE)
    plain = re.match(r"0{6,8}\s+([0-9a-f]{2}|[0-9a-f]{4})\b", lines[0][1], re.IGNORECASE)
    data = bytearray()
    for number, line in lines:
        if line == "*":
            raise InputError(f"{path}, line {number}: this dump leaves out lines; make it with -v")
        body = line
        if colon or plain:
            framed = plain or (re.search(r"\s\|.{1,32}\|$", line) and " |" in line[40:])
            body = re.split(r"\s[|>]" if framed else r"\s\s", re.sub(r"^\S+\s*", "", line))[0]
        words = re.sub(r"""0[xX]|\\x|[,;:"'\[\]{}-]""", " ", body).split()
        for word in words:
            if not re.fullmatch("([0-9a-fA-F]{2})+", word):
                raise InputError(
                    f"{path}, line {number}: {word[:20]!r} is neither bits nor bytes in "
                    "hexadecimal; give two digits for each byte"
                )
            # od and hexdump print 16-bit words with their second byte first.
            data += bytes.fromhex(word)[:: -1 if plain and len(word) == 4 else 1]
    return np.unpackbits(np.frombuffer(data, np.uint8))
