"""Decoding files and plain arrays. A file is mended a group at a time, and checked as a whole."""

from __future__ import annotations

import shutil
import warnings
from collections.abc import Mapping
from typing import IO

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Bits, Mask
from polarfw._base.errors import InputError, RunError
from polarfw._io.outputs import check_apart, is_stream, replacing
from polarfw._io.suffixes import check_suffix
from polarfw._io.text import PathLike
from polarfw._transfer.arguments import (
    Files,
    batches,
    key_files,
    key_paths,
    key_rows,
    raw_label,
    receiver_and_message,
)
from polarfw._transfer.captures import frames_sent, senders_label, without_nan
from polarfw._transfer.keys import Key
from polarfw._transfer.outer import restore_lost_rows
from polarfw._transfer.planning import check_carries_files, check_self_contained
from polarfw._transfer.seeds import seed_keyword
from polarfw._transfer.segments import FirstFormatSegments, Segments
from polarfw._transfer.signals import ArrayFile, Label, array_writer, open_array
from polarfw._transfer.streams import StreamWriter
from polarfw.core import specs
from polarfw.core.code import Code
from polarfw.core.parties import Decoded
from polarfw.core.protocols import Decoder

MAX_FAILED_RETRIES = 16
"""A group's retries end once this many more than its parity have failed in a row."""


class DamagedError(RunError):
    """A decoded file failed its checks.

    Args:
        message: What went wrong.
        frames: The frames that failed, counted from the file's first. They are kept as `frames`.

    Example:
        >>> from polarfw.files import DamagedError
        >>> DamagedError("two frames are lost", [3, 8]).frames
        [3, 8]
    """

    def __init__(self, message: str, frames: list[int]) -> None:
        super().__init__(message)
        self.frames = frames
        """The frames that failed, counted from the file's first."""


def decode_file(
    code: Code,
    signal: PathLike,
    out: PathLike,
    *,
    receiver: str | None = None,
    message: str | None = None,
    key: Files | None = None,
    decoder: str | Decoder = defaults.DECODER,
    like: PathLike | None = None,
    label: PathLike | None = None,
    llr: bool = False,
) -> list[int]:
    """Decode one message of a signal file. `out` is written only if its SHA-256 is the sender's.

    Args:
        code: The sender's code, on the channel that the samples passed.
        signal: The samples, an .npy array with a row for each frame. A NaN counts as 0, and
            frames that are missing at the end count as lost.
        out: The file to write. "-" is standard output.
        receiver: Who decodes; by default, whose channel `transmit_file` used.
        message: Which message; by default the receiver's first.
        key: The receiver's key file, or one for each message. The bytes used are marked as spent.
        decoder: The decoder. Where parity cannot mend its losses, a list tries them again.
        like: A signal file whose label to take, in place of `label`.
        label: The sender's label, for samples that another program saved.
        llr: Whether the samples are LLRs, ln P(y | 0) / P(y | 1).

    Returns:
        The frames that were lost, and made up for by the outer code.

    Raises:
        DamagedError: Too much was lost. What there is lies in `out` + ".damaged".

    Example:
        >>> from pathlib import Path
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.files import decode_file
        >>> code = polarfw.design("wiretap-hashed")
        >>> _ = Path("note.txt").write_text("a secret")
        >>> _ = polarfw.files.encode_file(code, "note.txt", "sent.npy", label="label.json")
        >>> np.save("heard.npy", np.load("sent.npy"))
        >>> decode_file(code, "heard.npy", "copy.txt", label="label.json")
        []
    """
    check_carries_files(code)
    decoder = specs.decoder(decoder)
    inputs = [path for path in (signal, like, label) if path is not None]
    check_apart(out, *inputs)
    with open_array(signal, code.channel_uses, capture=True) as file:
        public_facts = senders_label(code, file, like, label)
        party, name = receiver_and_message(code, receiver or public_facts.receiver, message)
        keys = key_files(code, key, code.keys_of(party))
        check_apart(out, *key_paths(keys))
        frames = frames_sent(code, file, public_facts, name)
        capture = _Capture(
            code,
            file,
            frames=frames,
            label=public_facts,
            receiver=party.name,
            message=name,
            keys=keys,
            llr=llr,
        )
        capture.spend_keys()
        with replacing(out, private=True) as target:
            outcome = capture.decode_into(target, decoder)
            if not outcome.is_whole:
                kept = _keep_damaged_file(target, out, [*inputs, *key_paths(keys)])
                raise DamagedError(_damage_message(capture, outcome) + kept, outcome.lost_frames)
    return outcome.lost_frames


def decode_array(
    code: Code,
    signal: PathLike,
    out: PathLike,
    *,
    receiver: str | None,
    message: str | None,
    key: Files | None,
    decoder: str | Decoder,
    first_frame: int,
    public_seed: bytes | None,
    llr: bool,
) -> tuple[int, list[int]]:
    """Decode an .npy file of samples or LLRs. Returns the frames, and those that failed a CRC."""
    party, name = receiver_and_message(code, receiver, message)
    keys = key_files(code, key, code.keys_of(party))
    decoder = specs.decoder(decoder)
    failed = []
    check_self_contained(code)
    check_apart(out, signal, *key_paths(keys))
    check_suffix(out, ".npy")
    with open_array(signal, code.channel_uses) as file:
        if file.label(code) is not None:
            raise InputError(f"{signal} holds an encoded file, with its framing; drop --raw")
        label = attrs.evolve(raw_label(keys, first_frame), public_seed=public_seed)
        capture = _Capture(
            code,
            file,
            frames=len(file),
            label=label,
            receiver=party.name,
            message=name,
            keys=keys,
            llr=llr,
        )
        capture.spend_keys()
        with array_writer(out, len(file), None) as write:
            for start, stop in batches(code, range(len(file))):
                decoded = capture.decode(file.rows(start, stop), start, decoder)
                write(decoded[name])
                if decoded.ok is not None:
                    failed += (start + np.flatnonzero(~decoded.ok)).tolist()
        return len(file), failed


@attrs.frozen
class _Outcome:
    """How the decoding of a file went."""

    is_whole: bool
    """Whether the file matches the sender's SHA-256."""
    parity_was_enough: bool
    lost_frames: list[int]


@attrs.frozen
class _Capture:
    """One message in a file of samples."""

    code: Code
    file: ArrayFile
    frames: int
    """How many were sent. The file may lack the last."""
    label: Label
    receiver: str
    message: str
    keys: Mapping[str, Key]
    llr: bool

    @property
    def segments(self) -> Segments | FirstFormatSegments:
        """The framing of an encoded file. A plain array has none."""
        bits = self.code.messages[self.message].bits
        if self.label.format == 1:
            return FirstFormatSegments(bits, self.frames)
        name, label = self.message, self.label
        return Segments(name, bits, label.layouts[name], label.mask_seeds.get(name))

    def spend_keys(self) -> None:
        """Record the key bytes that the sender used."""
        for name, key in self.keys.items():
            key.receive(self.frames, self.label.first_frame, self.label.key_offsets[name])

    def decode(self, samples: Array, start: int, decoder: str | Decoder) -> Decoded:
        """The samples of some frames, from number `start` on."""
        stop = start + len(samples)
        first = self.label.first_frame + start
        keys = key_rows(self.keys, self.label, start, stop)
        decode = self.code.decode_llr if self.llr else self.code.decode
        seed = seed_keyword(self.code, self.label.public_seed)
        try:
            return decode(
                self.receiver, samples, first_frame=first, key=keys, decoder=decoder, **seed
            )
        except InputError as error:
            raise InputError(f"{self.file.path}, from frame {start} on: {error}") from None

    def decode_into(self, target: IO[bytes], decoder: Decoder) -> _Outcome:
        """Decode the file a group at a time, and write it."""
        layout = self.segments.layout
        stream = StreamWriter(target)
        lost_frames = []
        parity_was_enough = True
        for segments in layout.spans(self.frames):
            if not segments:
                continue
            frames = range(segments.start * layout.frames, segments.stop * layout.frames)
            parts = [
                self._read_segments(start, stop, decoder)
                for start, stop in batches(self.code, frames, layout.frames)
            ]
            group = np.concatenate([rows for rows, _ in parts])
            intact = np.concatenate([passed for _, passed in parts])
            # Once a group is beyond repair so is the file, and further retries would be wasted.
            if parity_was_enough and not intact.all():
                self._retry(frames.start, group, intact)
            if (~intact).sum() <= layout.parity:
                restore_lost_rows(group, intact, layout.parity)
            else:
                parity_was_enough = False
            lost_frames += (frames.start + np.flatnonzero(~intact.repeat(layout.frames))).tolist()
            stream.write(group[: len(group) - layout.parity].tobytes())
        return _Outcome(stream.is_whole, parity_was_enough, lost_frames)

    def _retry(self, first_frame: int, group: Bits, intact: Mask) -> None:
        """Decode lost segments again, into `group` and `intact`, until parity can do the rest."""
        layout = self.segments.layout
        figure = self.code.figures.fer.get(self.receiver)
        decoder = (
            figure.decoder if figure is not None and figure.decoder else defaults.RETRY_DECODER
        )
        failures = 0
        for place in np.flatnonzero(~intact).tolist():
            if (~intact).sum() <= layout.parity or failures >= MAX_FAILED_RETRIES + layout.parity:
                break
            start = first_frame + place * layout.frames
            try:
                rows, passed = self._read_segments(start, start + layout.frames, decoder)
            except InputError:  # Not every code can use a list.
                break
            failures = 0 if passed[0] else failures + 1
            group[place], intact[place] = rows[0], passed[0]

    def _read_segments(self, start: int, stop: int, decoder: str | Decoder) -> tuple[Bits, Mask]:
        """The segments of some frames, and which are intact. One that lacks a frame is not."""
        layout = self.segments.layout
        rows = np.zeros(((stop - start) // layout.frames, layout.payload), np.uint8)
        intact = np.zeros(len(rows), np.bool_)
        present = (min(stop, len(self.file)) - start) // layout.frames
        if present > 0:
            samples, had_nan = without_nan(self.file.rows(start, start + present * layout.frames))
            if had_nan:
                warnings.warn(f"{self.file.path} holds NaN, which is taken as 0", stacklevel=1)
            bits = self.decode(samples, start, decoder)[self.message]
            public = self.code.public(self.label.first_frame + start, len(samples))
            unpacked = self.segments.unpack(bits, public, start // layout.frames)
            rows[:present], intact[:present] = unpacked
        return rows, intact


def _damage_message(capture: _Capture, outcome: _Outcome) -> str:
    file, label = capture.file, capture.label
    lost = outcome.lost_frames
    listed = ", ".join(map(str, lost[:20]))
    if len(lost) > 20:
        listed += ", ..."
    cause = f"{len(lost)} of {capture.frames} frames failed ({listed})"
    if outcome.parity_was_enough:
        cause = "frames are missing" if label.format == 1 else "its SHA-256 is not the sender's"
    elif label.format > 1:
        cause += ", which is more than the outer code can mend"
    if len(file) < capture.frames:
        cause += (
            f". It is cut short, with {len(file)} whole frames. If what it lacks is not its end, "
            "put zeros where samples are missing"
        )
    if capture.keys:
        cause += ". A wrong key, label, channel or modulation would do that too"
    elif len(lost) == capture.frames:
        cause += ". A wrong label, channel or modulation would do that too"
    if capture.code.figures.leakage:
        cause += ". Encode the file anew: a signal that is sent twice is not secret"
    return f"{file.path} is damaged: {cause}"


def _keep_damaged_file(draft: IO[bytes], out: PathLike, inputs: list[PathLike]) -> str:
    """Keep what there is of a damaged file beside `out`, and say where."""
    if is_stream(out):
        return ""
    path = f"{out}.damaged"
    try:
        check_apart(path, *inputs)
    except InputError:
        return ""
    draft.seek(0)
    with replacing(path, private=True) as file:
        shutil.copyfileobj(draft, file)
    return f". What there is lies in {path}"
