"""Plain arrays through a code, with no framing: a row of bits for each frame."""

import contextlib
from collections.abc import Mapping

import numpy as np

from polarfw._interfaces.transfer.arguments import (
    Files,
    batches,
    by_message,
    key_files,
    key_paths,
    reader,
    stacked,
)
from polarfw._interfaces.transfer.keys import Key, check_separate
from polarfw._interfaces.transfer.planning import check_self_contained
from polarfw._interfaces.transfer.signals import open_array, writing
from polarfw._model import specs
from polarfw._model.files.outputs import check_apart
from polarfw._model.files.text import PathLike
from polarfw.core.arrays import Bits
from polarfw.core.code import Code
from polarfw.core.errors import InputError
from polarfw.core.protocols import Decoder


def encode_array(
    code: Code, source: Files, out: PathLike, *, key: Files | None, first_frame: int
) -> int:
    """Encode an .npy file of bits, or one for each message given. Returns the number of frames."""
    sources = by_message(code, source, list(code.messages))
    keys = key_files(code, key, list(sources))
    check_self_contained(code)
    check_apart(out, *sources.values(), *key_paths(keys))
    with contextlib.ExitStack() as stack:
        files = {
            name: stack.enter_context(open_array(path, code.messages[name].bits))
            for name, path in sources.items()
        }
        frames = max(map(len, files.values()), default=0)
        for name, file in files.items():
            if file.shape != (shape := (frames, code.messages[name].bits)):
                raise InputError(f"{file.path} has shape {file.shape}, but {name} needs {shape}")
        for own in keys.values():
            own.check_unspent(frames, own.length(first_frame))
        check_separate(keys)
        write = stack.enter_context(writing(out, frames, None))
        for start, stop in batches(code, range(frames)):
            messages = {name: file.rows(start, stop) for name, file in files.items()}
            first = first_frame + start
            try:
                sent = code.encode(
                    messages, first_frame=first, key=_rows(keys, first, stop - start)
                )
            except InputError as error:
                names = ", ".join(map(str, sources.values()))
                raise InputError(f"{names}, from frame {start} on: {error}") from None
            write(stacked(sent))
        for own in keys.values():  # the draft takes its name only after this
            own.spend(frames, first_frame, own.length(first_frame))
    return frames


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
    llr: bool,
) -> tuple[int, list[int]]:
    """Decode an .npy file of samples or LLRs. Returns the frames, and those that failed a CRC."""
    party, name = reader(code, receiver, message)
    keys, decoder, failed = key_files(code, key, code.keys_of(party)), specs.decoder(decoder), []
    check_self_contained(code)
    check_apart(out, signal, *key_paths(keys))
    decode = code.decode_llr if llr else code.decode
    with open_array(signal, code.channel_uses) as file:
        if file.label(code) is not None:
            raise InputError(f"{signal} holds an encoded file, with its framing; drop --raw")
        for own in keys.values():
            own.receive(len(file), first_frame, own.length(first_frame))
        with writing(out, len(file), None) as write:
            for start, stop in batches(code, range(len(file))):
                y, first = file.rows(start, stop), first_frame + start
                bits = _rows(keys, first, len(y))
                try:
                    decoded = decode(party.name, y, first_frame=first, key=bits, decoder=decoder)
                except InputError as error:
                    raise InputError(f"{signal}, from frame {start} on: {error}") from None
                write(decoded[name])
                if decoded.ok is not None:
                    failed += (start + np.flatnonzero(~decoded.ok)).tolist()
        return len(file), failed


def _rows(keys: Mapping[str, Key], first_frame: int, frames: int) -> dict[str, Bits]:
    """With no label to say where, a frame's number gives its place in the key."""
    return {name: key.rows(key.length(first_frame), frames) for name, key in keys.items()}
