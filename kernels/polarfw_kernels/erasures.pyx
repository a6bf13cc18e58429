"""Products with Cauchy matrices over GF(2^16), which make a Reed-Solomon erasure code.

A row is little-endian 16-bit symbols, each a polynomial modulo x^16 + x^12 + x^3 + x + 1. Every
square submatrix of a Cauchy matrix is invertible, so any e parity rows recover any e lost rows.
Zero is given the logarithm 2 ORDER, and the table of powers is 0 from there on, so a product
needs no test for zero.
"""

from libc.stdint cimport uint16_t, uint32_t

import numpy as np

cdef enum:
    ORDER = 65535

cdef uint16_t[3 * ORDER] power
cdef uint32_t[ORDER + 1] logarithm


cdef void tabulate() noexcept:
    cdef uint32_t value = 1
    cdef int exponent
    for exponent in range(ORDER):
        power[exponent] = power[exponent + ORDER] = value
        logarithm[value] = exponent
        value = value << 1 ^ (0x1100B if value >> 15 else 0)
    logarithm[0] = 2 * ORDER


cdef uint32_t[::1] weights(const uint16_t[::1] own, const uint16_t[::1] other):
    """The logarithms of the factors that turn a Cauchy matrix's transpose into its inverse."""
    cdef uint32_t[::1] logs = np.zeros(own.shape[0], np.uint32)
    cdef Py_ssize_t i, j
    for i in range(own.shape[0]):
        for j in range(own.shape[0]):
            logs[i] += logarithm[own[i] ^ other[j]]
            logs[i] += 0 if i == j else ORDER - logarithm[own[i] ^ own[j]]
            logs[i] %= ORDER
    return logs


def cauchy(wanted, given, rows, *, bint inverse=False):
    """For each point w of `wanted`, the sum of rows[j] / (w + given[j]). Rows are bytes.

    With `inverse`, the rows at `wanted` whose product at the points `given` is `rows`.
    """
    cdef const uint16_t[::1] x = np.ascontiguousarray(wanted, np.uint16)
    cdef const uint16_t[::1] y = np.ascontiguousarray(given, np.uint16)
    cdef const uint16_t[:, ::1] data = np.ascontiguousarray(rows, np.uint8).view("<u2")
    if len(np.union1d(x, y)) < len(x) + len(y) or len(data) != len(y):
        raise ValueError("expected distinct points, and a row for each one given")
    if inverse and len(x) != len(y):
        raise ValueError("only a square matrix has an inverse")
    if not power[0]:
        tabulate()
    cdef uint32_t[::1] left = weights(x, y) if inverse else np.zeros(len(x), np.uint32)
    cdef uint32_t[::1] right = weights(y, x) if inverse else np.zeros(len(y), np.uint32)
    cdef uint16_t[:, ::1] out = np.zeros((len(x), data.shape[1]), np.uint16)
    cdef uint32_t[::1] logs = np.empty(data.shape[1], np.uint32)
    cdef const uint16_t* scaled
    cdef Py_ssize_t i, j, k
    with nogil:
        for j in range(y.shape[0]):
            for k in range(data.shape[1]):
                logs[k] = logarithm[data[j, k]]
            for i in range(x.shape[0]):
                scaled = &power[(left[i] + right[j] + ORDER - logarithm[x[i] ^ y[j]]) % ORDER]
                for k in range(data.shape[1]):
                    out[i, k] ^= scaled[logs[k]]
    return np.asarray(out).view(np.uint8)
