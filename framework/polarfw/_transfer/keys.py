"""Pre-shared key files, and the records beside each that keep its bytes from being used twice.

KEY.used counts the bytes that are spent. KEY.uses lists the stretch of each transfer, sent or
received, with the number of its first frame and a checksum that ties the line to this key.
"""

import contextlib
import itertools
import math
import mmap
import os
import re
import warnings
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, NamedTuple

import attrs
import numpy as np

from polarfw._base.arrays import Bits
from polarfw._base.errors import InputError, PolarError
from polarfw._io.outputs import check_replaceable, is_stream, replacing
from polarfw._io.text import PathLike, file_errors, located, read_text
from polarfw._transfer.locks import exclusive_lock, shared_lock
from polarfw._transfer.outer import ceil_div

_CHUNK = 1 << 16
_MAX_USES_KEPT = 100_000
_HOW_TO_MAKE_A_KEY = "`(umask 077; head -c 1000000 /dev/urandom > KEY)` makes one"


class _Use(NamedTuple):
    """A line of KEY.uses: the bytes of one transfer."""

    start: int
    stop: int
    first_frame: int
    checksum: int


@attrs.frozen
class Key:
    """A key file, of which each frame takes `bits` bits, in whole bytes."""

    path: PathLike
    bits: int

    @property
    def records(self) -> tuple[Path, Path]:
        """KEY.used and KEY.uses."""
        place = os.path.realpath(located(self.path))
        return Path(f"{place}.used"), Path(f"{place}.uses")

    def length(self, frames: int) -> int:
        """The bytes that some frames take."""
        return frames * ceil_div(self.bits, 8)

    def rows(self, offset: int, frames: int) -> Bits:
        """The key of some frames, from byte `offset` on."""
        with self._locked() as (file, size):
            if not 0 <= offset <= size - self.length(frames):
                raise InputError(
                    f"{self.path} ends before the bytes that the sender used; is it the same key?"
                )
            file.seek(offset)
            data = np.frombuffer(file.read(self.length(frames)), np.uint8)
        return np.unpackbits(data.reshape(frames, self.length(1)), axis=1, count=self.bits)

    def check_unspent(self, frames: int, offset: int | None = None) -> None:
        """Refuse a key whose next bytes, or those at `offset`, cannot serve some frames."""
        with self._locked() as (file, size):
            self._checked_start(file, size, frames, offset)
            for record in self.records:
                check_replaceable(record)

    def spend(self, frames: int, first_frame: int, offset: int | None = None) -> int:
        """Mark those bytes as spent, and return where they start.

        That is saved before any is used, so a crash wastes key rather than repeating it.
        """
        with self._locked(exclusive=True) as (file, size):
            start = self._checked_start(file, size, frames, offset)
            self._record(file, start, start + self.length(frames), first_frame)
            if os.fstat(file.fileno()).st_nlink > 1:
                warnings.warn(
                    f"{self.path} has another name (a hard link), under which its spent bytes are "
                    "not recorded; send only under this one",
                    stacklevel=3,
                )
        return start

    def receive(self, frames: int, first_frame: int, offset: int) -> None:
        """Mark the bytes of a received signal as spent, so that a reply takes others."""
        stop = offset + self.length(frames)
        self.rows(stop - self.length(1), 1)  # This refuses a key that is too short.
        try:
            with self._locked(exclusive=True) as (file, _):
                earlier = self._uses(file)
                self._record(file, offset, stop, first_frame)
        except PolarError as error:
            warnings.warn(
                f"{error}. Do not reply with {self.path}: its bytes are spent", stacklevel=3
            )
            return
        overlapping = [use for use in earlier if use.start < stop and offset < use.stop]
        if any(use.first_frame != first_frame for use in overlapping):
            warnings.warn(
                f"bytes {offset} to {stop} of {self.path} served another transfer too, so neither "
                "is proved secret; give each direction a key of its own",
                stacklevel=3,
            )

    def shares_bytes_with(self, other: "Key") -> bool:
        """Whether this key's next bytes also lie in the other file."""
        with self._locked() as (file, size):
            file.seek(max(min(self._spent(file), size - 16), 0))
            sample = file.read(16)
        with other._locked() as (file, _), mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
            if len(sample) < 8:  # So few bytes could be found by chance; compare the whole keys.
                return data[:8] == sample
            return data.find(sample) >= 0

    @contextlib.contextmanager
    def _locked(self, *, exclusive: bool = False) -> Iterator[tuple[IO[bytes], int]]:
        if is_stream(self.path) and not located(self.path).is_dir():
            raise InputError(
                f"the key {self.path} must be a file, beside which its use is recorded"
            )
        lock = exclusive_lock if exclusive else shared_lock
        with lock(self.path) as file, file_errors("read", self.path):
            yield file, os.fstat(file.fileno()).st_size

    def _checked_start(self, file: IO[bytes], size: int, frames: int, offset: int | None) -> int:
        """Where the bytes of some frames start. Refuses spent, missing or patterned bytes."""
        spent, count = self._spent(file), self.length(frames)
        start = spent if offset is None else offset
        if start < spent:
            raise InputError(
                f"{self.path} is spent up to byte {spent}; "
                f"give --first-frame {ceil_div(spent, self.length(1))} or more"
            )
        if start + count > size:
            raise InputError(
                f"{self.path} has {max(size - start, 0)} unused bytes, but this needs {count}; "
                "share a new key of random bytes"
            )
        # A few bytes are too few to show a fault, so the first test takes at least 4096.
        stop = start + count
        stretches = [(start, max(min(count, _CHUNK), 4096))]
        stretches += [(at, min(_CHUNK, stop - at)) for at in range(start, stop, _CHUNK)]
        for at, length in stretches:
            file.seek(at)
            check_random(file.read(length), f"the key {self.path}, from byte {at} on,")
        if count >= 16:
            self._refuse_repeat(file, start)
            self._refuse_repeat(file, stop - 16)
        return start

    def _refuse_repeat(self, file: IO[bytes], at: int) -> None:
        """Refuse a key in which the 16 bytes from `at` on also come earlier."""
        with mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
            first = data.find(data[at : at + 16], 0, at + 15)
        if first >= 0:
            raise InputError(
                f"the key {self.path} repeats itself, at bytes {first} and {at}; "
                f"a key must be raw random bytes ({_HOW_TO_MAKE_A_KEY})"
            )

    def _spent(self, file: IO[bytes]) -> int:
        record, _ = self.records
        text = read_text(record).strip() if record.exists() else "0"
        if not re.fullmatch(r"\d{1,18}", text, re.ASCII):
            raise InputError(f"{record} is damaged, so the spent key is unknown; use a new key")
        return max([int(text), *(use.stop for use in self._uses(file))])

    def _uses(self, file: IO[bytes]) -> list[_Use]:
        """The lines of KEY.uses, less those of an earlier key that had this name."""
        _, record = self.records
        text = read_text(record) if record.exists() else ""
        lines = re.findall(r"(\d{1,18}) (\d{1,18}) (\d{1,20}) (\d{1,10})", text)
        uses = [_Use(*map(int, line)) for line in lines]
        return [use for use in uses if use.checksum == _checksum(file, use.start)]

    def _record(self, file: IO[bytes], start: int, stop: int, first_frame: int) -> None:
        latest = _Use(start, stop, first_frame, _checksum(file, start))
        uses = dict.fromkeys([*self._uses(file)[-_MAX_USES_KEPT:], latest])
        spent = max(self._spent(file), stop)
        used_path, uses_path = self.records
        with replacing(used_path, private=True) as record:
            record.write(f"{spent}\n".encode())
        with replacing(uses_path, private=True) as record:
            record.writelines(f"{' '.join(map(str, use))}\n".encode() for use in uses)


def _checksum(file: IO[bytes], start: int) -> int:
    return zlib.crc32(os.pread(file.fileno(), 16, start))


def check_separate(keys: Mapping[str, Key]) -> None:
    """Refuse keys that share bytes: a message's receiver may be the other's eavesdropper."""
    for (name, key), (other_name, other) in itertools.permutations(keys.items(), 2):
        if key.shares_bytes_with(other):
            raise InputError(
                f"{name} and {other_name} have the same key, in {key.path} and {other.path}; "
                f"give each message a key of its own ({_HOW_TO_MAKE_A_KEY})"
            )


def check_random(data: bytes, what: str) -> None:
    """Refuse bytes that are plainly not uniform. Uniform ones fail with a chance under 2^-30."""
    values = np.frombuffer(data, np.uint8)
    ones = np.unpackbits(values[:, None], axis=1).sum(axis=0, dtype=np.int64)
    # By counting, under 2^-39 of all strings are 5 bytes longer than their compressed form.
    shortest = min(len(zlib.compress(v.tobytes(), wbits=-15)) for v in (values, np.diff(values)))
    if len(data) >= 5 and not values.any():
        fault = "is all zeros"
    elif re.fullmatch(rb"[\s -~]{28,}", data):
        fault = "is text, such as a password, hexadecimal or base64"
    elif shortest + 6 < len(data):
        fault = "has a pattern"
    elif abs(ones - len(data) / 2).max() > math.sqrt(16 * len(data)):  # Hoeffding's inequality
        fault = "is biased"
    else:
        return
    raise InputError(f"{what} {fault}; a key must be raw random bytes ({_HOW_TO_MAKE_A_KEY})")
