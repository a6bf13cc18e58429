"""What the senders and receivers of files and arrays share: their arguments, and their batches."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from polarfw._base.arrays import Bits
from polarfw._base.errors import InputError, unknown
from polarfw._io.text import STANDARD, PathLike
from polarfw._transfer.keys import Key
from polarfw._transfer.signals import Label
from polarfw.core.code import Code
from polarfw.core.parties import Receiver

Files: TypeAlias = PathLike | Mapping[str, PathLike]


def by_message(code: Code, files: Files, names: Sequence[str]) -> dict[str, PathLike]:
    """The file of each of these messages that has one. A single file needs no name."""
    if not isinstance(files, Mapping):
        if len(names) > 1:
            raise InputError(f"name the message of each file, as in {names[0]}={files}")
        return dict.fromkeys(names, files)
    for name in files:
        if name not in code.messages:
            raise unknown("message", name, code.messages)
    if list(files.values()).count(STANDARD) > 1:
        raise InputError("only one file can come from standard input")
    return {name: path for name, path in files.items() if name in names}


def key_files(code: Code, key: Files | None, names: Sequence[str]) -> dict[str, Key]:
    """The key of each of these messages that needs one."""
    keyed = [name for name in names if code.messages[name].key_bits]
    paths = {} if key is None else by_message(code, key, keyed)
    if missing := set(keyed) - set(paths):
        raise InputError(f"{min(missing)} needs a pre-shared key; add --key FILE, of random bytes")
    if key is not None and not any(message.key_bits for message in code.messages.values()):
        raise InputError("this code takes no key bits, so a key would add nothing; drop --key")
    return {name: Key(path, code.messages[name].key_bits) for name, path in paths.items()}


def key_paths(keys: Mapping[str, Key]) -> list[PathLike]:
    """The key files, with their records."""
    return [path for key in keys.values() for path in (key.path, *key.records)]


def key_rows(keys: Mapping[str, Key], label: Label, start: int, stop: int) -> dict[str, Bits]:
    """The key bits of some frames, counted from the signal's first."""
    return {
        name: key.rows(label.key_offsets[name] + key.length(start), stop - start)
        for name, key in keys.items()
    }


def raw_label(keys: Mapping[str, Key], first_frame: int) -> Label:
    """A plain array carries no label, so a frame's number gives its place in the key."""
    return Label(first_frame, {name: key.length(first_frame) for name, key in keys.items()})


def receiver_and_message(
    code: Code, receiver: str | None, message: str | None = None
) -> tuple[Receiver, str]:
    """A receiver and one of its messages. By default, the first that is meant to have it."""
    if receiver is None:
        owners = [name for name, party in code.receivers.items() if message in party.messages]
        receiver = owners[0] if owners else next(iter(code.receivers))
    if receiver not in code.receivers:
        raise unknown("receiver", receiver, code.receivers)
    party = code.receivers[receiver]
    if message is not None and message not in party.messages:
        raise unknown("message", message, party.messages, f" for {party.name}")
    return party, message or party.messages[0]


def batches(code: Code, frames: range, unit: int = 1) -> Iterator[tuple[int, int]]:
    """The start and stop of batches of about 2^20 channel uses, in multiples of `unit` frames."""
    size = max((1 << 20) // code.channel_uses // unit, 1) * unit
    return ((start, min(start + size, frames.stop)) for start in frames[::size])
