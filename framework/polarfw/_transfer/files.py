"""Encoding, transmitting and decoding files of any length, a batch at a time."""

import contextlib
import math
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, TypeAlias

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Mask, Seed, generator
from polarfw._base.errors import InputError, RunError, unknown
from polarfw._base.protocols import Decoder
from polarfw._coding.code import Code
from polarfw._files.outputs import check_apart, replacing
from polarfw._files.text import PathLike, file_errors
from polarfw._transfer.framing import Framing, Incoming, Outgoing
from polarfw._transfer.keys import key_bits, reserve
from polarfw._transfer.signals import Label, SignalFile, writing

Files: TypeAlias = PathLike | Mapping[str, PathLike]


class DamagedError(RunError):
    """A decoded file failed its checks."""

    def __init__(self, message: str, frames: list[int]) -> None:
        super().__init__(message)
        self.frames = frames
        """The frames that failed, counted from the file's first."""


def encode_file(code: Code, source: Files, out: PathLike, *, key: Files | None = None) -> Label:
    """Encode a file, or one for each message, into a signal file.

    Frames are numbered from a random place among 2^63, and key bytes are marked as spent.
    """
    framings = {name: _framing(code, name) for name in code.messages}
    sources, keys = (
        _by_name(code, source, list(code.messages)),
        _keys(code, key, list(code.messages)),
    )
    if missing := set(framings) - set(sources):
        raise InputError(f"the code also sends {min(missing)}; add {min(missing)}=FILE")
    check_apart(out, *sources.values(), *keys.values())
    with contextlib.ExitStack() as stack:
        streams, frames = {}, 0
        for name, path in sources.items():
            file, size = stack.enter_context(_opened(path))
            streams[name], frames = (
                Outgoing(file, size),
                max(frames, framings[name].frames_for(size)),
            )
        unit = math.lcm(*(framing.frames for framing in framings.values()))
        frames = -(-frames // unit) * unit
        offsets = {k: reserve(path, frames, code.messages[k].key_bits) for k, path in keys.items()}
        label = Label(secrets.randbits(63), offsets, _fingerprint(code))
        write = stack.enter_context(writing(out, frames, label))
        for start, stop in _batches(code, frames, unit):
            messages = {
                name: f.pack(
                    streams[name].read((stop - start) // f.frames * f.payload), start // f.frames
                )
                for name, f in framings.items()
            }
            key_rows = _key_rows(code, keys, label, start, stop)
            sent = list(
                code.encode(messages, first_frame=label.first_frame + start, key=key_rows).values()
            )
            write(sent[0] if len(sent) == 1 else np.stack(sent, axis=-1))
    return label


def transmit_file(
    code: Code, signal: PathLike, out: PathLike, *, receiver: str | None = None, rng: Seed = None
) -> None:
    """Pass a signal file through one receiver's channel."""
    file, output, noise = _signal_file(code, signal), _receiver(code, receiver), generator(rng)
    if file.label is not None and file.label.receiver is not None:
        raise InputError(f"{signal} has already passed a channel; give the file from `encode`")
    check_apart(out, signal)
    hears = code.receivers[output].hears
    nothing = {name: np.zeros((0, m.bits), np.uint8) for name, m in code.messages.items()}
    no_keys = {name: np.zeros((0, m.key_bits), np.uint8) for name, m in code.messages.items()}
    names = list(code.encode(nothing, key=no_keys))
    if file.shape[1:] != (shape := (code.channel_uses, len(names))[: 1 + (len(names) > 1)]):
        raise InputError(f"{signal} has shape {file.shape}, but each frame must be {shape}")
    with writing(
        out, file.shape[0], file.label and attrs.evolve(file.label, receiver=hears)
    ) as write:
        for start, stop in _batches(code, file.shape[0], 1):
            rows = file.rows(start, stop)
            sent = dict(
                zip(names, [rows] if len(names) == 1 else np.moveaxis(rows, -1, 0), strict=True)
            )
            write(code.transmit(sent, rng=noise)[hears])


def decode_file(
    code: Code,
    signal: PathLike,
    out: PathLike,
    *,
    receiver: str | None = None,
    message: str | None = None,
    key: Files | None = None,
    decoder: str | Decoder = "sc",
    like: PathLike | None = None,
) -> None:
    """Decode one message of a signal file. Frames that fail are tried again with a list of 32.

    A damaged file raises `DamagedError`, and is kept only as `out` + ".damaged". Samples that
    another program saved lack the sender's label; `like` names the sent file that has it.
    """
    file = _signal_file(code, signal)
    label = file.label if like is None else _signal_file(code, like).label
    if label is None:
        raise InputError(f"{signal} lacks the sender's frame numbers; add --like SENT.npy")
    party = code.receivers[_receiver(code, receiver or label.receiver)]
    name = message or party.messages[0]
    if name not in party.messages:
        raise unknown("message", name, party.messages, f" for {party.name}")
    framing, keys = _framing(code, name), _keys(code, key, list(code.keys_of(party)))
    check_apart(out, signal, *keys.values())

    def attempt(y: Array, start: int, using: str | Decoder) -> tuple[Bits, Mask]:
        key_rows = _key_rows(code, keys, label, start, start + len(y))
        first = label.first_frame + start
        bits = code.decode(party.name, y, first_frame=first, key=key_rows, decoder=using)[name]
        return framing.unpack(bits, start // framing.frames)

    failed: list[int] = []
    with replacing(out, salvage=(DamagedError, ".damaged")) as target:
        stream, size = Incoming(target), framing.frames
        for start, stop in _batches(code, file.shape[0] // size * size, size):
            y = file.rows(start, stop)
            data, ok = attempt(y, start, decoder)
            for place in np.flatnonzero(~ok).tolist():
                first = place * size
                if len(failed) < 16:  # past that the file is lost, and retries only take time
                    with contextlib.suppress(InputError):  # not every code can use a list
                        again, passed = attempt(y[first : first + size], start + first, "scl:32")
                        if passed[0]:
                            data[place] = again[0]
                            continue
                failed += range(start + first, start + first + size)
            stream.write(data.tobytes())
        if not stream.whole:
            listed = ", ".join(map(str, failed[:20])) + ", ..." * (len(failed) > 20)
            cause = (
                f"{len(failed)} of {file.shape[0]} frames failed ({listed})"
                if failed
                else "frames are missing"
            )
            raise DamagedError(
                f"{signal} is damaged: {cause}; what there is lies in {out}.damaged", failed
            )


def _framing(code: Code, name: str) -> Framing:
    if not code.is_self_contained:
        raise InputError(f"this {code.scheme.name} code needs a state or a genie; use the library")
    if code.messages[name].bits == 0:
        raise InputError(f"message {name} has no bits, so it cannot carry a file")
    return Framing(code.messages[name].bits)


def _by_name(code: Code, files: Files, names: list[str]) -> dict[str, PathLike]:
    if not isinstance(files, Mapping):
        if len(names) > 1:
            raise InputError(f"name the message of each file, as in {names[0]}={files}")
        return dict.fromkeys(names, files)
    for name in files:
        if name not in code.messages:
            raise unknown("message", name, code.messages)
    return {name: path for name, path in files.items() if name in names}


def _keys(code: Code, key: Files | None, names: list[str]) -> dict[str, PathLike]:
    keyed = [name for name in names if code.messages[name].key_bits]
    keys = {} if key is None else _by_name(code, key, keyed)
    if missing := set(keyed) - set(keys):
        raise InputError(f"{min(missing)} needs a pre-shared key; add --key FILE, of random bytes")
    if key is not None and not any(message.key_bits for message in code.messages.values()):
        raise InputError("this code uses no key; drop --key, or design it with start=key")
    return keys


def _key_rows(
    code: Code, keys: Mapping[str, PathLike], label: Label, start: int, stop: int
) -> dict[str, Bits]:
    if any(not 0 <= label.key_offsets.get(name, -1) < 1 << 62 for name in keys):
        raise InputError("the signal file does not say which key bytes were used")
    return {
        name: key_bits(
            path, label.key_offsets[name], start, stop - start, code.messages[name].key_bits
        )
        for name, path in keys.items()
    }


def _receiver(code: Code, name: str | None) -> str:
    if name is not None and name not in code.receivers:
        raise unknown("receiver", name, code.receivers)
    return name or next(iter(code.receivers))


def _fingerprint(code: Code) -> str:
    return code.public(0, 0).seed[:8].hex()


def _signal_file(code: Code, path: PathLike) -> SignalFile:
    _framing(code, next(iter(code.messages)))
    file = SignalFile(path)
    if file.label is not None and file.label.code != _fingerprint(code):
        raise InputError(f"{path} was encoded with another code; give the sender's CODE.json")
    return file


def _batches(code: Code, frames: int, unit: int) -> Iterator[tuple[int, int]]:
    size = max((1 << 20) // code.channel_uses // unit, 1) * unit
    return ((start, min(start + size, frames)) for start in range(0, frames, size))


@contextlib.contextmanager
def _opened(path: PathLike) -> Iterator[tuple[IO[bytes], int]]:
    """A file and its size. A pipe is first drained into a temporary file."""
    with contextlib.ExitStack() as stack:
        with file_errors("read", path):
            file: IO[bytes] = stack.enter_context(Path(path).open("rb"))
            if not Path(path).is_file() or not os.fstat(file.fileno()).st_size:
                pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(pipe, file)
            size = file.seek(0, os.SEEK_END)
            file.seek(0)
        yield file, size
