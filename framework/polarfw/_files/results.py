"""Results files: a line of JSON for each point, appended as a run goes on (docs/files.md).

A line holds a point's counts so far, so the fullest line of each point is all that is needed.
"""

import contextlib
import fcntl
import hashlib
import json
import os
import stat
from pathlib import Path
from typing import Any, Self

import attrs

from polarfw._base.errors import InputError
from polarfw._base.parameters import spec_of
from polarfw._coding.code import FORMAT
from polarfw._coding.figures import Figure
from polarfw._files.codes import identity
from polarfw._files.records import check_format, parse_record, structure
from polarfw._files.outputs import replacing
from polarfw._files.text import PathLike, decode_text, file_errors, read_bytes
from polarfw._simulation.counts import Counts
from polarfw._simulation.result import Result
from polarfw._simulation.traces import Record

MAX_RESULTS_BYTES = 1 << 30
_START = b'{"format": '


@attrs.frozen
class _Run:
    id: str
    seed: int
    decoder: str
    frames: int
    seconds: float
    receivers: dict[str, Counts]


@attrs.frozen
class _Message:
    bits: int
    rate: float
    limit: float | None


@attrs.frozen
class _Place:
    label: str
    swept: dict[str, Any]


@attrs.frozen
class _Line:
    scheme: str
    parameters: dict[str, Any]
    channel_uses: int
    messages: dict[str, _Message]
    fer: dict[str, Figure]
    leakage: dict[str, Figure]
    run: _Run
    point: _Place


def run_id(result: Result) -> str:
    """A name for all that decides the counts: the code, its channels, the decoder and the seed."""
    text = f"{identity(result.code)} {spec_of(result.decoder)} {result.seed}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def read_results(*paths: PathLike) -> list[Record]:
    """The fullest record of each point in some files. A torn last line is passed over."""
    records: dict[str, Record] = {}
    for path in paths:
        _gather(records, read_bytes(path, MAX_RESULTS_BYTES), path)
    return list(records.values())


def _gather(records: dict[str, Record], data: bytes, path: PathLike) -> None:
    # A crash can leave a partial line, and some file systems pad it with zeros.
    head, _, tail = data.rpartition(b"\n")
    if (
        (b"\0" not in head[:200] or not head)
        and _is_torn(tail.rstrip(b"\0"))
        and tail[1:2] != b"\0"
    ):
        data = head
    for number, line in enumerate(decode_text(data, path).split("\n"), 1):
        if line.strip():
            record = _checked(line, f"{path}, line {number}")
            known = records.get(record["run"]["id"])
            if known is None or known["run"]["frames"] <= record["run"]["frames"]:
                records[record["run"]["id"]] = record


def _is_torn(line: bytes) -> bool:
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return _START.startswith(line[: len(_START)])
    return False


def _checked(line: str, place: str) -> Record:
    record = parse_record(line, place)
    check_format(record, FORMAT, place)
    run = structure(record, _Line, place).run
    for name, c in run.receivers.items():
        sane = 0 <= c.frame_errors <= c.frames <= run.frames < 1 << 63
        if not (
            sane and 0 <= c.bit_errors <= c.bits < 1 << 90 and 0 <= c.squared_bit_errors < 1 << 120
        ):
            raise InputError(f"{place}: the counts of {name} are impossible")
        record["run"]["receivers"][name].update(c.summary())  # rates follow from the raw counts
    if not run.receivers:
        raise InputError(f"{place}: there are no counts")
    return record


class Journal:
    """A results file that one run holds locked. Lines are only appended while it is open."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(os.path.expanduser(path))  # noqa: PTH111
        self._records: dict[str, Record] = {}
        self._written = False
        while not self._open():
            pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        try:
            if self._written and failure is None:
                self._tidy()
        finally:
            os.close(self._file)

    def resume(self, start: Result) -> Result:
        """A new result with the saved counts of the same point, if there are any."""
        if (record := self._records.get(run_id(start))) is None:
            return start
        run = structure(record["run"], _Run, str(self.path))
        if set(run.receivers) != set(start.receivers):
            raise InputError(f"{self.path}: the saved point has other receivers than its code")
        counts = {name: run.receivers[name] for name in start.receivers}
        return attrs.evolve(start, frames=run.frames, seconds=run.seconds, receivers=counts)

    def add(self, record: Record) -> None:
        """Save a record. If the disk is full, the file is left as it was."""
        line = _line(record)
        with file_errors("write", self.path):
            size = os.fstat(self._file).st_size
            try:
                while line:
                    line = line[os.write(self._file, line) :]
                os.fsync(self._file)
            except BaseException:
                with contextlib.suppress(OSError):
                    os.ftruncate(self._file, size)
                raise
        self._records[record["run"]["id"]], self._written = record, True

    def _open(self) -> bool:
        """Lock and read the file. False if it had to be replaced, and so must be opened again."""
        with file_errors("write", self.path), contextlib.ExitStack() as stack:
            self._file = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
            stack.callback(os.close, self._file)
            if not stat.S_ISREG(os.fstat(self._file).st_mode):
                raise InputError(f"cannot keep results in {self.path}; give an ordinary file")
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"another run is writing {self.path}; wait for it, or give another --out"
                ) from None
            if not os.path.samestat(os.fstat(self._file), self.path.stat()):
                return False
            data = read_bytes(self.path, MAX_RESULTS_BYTES)
            _gather(self._records, data, self.path)
            if data and not (data.startswith(b'{"') and data.endswith(b"\n")):
                self._tidy()  # torn, or saved again by an editor
                return False
            stack.pop_all()
            return True

    def _tidy(self) -> None:
        with replacing(self.path) as file:
            file.writelines(map(_line, self._records.values()))


def _line(record: Record) -> bytes:
    return (json.dumps(record, allow_nan=False) + "\n").encode()
