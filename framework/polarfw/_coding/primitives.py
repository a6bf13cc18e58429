"""The kernels that a plugin with a code of its own may need, with their inputs checked."""

from __future__ import annotations

from numpy.typing import ArrayLike

import polarfw_kernels as kernels
from polarfw._base.arrays import Bits, Llrs, as_bits, as_llrs, as_symbols, check_shape, numbers
from polarfw._base.errors import InputError
from polarfw._base.sizes import check_length


def transform(bits: ArrayLike) -> Bits:
    """Apply the polar transform, x = u F^(log2 n), in natural order. It is its own inverse.

    Args:
        bits: Zeros and ones, shaped (frames, n), where n is a power of two.

    Example:
        >>> from polarfw.coding import transform
        >>> transform([[0, 0, 1, 0]])
        array([[1, 0, 1, 0]], dtype=uint8)
    """
    rows = _rows(bits, "the word")
    check_length(rows.shape[1])
    return kernels.transform(rows)


def bit_llrs(llr: ArrayLike, inputs: ArrayLike, *, exact: bool = True) -> Llrs:
    """Find the LLR that successive cancellation sees at each index, given the earlier bits.

    Args:
        llr: The channel's LLRs, shaped (frames, n).
        inputs: The transform's input bits, shaped (frames, n).
        exact: Whether to use the exact check rule, or else min-sum.

    Returns:
        The LLRs, shaped (frames, n).

    Example:
        >>> from polarfw.coding import bit_llrs
        >>> bit_llrs([[1.0, -3.0]], [[1, 0]], exact=False)
        array([[-1., -4.]], dtype=float32)
    """
    codeword, soft = transform(inputs), numbers(llr, "the LLR array")
    check_shape(soft, "the LLR array", codeword.shape[1], len(codeword))
    try:
        margins = kernels.genie_margins(as_llrs(soft), codeword, exact)
    except kernels.NotANumberError:
        raise InputError("the LLR array holds NaN; use 0 where nothing is known") from None
    return margins * kernels.lookup((1, -1), _rows(inputs, "the word"))


def toeplitz_hash(diagonals: ArrayLike, bits: ArrayLike) -> Bits:
    """Multiply bits by a Toeplitz matrix over GF(2). That is a matrix with constant diagonals.

    Args:
        diagonals: The matrix T for each frame, shaped (frames, r + k - 1). T[j, i] is entry j - i +
            r - 1.
        bits: The bits to hash, shaped (frames, r).

    Returns:
        The hashes, shaped (frames, k).

    Example:
        >>> from polarfw.coding import toeplitz_hash
        >>> toeplitz_hash([[1, 0, 1, 1]], [[1, 1]])
        array([[1, 1, 0]], dtype=uint8)
    """
    rows, seeds = _rows(bits, "the hash's input"), _rows(diagonals, "the diagonals")
    if not 1 <= rows.shape[1] <= seeds.shape[1] + 1:
        raise InputError(f"{seeds.shape[1]} diagonals do not fit {rows.shape[1]} input bits")
    return kernels.toeplitz(as_bits(seeds, "the diagonals", seeds.shape[1], len(rows)), rows)


def _rows(bits: ArrayLike, what: str) -> Bits:
    array = as_symbols(bits, what, 2)
    if array.ndim != 2:
        raise InputError(f"{what} has shape {array.shape}, but must be (frames, bits)")
    return array
