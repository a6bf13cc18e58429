"""Gaussian elimination over GF(2), eight columns at a time (the method of four Russians).

A row is packed bytes, column j in bit j % 8 of byte j // 8. Invariant: rows above `rank` are
finished, and the others are zero in every byte before the current one.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from polarfw_kernels.buffers cimport Scratch
from polarfw_kernels.dispatch cimport active, kernel_table

import numpy as np


def pivot_columns(packed):
    """The columns, ascending, that are not sums of earlier ones. There are `rank` of them."""
    cdef uint8_t[:, ::1] matrix = np.array(packed, np.uint8, order="C")
    cdef Py_ssize_t rows = matrix.shape[0], width = matrix.shape[1]
    cdef int64_t[::1] pivots = np.empty(rows, np.int64)
    cdef Scratch pointers = Scratch(rows * sizeof(uint8_t*)), sums = Scratch(256 * width)
    cdef uint8_t** row = <uint8_t**> pointers.data
    cdef const kernel_table* table = active()
    cdef Py_ssize_t rank = 0, byte, i
    with nogil:
        if width:
            for i in range(rows):
                row[i] = &matrix[i, 0]
        for byte in range(width):
            if rank < rows:
                rank += clear_byte(table, row + rank, rows - rank, byte, width - byte,
                                   <uint8_t*> sums.data, &pivots[rank])
    return np.sort(np.asarray(pivots)[:rank])


cdef Py_ssize_t clear_byte(const kernel_table* table, uint8_t** row, Py_ssize_t rows,
                           Py_ssize_t byte, Py_ssize_t length, uint8_t* sums,
                           int64_t* pivots) noexcept nogil:
    """Move up rows that span this byte, clear it in the rest, and return how many were moved."""
    cdef int[256] sum_for  # the sum of pivot rows that starts with each value, or -1
    cdef uint8_t[8] by_lowest_bit
    cdef Py_ssize_t found = 0, i, j, bit
    cdef uint8_t value
    cdef uint8_t* made
    memset(sum_for, 255, sizeof(sum_for))
    memset(by_lowest_bit, 0, sizeof(by_lowest_bit))
    memset(sums, 0, length)
    sum_for[0] = 0
    for i in range(rows):
        value = row[i][byte]
        if sum_for[value] > 0:
            table.xor_bytes(row[i] + byte, row[i] + byte, sums + sum_for[value] * length, length)
        elif value:
            for j in range(1 << found):
                made = sums + ((1 << found) + j) * length
                table.xor_bytes(made, sums + j * length, row[i] + byte, length)
                sum_for[made[0]] = (1 << found) + j
            for bit in range(8):
                if value >> bit & 1:
                    if not by_lowest_bit[bit]:
                        break
                    value ^= by_lowest_bit[bit]
            by_lowest_bit[bit] = value
            pivots[found] = 8 * byte + bit
            row[i], row[found] = row[found], row[i]
            found += 1
    return found
