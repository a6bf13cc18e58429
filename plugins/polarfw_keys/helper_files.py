"""The helper file: all that a reconstruction needs, and nothing secret. It is JSON."""

import base64
import hashlib
import itertools
import json
import os
from pathlib import Path
from typing import cast

import attrs
import numpy as np

from polarfw import Chain, IndexSet, InputError, Partition, PolarError, Role
from polarfw.commands import read_record
from polarfw.typing import Bits, Record
from polarfw_keys.code import KeyCode, round_name
from polarfw_keys.scheme import SecretKey

FORMAT, KIND = 1, "key helper"
MAX_BYTES = 64 << 20


@attrs.frozen
class Enrolment:
    """A code, the helper of one reading, and the length of that reading, which may exceed n."""

    code: KeyCode
    helper: Bits
    reading_bits: int

    def text(self) -> str:
        """The file's content."""
        block = self.code.sets["x"].blocks[0]
        record = {
            "format": FORMAT,
            "kind": KIND,
            "parameters": self.code.scheme.parameters(),
            "reading_bits": self.reading_bits,
            "published": _to_base64(block.where(Role.PUBLIC).view(np.uint8)),
            "helper_bits": self.helper.size,
            "helper": _to_base64(self.helper),
        }
        return json.dumps({**record, "digest": _digest(record)}, indent=1) + "\n"


def read_enrolment(path: str) -> Enrolment:
    """Read a helper file. One that is damaged or edited is refused."""
    record = read_record(path, FORMAT, MAX_BYTES)
    if record.get("kind") != KIND:
        raise InputError(f"{path} is no helper file; `polarfw key enroll` writes one")
    if record.pop("digest", None) != _digest(record):
        raise InputError(f"the helper file {path} is damaged, or was edited; use a whole copy")
    try:
        scheme = SecretKey.create(record["parameters"])
        padding = scheme.rate_matching.is_shortened
        published = _from_base64(record["published"], len(padding)) > 0
        sets = [
            IndexSet("secret", ~published & ~padding, Role.MESSAGE, message="key"),
            IndexSet(round_name(0), published, Role.PUBLIC),
            IndexSet("padding", padding, Role.FIXED),
        ]
        code = cast(KeyCode, scheme.build({"x": Chain([Partition(len(padding), sets)])}))
        helper = _from_base64(record["helper"], record["helper_bits"])[None]
        return Enrolment(code, helper, int(record["reading_bits"]))
    except (PolarError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the helper file {path} is damaged: {error}") from None


def _digest(record: Record) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()


def _to_base64(bits: Bits) -> str:
    return base64.b64encode(np.packbits(bits).tobytes()).decode()


def _from_base64(text: str, count: int) -> Bits:
    data = base64.b64decode(text, validate=True)
    if len(data) != (count + 7) // 8:
        raise ValueError(f"it has {len(data)} bytes for {count} bits")
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count)


def is_helper(path: str) -> bool:
    """Whether a file is a helper file, whole or damaged, in any encoding that an editor saves."""
    if path == "-" or not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        text = file.read(MAX_BYTES).replace(b"\0", b"")
    return f'"{KIND}"'.encode() in text or b'"reading_bits"' in text


def check_not_swapped(helper: str, out: str) -> None:
    """Refuse to write a key over a helper, or a helper over anything but another."""
    swapped = "are --helper and --out swapped?"
    if is_helper(out):
        raise InputError(f"--out {out} is a helper file, which would be lost; {swapped}")
    is_taken = helper != "-" and Path(helper).is_file() and Path(helper).stat().st_size > 0
    if is_taken and not helper.startswith("/dev/") and not is_helper(helper):
        raise InputError(f"--helper {helper} is no helper file, and would be lost; {swapped}")
    if out.lower().endswith(".json") and not helper.lower().endswith(".json"):
        raise InputError(f"--out {out} would hold the secret key as raw bytes; {swapped}")


def backup_name(path: str) -> str:
    """Where a helper is kept when it is replaced, since its key is lost without it."""
    names = (f"{path}.{number}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))
