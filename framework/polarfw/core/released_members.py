"""The adapter for plugins that offer a capability as a plain member, such as `handles = (...)`.

Only the members listed here are ever read that way. Each has a function that turns its value into
that of the capability with its name, or into `UNRELATED` if it plainly means something else.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

UNRELATED = object()
Members = Mapping[str, Callable[[Any], object]]


def _method(value: object) -> object:
    return value if callable(value) else UNRELATED


def _flag(value: object) -> object:
    """A method stays as it is, to be reported: it would be true whatever it returns."""
    return value if callable(value) else bool(value)


def _as_given(value: object) -> object:
    return value


def _sequence(value: object) -> object:
    if isinstance(value, str):
        return (value,)
    return tuple(value) if isinstance(value, Iterable) else value


def _first_pass(value: object) -> object:
    if isinstance(value, tuple | list) and len(value) == 2:
        return bool(value[0]), value[1]
    return value


def _symbols(value: object) -> object:
    if not isinstance(value, np.ndarray | list | tuple | range):
        return UNRELATED
    return value if all(isinstance(each, int | np.integer) for each in value) else UNRELATED


CHANNEL: Members = {
    "at_rate": _method,
    "llr": _method,
    "scaled_likelihoods": _method,
    "output_is_scaled_llr": _flag,
    "llr_mean": _as_given,
    "natural_order": _symbols,
}
POLARIZER: Members = {"polarize_each": _method, "average": _method}
DECODER: Members = {
    "handles": _sequence,
    "keeps_bounds": _flag,
    "first_pass": _first_pass,
    "check_length": _method,
    "takes_raw": _method,
}
JOINT_DECODER: Members = {**DECODER, "rule": _as_given, "list_sizes": _sequence}
"""For a decoder that handles "joint". On any other, the two further names mean nothing."""
