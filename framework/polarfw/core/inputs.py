"""Checks on what users pass to a code, and each party's share of it."""

from collections.abc import Iterable, Mapping

from polarfw._base.arrays import Bits, as_bits
from polarfw._base.errors import InputError, unknown
from polarfw.core.parties import Arrays, Message, State


def checked_messages(given: Arrays, messages: Mapping[str, Message]) -> tuple[dict[str, Bits], int]:
    """A copy of each message's bits, and their common number of frames."""
    _check_names(given, "message", messages)
    checked: dict[str, Bits] = {}
    frames = None
    for name, bits in given.items():
        checked[name] = as_bits(bits, f"message {name!r}", messages[name].bits, frames).copy()
        frames = len(checked[name])
    if frames is None:
        raise InputError(f"no message is given; this code sends {list(messages)}")
    return checked, frames


def checked_keys(
    given: Arrays | None, messages: Mapping[str, Message], held: Iterable[str], frames: int
) -> dict[str, Bits]:
    """The keys of the messages in `held`. Any others are left out."""
    if given is None:
        given = {}
    _check_names(given, "key", messages)
    keys = {}
    for name in held:
        width = messages[name].key_bits
        if name in given:
            keys[name] = as_bits(given[name], f"the key of {name!r}", width, frames)
        elif width:
            raise InputError(
                f"message {name!r} needs a pre-shared key of {width} fresh bits a frame; "
                f"pass key={{{name!r}: bits}}, shaped ({frames}, {width})"
            )
    return keys


def view_of(state: State, *names: str) -> State:
    """A party's own part of a state from `draw_state`. Anything else is taken as that part."""
    if not isinstance(state, Mapping):
        return state
    return next((state[name] for name in names if name in state), state)


def _check_names(arrays: Arrays, what: str, names: Mapping[str, object]) -> None:
    if not isinstance(arrays, Mapping):
        raise InputError(f"give each {what} by name, as in {{{next(iter(names))!r}: bits}}")
    for name in arrays:
        if name not in names:
            raise unknown(what, name, names)
