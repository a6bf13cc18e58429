"""Array types, and the checks on arrays that callers hand in."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarfw._base.errors import InputError

Array: TypeAlias = NDArray[Any]
Bits: TypeAlias = NDArray[np.uint8]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Llrs: TypeAlias = NDArray[np.float32]
Mask: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None


def numbers(values: ArrayLike, what: str, *, kinds: str = "buif") -> Array:
    """`values` as an array of real numbers, or of the NumPy `kinds` given."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths; make them equal") from None
    if array.dtype.kind not in kinds:
        raise InputError(f"{what} holds {array.dtype} values; pass an array of real numbers")
    return array


def check_shape(array: Array, what: str, width: int, frames: int | None = None) -> None:
    """Refuse an array that is not (frames, width)."""
    if array.ndim != 2 or array.shape[1] != width:
        mend = "; for one frame, add an axis with array[None]" if array.shape == (width,) else ""
        raise InputError(f"{what} has shape {array.shape}, but must be (frames, {width}){mend}")
    if frames is not None and len(array) != frames:
        raise InputError(f"{what} has {len(array)} frames, but must have {frames} like the rest")


def as_symbols(values: ArrayLike, what: str, alphabet: int) -> Array:
    """`values` as unsigned integers below `alphabet`."""
    array = numbers(values, what)
    if array.size and (array.dtype.kind != "u" or array.max() >= alphabet):
        wrong = ~((array >= 0) & (array < alphabet))
        if array.dtype.kind == "f":
            wrong |= array != np.floor(array)
        if wrong.any():
            place = tuple(int(i) for i in np.argwhere(wrong)[0])
            allowed = "0 and 1" if alphabet == 2 else f"the integers 0 to {alphabet - 1}"
            raise InputError(f"{what} holds {array[place]} at {place}; use only {allowed}")
    return array.astype(np.uint8 if alphabet <= 256 else np.uint32, copy=False)


def as_bits(values: ArrayLike, what: str, width: int, frames: int | None = None) -> Bits:
    """`values` as 0/1 bytes shaped (frames, width). An error calls them `what`.

    Example:
        >>> from polarfw.coding import as_bits
        >>> as_bits([[True, False]], "the message", 2)
        array([[1, 0]], dtype=uint8)
    """
    array = numbers(values, what)
    check_shape(array, what, width, frames)
    return as_symbols(array, what, 2)


def as_llrs(values: Array) -> Llrs:
    """`values` in single precision. What is too large for it becomes infinite."""
    with np.errstate(over="ignore"):
        return values.astype(np.float32, copy=False)


def refuse_nan(array: Array, what: str) -> None:
    """Name the first NaN of an array, if it has one."""
    if array.dtype.kind in "fc" and np.isnan(array).any():
        place = tuple(int(i) for i in np.argwhere(np.isnan(array))[0])
        raise InputError(f"{what} holds NaN at {place}; use 0 where nothing is known")


def refuse_unsigned(values: Array, what: str) -> None:
    """Soft values need a sign. Without one, every bit would be read as 0."""
    if values.dtype.kind in "bu":
        raise InputError(
            f"{what} holds {values.dtype} values, which cannot be negative, but a bit 1 must "
            "arrive as a negative value; pass signed values, and for hard bits 1 - 2.0 * bits"
        )


def llr_of(zero: Floats, one: Floats) -> Llrs:
    """The LLR from the log-likelihoods of 0 and 1. An event that neither can cause says nothing."""
    with np.errstate(invalid="ignore", over="ignore"):
        return as_llrs(np.where(zero == one, 0, zero - one))


def generator(seed: Seed) -> np.random.Generator:
    """A NumPy generator from a seed, or the generator itself."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"rng={seed!r} is no seed; pass an integer from 0 up, or a numpy.random.Generator"
        ) from None


def read_only(array: Array) -> Array:
    """The same array, locked against writing."""
    array.flags.writeable = False
    return array
