"""Channel noise and symbol tables (simd/noise.h). A seed is 64 random uint32 values."""

from libc.stdint cimport int32_t, uint8_t, uint32_t

from polarfw_kernels.buffers cimport Rows, flat
from polarfw_kernels.dispatch cimport SMALL_ALPHABET, STREAMS, active, kernel_table

import numpy as np

SEED_WORDS = 4 * STREAMS


cdef checked_symbols(symbols, size_t alphabet):
    array = np.asarray(symbols)
    if array.dtype.kind != "u" or (array.size and array.max() >= alphabet):
        raise ValueError(f"expected unsigned symbols below {alphabet}")
    return array


def uniform_words(seed, shape):
    """Uniform uint32 values."""
    cdef Rows state = flat(seed, np.uint32).shaped(1, SEED_WORDS)
    cdef Rows out = flat(np.empty(shape, np.uint32), np.uint32)
    cdef const kernel_table* table = active()
    with nogil:
        table.uniform(<uint32_t*> state.view.data, out.width, <uint32_t*> out.view.data)
    return out.array.reshape(shape)


def lookup(values, symbols):
    """values[symbols], as float32."""
    levels = np.asarray(values, np.float32)
    array = checked_symbols(symbols, len(levels))
    if len(levels) > SMALL_ALPHABET:
        return levels.take(array)
    cdef float[SMALL_ALPHABET] padded = levels.tolist() + [0] * (SMALL_ALPHABET - len(levels))
    cdef Rows y = flat(array, np.uint8)
    cdef Rows out = flat(np.empty(y.width, np.float32), np.float32)
    cdef const kernel_table* table = active()
    with nogil:
        table.lookup_small(padded, <uint8_t*> y.view.data, y.width, <float*> out.view.data)
    return out.array.reshape(array.shape)


def gaussian(seed, levels, symbols, float sigma):
    """levels[symbols] plus normal noise of deviation `sigma`, as float32."""
    cdef Rows state = flat(seed, np.uint32).shaped(1, SEED_WORDS)
    cdef bint small = len(levels) <= SMALL_ALPHABET
    cdef float[SMALL_ALPHABET] padded = [*levels, 0, 0, 0, 0][:SMALL_ALPHABET]
    # Symbols that are bytes already are checked after the kernel, which returns the largest.
    if small and getattr(symbols, "dtype", None) != np.uint8:
        symbols = checked_symbols(symbols, len(levels))
    cdef Rows x = flat(symbols if small else (), np.uint8)
    cdef Rows y = flat(np.empty(x.width, "f4") if small else lookup(levels, symbols), np.float32)
    cdef const kernel_table* table = active()
    cdef int largest
    with nogil:
        largest = table.add_gaussian(<uint32_t*> state.view.data, sigma,
                                     &padded[0] if small else NULL, <uint8_t*> x.view.data,
                                     y.width, <float*> y.view.data)
    if largest >= len(levels):
        raise ValueError(f"expected unsigned symbols below {len(levels)}")
    return y.array.reshape(np.shape(symbols))


def pick(transitions, symbols, draws):
    """For each symbol, an outcome drawn from its row of `transitions` by a uniform uint32.

    Probabilities are rounded to multiples of 2^-31; 0 and 1 are kept exactly.
    The result is uint8, or uint32 for more than 256 outcomes.
    """
    cumulative = np.cumsum(transitions, axis=1, dtype=np.float64)
    inputs, outputs = cumulative.shape
    array = checked_symbols(symbols, inputs)
    cdef bint small = inputs <= 2 and outputs <= SMALL_ALPHABET
    # An outcome is the number of its row's edges that lie below the top 31 bits of the draw.
    padded = np.full((max(inputs, 2), max(outputs, SMALL_ALPHABET) - 1), 2**31 - 1, np.int32)
    padded[:inputs, :outputs - 1] = np.rint(cumulative[:, :-1] / cumulative[:, -1:] * 2.0**31) - 1
    cdef const int32_t[:, ::1] edges = padded
    cdef Rows x = flat(array, np.uint8 if small else np.uint32)
    cdef Rows u = flat(draws, np.uint32).shaped(1, x.width)
    cdef Rows y = flat(np.empty_like(x.array), x.array.dtype)
    cdef const kernel_table* table = active()
    with nogil:
        if small:
            table.pick_small(&edges[0, 0], <uint8_t*> x.view.data, <uint32_t*> u.view.data,
                             x.width, <uint8_t*> y.view.data)
        else:
            search(edges, <uint32_t*> x.view.data, <uint32_t*> u.view.data, x.width,
                   <uint32_t*> y.view.data)
    kind = np.uint8 if outputs <= 256 else np.uint32
    return y.array.reshape(array.shape).astype(kind, copy=False)


cdef void search(const int32_t[:, ::1] edges, const uint32_t* x, const uint32_t* draws,
                 size_t count, uint32_t* y) noexcept nogil:
    """Bisection with no branch on the data."""
    cdef size_t i, low, span, half
    cdef int32_t u
    cdef const int32_t* row
    for i in range(count):
        row, u = &edges[x[i], 0], draws[i] >> 1
        low, span = 0, edges.shape[1]
        while span > 1:
            half = span // 2
            low += half * (row[low + half - 1] < u)
            span -= half
        y[i] = low + (row[low] < u)
