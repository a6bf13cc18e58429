"""The public seed of a file or of a plain array, and how it reaches the code."""

import inspect
import warnings
from typing import Any

from polarfw._base.errors import InputError
from polarfw._io.text import PathLike, file_errors, reading
from polarfw.core.code import Code, seed_size

_ADD_KEYWORD = "give its own encode, decode and decode_llr the keyword public_seed, and pass it on"


def takes_seed(code: Code) -> bool:
    """False for a code that overrides a user's method in its released form, which has no seed."""
    for method in (code.encode, code.decode, code.decode_llr):
        try:
            inspect.signature(method).bind_partial(public_seed=None)
        except TypeError:
            return False
    return True


def new_file_seed(code: Code) -> bytes:
    """The code's seed for a new file. If it takes none, zeros, which change no public bit."""
    if takes_seed(code):
        return code.new_public_seed()
    if any(party.eavesdrops for party in code.receivers.values()):
        warnings.warn(
            f"{type(code).__name__} takes no public seed, so this file's secrecy rests on a "
            f"generator; {_ADD_KEYWORD}",
            stacklevel=3,
        )
    return bytes(seed_size(code))


def seed_keyword(code: Code, seed: bytes | None) -> dict[str, Any]:
    """The keyword that gives a seed to `encode`, `decode` or `decode_llr`."""
    if takes_seed(code):
        return {"public_seed": seed}
    if seed is not None and any(seed):
        raise InputError(f"{type(code).__name__} takes no public seed; {_ADD_KEYWORD}")
    return {}


def read_seed(code: Code, path: PathLike) -> bytes:
    """The public seed in a file, which holds just its bytes."""
    size = seed_size(code)
    with reading(path) as file, file_errors("read", path):
        seed = file.read(size + 1)
    if len(seed) != size:
        found = f"more than {size}" if len(seed) > size else len(seed)
        raise InputError(
            f"{path} has {found} bytes, but this code's public seeds have {size}; "
            "give the file that `encode --raw --new-public-seed` wrote for this code"
        )
    return seed
