"""Results files: a line of JSON for each point, appended as a run goes on.

A line holds a point's counts so far, so the fullest line of each point is all that is needed.
Counts are never added across lines, and so no frame is counted twice.
"""

from __future__ import annotations

import contextlib
import fcntl
import json
import os
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Self

import attrs

from polarfw._base.errors import InputError, PolarError
from polarfw._experiments.identities import former_ids, names_of, run_id
from polarfw._io.drafts import sync_folder
from polarfw._io.lines import whole_lines
from polarfw._io.outputs import check_writable, is_stream, replacing
from polarfw._io.records import check_format, parse_record, structure
from polarfw._io.text import PathLike, file_errors, located, reading
from polarfw._params.parameters import Record, spec_of
from polarfw._records.tabulation import Results
from polarfw._simulation.measurement import Measurement
from polarfw._simulation.result import NO_DECODER, Result
from polarfw.core import specs
from polarfw.core.counts import Counts
from polarfw.core.figures import Figure
from polarfw.core.records import FORMAT

SLACK_BYTES = 1 << 20
"""A file is compacted when it exceeds twice its last compacted size by this much."""


@attrs.frozen
class _Run:
    id: str
    seed: int
    decoder: str
    frames: int
    seconds: float
    receivers: dict[str, Counts]
    eve_decoder: str | None = None
    former_ids: list[str] = attrs.Factory(list)
    leakage: dict[str, Measurement] = attrs.Factory(dict)


@attrs.frozen
class _Message:
    bits: int
    rate: float
    limit: float | None


@attrs.frozen
class _Place:
    label: str
    swept: Record


@attrs.frozen
class _Line:
    scheme: str
    parameters: Record
    channel_uses: int
    messages: dict[str, _Message]
    fer: dict[str, Figure]
    leakage: dict[str, Figure]
    run: _Run
    point: _Place
    advantage: dict[str, Figure] = attrs.Factory(dict)


class _Points:
    """The fullest record of each point in each series."""

    def __init__(self) -> None:
        self._records: dict[tuple[str, str], Record] = {}
        self._labels: dict[str, dict[str, None]] = {}
        self._renamed: dict[tuple[str, str], str] = {}

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records.values())

    def with_ids(self, ids: Iterable[str]) -> list[Record]:
        keys = [(name, label) for name in ids for label in self._labels.get(name, ())]
        return [self._records[key] for key in keys if key in self._records]

    def add(self, record: Record) -> None:
        run, label = record["run"], record["point"]["label"]
        key = self._renamed.get((run["id"], label), run["id"]), label
        rivals = [self._records.get(key)]
        for name in run.get("former_ids", ()):
            self._renamed[name, label] = key[0]
            if name != key[0]:
                rivals.append(self._records.pop((name, label), None))
        self._records[key] = max([record, *filter(None, rivals)], key=_frames)
        self._labels.setdefault(key[0], {})[label] = None

    def read(
        self, file: IO[bytes], path: PathLike, note: Callable[[str], None] | None = None
    ) -> None:
        for line, place in whole_lines(file, path, note):
            self.add(_checked_record(line, place))


def read_results(*paths: PathLike, note: Callable[[str], None] | None = None) -> Results:
    """Read results files.

    Args:
        paths: The files, from `--out` or `out=`.
        note: A function that is told of a last line that a crash cut short. Such a line is passed
            over.

    Returns:
        A list with the fullest record of each point.

    Example:
        >>> import polarfw
        >>> from polarfw.experiments import read_results
        >>> _ = polarfw.simulate(polarfw.design("polar", n=64, k=8), frames=100, out="run.jsonl")
        >>> read_results("run.jsonl")[0]["run"]["frames"]
        100
    """
    points = _Points()
    for path in paths:
        with reading(path) as file:
            points.read(file, path, note)
    return Results(points)


def _frames(record: Record) -> int:
    return int(record["run"]["frames"])


def _checked_record(line: str, place: str) -> Record:
    if line in ("{", "["):
        raise InputError(
            f"{place}: results have one record a line, and this is a saved code or indented JSON"
        )
    record = parse_record(line, place)
    check_format(record, FORMAT, place)
    run = structure(record, _Line, place).run
    for name, counts in run.receivers.items():
        if not _are_possible(counts, run.frames):
            raise InputError(f"{place}: the counts of {name} are impossible")
        record["run"]["receivers"][name].update(counts.summary())  # rates follow from the counts
    if not run.receivers:
        raise InputError(f"{place}: there are no counts")
    return record


def _are_possible(counts: Counts, frames: int) -> bool:
    return (
        0 <= counts.frame_errors <= counts.frames <= frames < 1 << 63
        and 0 <= counts.bit_errors <= counts.bits < 1 << 90
        and 0 <= counts.squared_bit_errors < 1 << 120
    )


class Journal:
    """A results file that one run holds locked. It is appended to, or replaced whole."""

    def __init__(self, path: PathLike) -> None:
        check_writable(path)
        if is_stream(path):
            raise InputError(
                f"cannot keep results in {path}, since they are read back to resume; "
                "give an ordinary file, or print them with --json"
            )
        self.path = located(path)
        self._points = _Points()
        self._former: dict[str, list[str]] = {}
        self._written = self._appendable = False
        self._compact_size = 0
        """The file's size when it was last written whole."""
        while not self._open():
            pass
        self._names = {names_of(record["parameters"]) for record in self._points}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        try:
            if self._written and failure is None:
                self._rewrite()
        finally:
            os.close(self._file)

    def resume(self, start: Result) -> Result:
        """A new result with the saved counts of the same point, in any series, if there are any."""
        name, former = run_id(start), former_ids(start, self._names)
        self._former[name] = sorted(each for each in set(former) if self._points.with_ids([each]))
        if not (records := self._points.with_ids([name, *former])):
            return start
        run = structure(max(records, key=_frames)["run"], _Run, str(self.path))
        if set(run.receivers) != set(start.receivers):
            raise InputError(f"{self.path}: the saved point has other receivers than its code")
        # The eavesdroppers keep the decoder of the saved counts, which must stay of one kind.
        eve_spec = run.eve_decoder or run.decoder
        if start.eve_asked:
            eve_spec = spec_of(start.eve_decoder)
        at_hand = {spec_of(each): each for each in (start.decoder, start.eve_decoder)}
        at_hand[NO_DECODER] = start.eve_decoder
        own_decoding = frozenset(
            name
            for name, party in start.code.receivers.items()
            if (run.eve_decoder if party.eavesdrops else run.decoder) == NO_DECODER
        )
        return attrs.evolve(
            start,
            own_decoding=own_decoding,
            frames=run.frames,
            seconds=run.seconds,
            receivers={party: run.receivers[party] for party in start.receivers},
            leakage=run.leakage,
            eve_decoder=at_hand[eve_spec] if eve_spec in at_hand else specs.decoder(eve_spec),
        )

    def add(self, record: Record) -> None:
        """Save a record. If the disk is full, the file is left as it was."""
        record = self._with_former_fields(record)
        self._points.add(record)
        if not self._appendable:  # torn, or saved again by an editor
            self._rewrite()
            return
        line, size, self._written = _line(record), os.fstat(self._file).st_size, True
        with file_errors("write", self.path):
            try:
                while line:
                    line = line[os.write(self._file, line) :]
                os.fsync(self._file)
            except BaseException:
                with contextlib.suppress(OSError):
                    os.ftruncate(self._file, size)
                raise
        if size > 2 * self._compact_size + SLACK_BYTES:
            with contextlib.suppress(PolarError):  # with no room for a copy, appending goes on
                self._rewrite()

    def _with_former_fields(self, record: Record) -> Record:
        """A record that names the ids which it replaces, and keeps what else their records held."""
        name, run = record["run"]["id"], dict(record["run"])
        record, former = {**record, "run": run}, set(self._former.get(name, ()))
        for old in self._points.with_ids([name, *former]):
            if old["point"]["label"] == record["point"]["label"]:
                former.update(old["run"].get("former_ids", ()))
                for new, fields in ((record, old), (run, old["run"])):
                    new.update({key: value for key, value in fields.items() if key not in new})
        if former:
            run["former_ids"] = sorted(former)
        return record

    def _open(self) -> bool:
        """Lock and read the file. False if another run replaced it meanwhile."""
        with file_errors("write", self.path), contextlib.ExitStack() as stack:
            self._file = os.open(self.path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
            stack.callback(os.close, self._file)
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"another run is writing {self.path}; wait for it, or give another --out"
                ) from None
            if not self._is_current(self._file):
                return False
            sync_folder(self.path.resolve().parent)  # the file may be new
            torn: list[str] = []
            with os.fdopen(self._file, "rb", closefd=False) as file:
                self._points.read(file, self.path, torn.append)
            size = os.fstat(self._file).st_size
            # Lines can be added only to an empty file, or one that starts and ends as ours do.
            ends = os.pread(self._file, 2, 0) + os.pread(self._file, 1, max(size - 1, 0))
            self._appendable = not torn and ends in (b"", b'{"\n')
            stack.pop_all()
            return True

    def _is_current(self, descriptor: int) -> bool:
        return self.path.exists() and os.path.samestat(os.fstat(descriptor), self.path.stat())

    def _rewrite(self) -> None:
        """Replace the file by one with a line a point, which is locked before it takes the name."""
        spare = None
        try:
            with replacing(self.path) as file:
                spare = os.dup(file.fileno())
                fcntl.flock(spare, fcntl.LOCK_EX)
                fcntl.fcntl(spare, fcntl.F_SETFL, os.O_APPEND)
                file.writelines(map(_line, self._points))
        finally:  # an interrupt may come just after the renaming
            if spare is not None:
                if self._is_current(spare):
                    self._file, spare = spare, self._file
                    self._compact_size, self._appendable = os.fstat(self._file).st_size, True
                os.close(spare)


def _line(record: Record) -> bytes:
    """The format comes first, since that is how a torn line is known."""
    return (json.dumps({"format": FORMAT, **record}, allow_nan=False) + "\n").encode()
