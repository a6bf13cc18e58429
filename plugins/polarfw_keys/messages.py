"""The bytes that the two parties exchange.

A message is a header, bits packed with the first one highest, and a CRC-32 of both. The CRC finds
damage. It does not stop a forger: the caller's transport must be authentic.
"""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polarfw import InputError
from polarfw.typing import Bits

MAGIC, VERSION = b"PFWK", 1
_HEADER = struct.Struct(">4sBcB8s8sI")
_NAMES = {b"A": "alice", b"B": "bob"}


class Header(NamedTuple):
    """The sender, the round, the identifiers of the code and the session, and its frames."""

    sender: bytes
    round: int
    code: bytes
    session: bytes
    frames: int


def pack_message(header: Header, parts: Sequence[Bits]) -> bytes:
    """A message that holds the bits of these arrays."""
    bits = np.concatenate([part.ravel() for part in parts])
    body = _HEADER.pack(MAGIC, VERSION, *header) + np.packbits(bits).tobytes()
    return body + zlib.crc32(body).to_bytes(4, "big")


def header_of(message: bytes) -> Header:
    """The header of a message. One that is damaged is refused."""
    if not isinstance(message, bytes | bytearray | memoryview):
        raise InputError(f"a message is bytes, not {type(message).__name__}")
    if len(message) < _HEADER.size + 4 or message[:4] != MAGIC:
        raise InputError("this is no message of a key agreement, or it is cut short")
    if zlib.crc32(message[:-4]).to_bytes(4, "big") != message[-4:]:
        raise InputError("the message is damaged or cut short; have it sent again")
    _, version, *fields = _HEADER.unpack_from(message)
    if version != VERSION:
        raise InputError(f"the message has format {version}, not {VERSION}; upgrade polarfw")
    return Header(*fields)


def unpack_message(
    message: bytes, expected: Header, shapes: Sequence[tuple[int, int]]
) -> list[Bits]:
    """The arrays of a message. One whose header is not the `expected` one is refused."""
    found = header_of(message)
    if found.code != expected.code:
        raise InputError("the message is for another code; both parties must load the same one")
    if found.frames != expected.frames:
        raise InputError(
            f"the message is for {found.frames} frames, but there are {expected.frames}"
        )
    if (
        found.sender != expected.sender
        or found.round != expected.round
        or found.session != expected.session
    ):
        what = (
            "of another talk"
            if found.session != expected.session
            else f"of round {found.round + 1}"
        )
        raise InputError(
            f"the message is out of turn: it is {_NAMES.get(found.sender, 'nobody')}'s {what}, "
            f"but {_NAMES[expected.sender]}'s of round {expected.round + 1} is due"
        )
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    payload = np.frombuffer(message[_HEADER.size : -4], np.uint8)
    if len(payload) != (ends[-1] + 7) // 8:
        raise InputError(f"the message has {len(payload)} bytes of bits, which is not its round's")
    parts = np.split(np.unpackbits(payload, count=ends[-1]), ends[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
