"""Encoding files and plain arrays, and passing a signal through a channel, a batch at a time."""

from __future__ import annotations

import contextlib
import math
import os
import secrets
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Seed, generator
from polarfw._base.errors import InputError
from polarfw._design.saved import fingerprint
from polarfw._io.outputs import all_or_none, check_apart, guarding, replacing
from polarfw._io.suffixes import check_suffix
from polarfw._io.text import PathLike, refuse_same
from polarfw._transfer.arguments import (
    Files,
    batches,
    by_message,
    key_files,
    key_paths,
    key_rows,
    raw_label,
    receiver_and_message,
)
from polarfw._transfer.keys import Key, check_separate
from polarfw._transfer.outer import Layout, with_parity
from polarfw._transfer.planning import (
    MAX_FILE_BYTES,
    TransferPlan,
    check_carries_files,
    check_self_contained,
    file_size,
    plan_for_sizes,
    plan_transfer,
    size_text,
)
from polarfw._transfer.seeds import new_file_seed, seed_keyword
from polarfw._transfer.segments import Segments, mask_seed_sizes
from polarfw._transfer.signals import MAX_SEED_BYTES, Label, array_writer, open_array
from polarfw._transfer.streams import StreamReader, seekable
from polarfw.core.code import Code, seed_size


def encode_file(
    code: Code,
    source: Files,
    out: PathLike,
    *,
    key: Files | None = None,
    pad_to: int | str | None = None,
    label: PathLike | None = None,
) -> Label:
    """Encode a file, or one for each message, into a signal file. Send that signal only once.

    The signal's label has a new public seed. Where an eavesdropper can choose her channel, send
    the label only after the whole signal.

    Args:
        code: The code, which the receiver must have too.
        source: The file, or a dict with one for each message. "-" is standard input.
        out: The signal file to write, an .npy array shaped (frames, channel uses).
        key: The pre-shared key file, or one for each message. The bytes used are marked as spent.
        pad_to: A size such as "5MB". Every file up to it makes the same number of frames.
        label: Where to also write the signal's public facts, for a receiver of bare samples.

    Returns:
        Those public facts.

    Example:
        >>> from pathlib import Path
        >>> import polarfw
        >>> from polarfw.files import encode_file
        >>> code = polarfw.design("wiretap-hashed")
        >>> _ = Path("note.txt").write_text("a secret")
        >>> encode_file(code, "note.txt", "sent.npy", pad_to="4kB").frames
        25
    """
    check_carries_files(code)
    _check_seeds_fit_label(code)
    names = list(code.messages)
    sources = by_message(code, source, names)
    keys = key_files(code, key, names)
    if missing := set(names) - set(sources):
        raise InputError(f"the code also sends {min(missing)}; add {min(missing)}=FILE")
    for path in (out, label or out):
        check_apart(path, *sources.values(), *key_paths(keys))
    check_suffix(out, ".npy")
    if label is not None:
        check_suffix(label, ".json")
    padded = None if pad_to is None else file_size(pad_to, "--pad-to")
    with guarding(out, label), all_or_none(out, label), contextlib.ExitStack() as stack:
        most, reason = _size_limit(code, padded)
        streams = {}
        sizes = {}
        for name, path in sources.items():
            file, sizes[name] = stack.enter_context(seekable(path, most))
            if sizes[name] > most:
                raise InputError(f"{path} is larger than the {most} bytes {reason}")
            streams[name] = StreamReader(file, sizes[name])
            for key_file in keys.values():
                refuse_same(key_file.path, path, "is both a key and a file to send")
        plan = _plan(code, sizes if padded is None else dict.fromkeys(sizes, padded))
        for key_file in keys.values():
            key_file.check_unspent(plan.frames)
        check_separate(keys)
        first = secrets.randbits(63)
        offsets = {name: key_file.spend(plan.frames, first) for name, key_file in keys.items()}
        public_facts = Label(
            first_frame=first,
            key_offsets=offsets,
            code=fingerprint(code),
            frames=plan.frames,
            layouts=plan.layouts,
            public_seed=new_file_seed(code),
            mask_seeds={name: os.urandom(size) for name, size in mask_seed_sizes(code).items()},
        )
        with array_writer(out, plan.frames, public_facts) as write:
            for signal in _encoded_batches(code, streams, keys, public_facts):
                write(signal)
        if label is not None:
            with replacing(label) as file:
                file.write(public_facts.line())
    return public_facts


def _check_seeds_fit_label(code: Code) -> None:
    size = seed_size(code) + sum(mask_seed_sizes(code).values())
    if size > MAX_SEED_BYTES:
        raise InputError(
            f"this code's seeds take {size} bytes, and a label holds {MAX_SEED_BYTES}; "
            "design it with a smaller n or fewer blocks"
        )


def _encoded_batches(
    code: Code, streams: Mapping[str, StreamReader], keys: Mapping[str, Key], label: Label
) -> Iterator[Array]:
    """The signal of each batch of frames. A batch holds whole segments of every message."""
    layouts = label.layouts
    rows = {name: _SegmentRows(streams[name], layouts[name], label.frames) for name in layouts}
    unit = math.lcm(*(layout.frames for layout in layouts.values()))
    seed = seed_keyword(code, label.public_seed)
    for start, stop in batches(code, range(label.frames), unit):
        first_frame = label.first_frame + start
        public = code.public(first_frame, stop - start)
        messages = {}
        for name, layout in layouts.items():
            payloads = rows[name].take((stop - start) // layout.frames)
            segments = Segments(name, code.messages[name].bits, layout, label.mask_seeds.get(name))
            messages[name] = segments.pack(payloads, public)
        key_bits = key_rows(keys, label, start, stop)
        sent = code.encode(messages, first_frame=first_frame, key=key_bits, **seed)
        yield _stacked(sent)


def encode_array(
    code: Code,
    source: Files,
    out: PathLike,
    *,
    key: Files | None,
    first_frame: int,
    public_seed: bytes | None,
) -> int:
    """Encode an .npy file of bits, or one for each message given. Returns the number of frames."""
    sources = by_message(code, source, list(code.messages))
    keys = key_files(code, key, list(sources))
    check_self_contained(code)
    seed = seed_keyword(code, public_seed)
    check_apart(out, *sources.values(), *key_paths(keys))
    check_suffix(out, ".npy")
    with contextlib.ExitStack() as stack:
        files = {
            name: stack.enter_context(open_array(path, code.messages[name].bits))
            for name, path in sources.items()
        }
        frames = max(map(len, files.values()), default=0)
        for name, file in files.items():
            shape = (frames, code.messages[name].bits)
            if file.shape != shape:
                raise InputError(f"{file.path} has shape {file.shape}, but {name} needs {shape}")
        label = raw_label(keys, first_frame)
        for name, key_file in keys.items():
            key_file.check_unspent(frames, label.key_offsets[name])
        check_separate(keys)
        write = stack.enter_context(array_writer(out, frames, None))
        for start, stop in batches(code, range(frames)):
            messages = {name: file.rows(start, stop) for name, file in files.items()}
            try:
                bits = key_rows(keys, label, start, stop)
                sent = code.encode(messages, first_frame=first_frame + start, key=bits, **seed)
            except InputError as error:
                names = ", ".join(map(str, sources.values()))
                raise InputError(f"{names}, from frame {start} on: {error}") from None
            write(_stacked(sent))
        # `out` appears only when this block ends, so the key is spent before any signal exists.
        for name, key_file in keys.items():
            key_file.spend(frames, first_frame, label.key_offsets[name])
    return frames


def transmit_file(
    code: Code, signal: PathLike, out: PathLike, *, receiver: str | None = None, rng: Seed = None
) -> None:
    """Pass a signal file through the model of one receiver's channel.

    Args:
        code: The code, on the channels to simulate.
        signal: A file from `encode_file`, or a plain array of codewords.
        out: The file of samples to write.
        receiver: Whose channel; by default the first receiver's.
        rng: A seed, which makes the noise repeatable.

    Example:
        >>> from pathlib import Path
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.files import encode_file, transmit_file
        >>> code = polarfw.design("polar", n=256, fer=1e-4)
        >>> _ = Path("note.txt").write_text("Meet me at noon.")
        >>> _ = encode_file(code, "note.txt", "sent.npy")
        >>> transmit_file(code, "sent.npy", "heard.npy", rng=1)
        >>> np.load("heard.npy").shape[1]
        256
    """
    check_self_contained(code)
    party, _ = receiver_and_message(code, receiver)
    noise = generator(rng)
    check_apart(out, signal)
    check_suffix(out, ".npy")
    # Encoding no frames gives the names and the shapes of the code's signals.
    no_messages = {name: np.zeros((0, m.bits), np.uint8) for name, m in code.messages.items()}
    no_keys = {name: np.zeros((0, m.key_bits), np.uint8) for name, m in code.messages.items()}
    blank = code.encode(no_messages, key=no_keys, **seed_keyword(code, bytes(seed_size(code))))
    with open_array(signal, code.channel_uses) as file:
        label = file.label(code)
        if label is not None:
            if label.receiver is not None:
                raise InputError(
                    f"{signal} has already passed a channel; give the file from `encode`"
                )
            label = attrs.evolve(label, receiver=party.hears)
        shape = _stacked(blank).shape[1:]
        if file.shape[1:] != shape:
            raise InputError(f"{signal} has shape {file.shape}, but each frame must be {shape}")
        with array_writer(out, len(file), label) as write:
            for start, stop in batches(code, range(len(file))):
                rows = file.rows(start, stop)
                parts = [rows] if len(blank) == 1 else np.moveaxis(rows, -1, 0)
                sent = dict(zip(blank, parts, strict=True))
                write(code.transmit(sent, rng=noise)[party.hears])


def _stacked(signals: Mapping[str, Array]) -> Array:
    """A code's signals as one array, with a last axis if there are several."""
    arrays = list(signals.values())
    return arrays[0] if len(arrays) == 1 else np.stack(arrays, axis=-1)


def _size_limit(code: Code, padded: int | None) -> tuple[int, str]:
    """The largest file allowed, and the end of a refusal that says why."""
    designed = code.file_budget.size if code.file_budget else None
    if padded is not None:
        if designed is not None and padded > designed:
            raise InputError(
                f"--pad-to is past the {designed} bytes of the code's --size; "
                f"design it again with --size {size_text(padded)}"
            )
        return padded, "of --pad-to; pad to a larger size"
    if designed is not None:
        return designed, "that the code's budgets cover; design it again with a larger --size"
    return MAX_FILE_BYTES, "that a file may have; split it"


def _plan(code: Code, sizes: dict[str, int]) -> TransferPlan:
    """The plan for these sizes, or that for the code's --size if it has fewer frames.

    Parity grows in steps, so a smaller file could otherwise take more frames than budgeted.
    """
    plan = plan_for_sizes(code, sizes)
    if code.file_budget:
        budgeted = plan_transfer(code, code.file_budget.size)
        if budgeted.frames < plan.frames:
            return budgeted
    return plan


class _SegmentRows:
    """The bytes of a message's segments in order, made a group at a time."""

    def __init__(self, stream: StreamReader, layout: Layout, frames: int) -> None:
        self._buffer = np.empty((0, layout.payload), np.uint8)
        self._groups = self._groups_with_parity(stream, layout, frames)

    def take(self, count: int) -> Bits:
        while len(self._buffer) < count:
            self._buffer = np.vstack([self._buffer, next(self._groups)])
        rows, self._buffer = self._buffer[:count], self._buffer[count:]
        return rows

    @staticmethod
    def _groups_with_parity(stream: StreamReader, layout: Layout, frames: int) -> Iterator[Bits]:
        for span in layout.spans(frames):
            data = stream.read((len(span) - layout.parity) * layout.payload)
            yield with_parity(
                np.frombuffer(data, np.uint8).reshape(-1, layout.payload), layout.parity
            )
