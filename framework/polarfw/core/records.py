"""The parts of a code's record, and the file that holds it."""

import hashlib
import json

from polarfw._io.outputs import check_apart, replacing
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw.core.parties import Message

FORMAT = 1
"""The version of the records of codes and results."""


def message_record(message: Message, rate: float) -> Record:
    """A message's entry in a code's summary."""
    record: Record = {
        "bits": message.bits,
        "key_bits": message.key_bits,
        "rate": rate,
        "limit": message.limit,
    }
    if message.genie_bits:
        record["genie_bits"] = message.genie_bits
    if message.mean_bits is not None:
        record["mean_bits"] = message.mean_bits
    return record


def digest_of(record: Record) -> str:
    """A name for a record's content, any digest in it aside."""
    content = {key: value for key, value in record.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def write_record(record: Record, path: PathLike) -> None:
    """Write a record with one line for each field, but never over results or a key."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    check_apart(path)
    with replacing(path) as file:
        file.write(text.encode())
