"""The kernels that a plugin with a code of its own may need, with their inputs checked."""

from numpy.typing import ArrayLike

import polarfw_kernels as kernels
from polarfw.core.arrays import Bits, Llrs, as_bits, as_llrs, as_symbols, check_shape, numbers
from polarfw.core.errors import InputError
from polarfw.core.sizes import check_length


def transform(bits: ArrayLike) -> Bits:
    """x = u F^(log2 n) for each row. The transform is its own inverse.

    >>> transform([[0, 0, 1, 0]])
    array([[1, 0, 1, 0]], dtype=uint8)
    """
    rows = _rows(bits, "the word")
    check_length(rows.shape[1])
    return kernels.transform(rows)


def bit_llrs(llr: ArrayLike, inputs: ArrayLike, *, exact: bool = True) -> Llrs:
    """The LLR that successive cancellation sees at each index, if the earlier bits are `inputs`."""
    codeword, soft = transform(inputs), numbers(llr, "the LLR array")
    check_shape(soft, "the LLR array", codeword.shape[1], len(codeword))
    try:
        margins = kernels.genie_margins(as_llrs(soft), codeword, exact)
    except kernels.NotANumberError:
        raise InputError("the LLR array holds NaN; use 0 where nothing is known") from None
    return margins * kernels.lookup((1, -1), _rows(inputs, "the word"))


def toeplitz_hash(diagonals: ArrayLike, bits: ArrayLike) -> Bits:
    """T b over GF(2) for each row b of r bits, where T[j, i] = diagonals[j - i + r - 1]."""
    rows, seeds = _rows(bits, "the hash's input"), _rows(diagonals, "the diagonals")
    if not 1 <= rows.shape[1] <= seeds.shape[1] + 1:
        raise InputError(f"{seeds.shape[1]} diagonals do not fit {rows.shape[1]} input bits")
    return kernels.toeplitz(as_bits(seeds, "the diagonals", seeds.shape[1], len(rows)), rows)


def _rows(bits: ArrayLike, what: str) -> Bits:
    array = as_symbols(bits, what, 2)
    if array.ndim != 2:
        raise InputError(f"{what} has shape {array.shape}, but must be (frames, bits)")
    return array
