"""Checks and hashes over GF(2) (simd/gf2.h)."""

from libc.stdint cimport uint32_t, uint64_t

from polarfw_kernels.buffers cimport Rows, flat, from_frame
from polarfw_kernels.dispatch cimport active, kernel_table

import numpy as np


def syndromes(bits, checks):
    """For each row, the XOR of the uint32 `checks` at its set bits."""
    cdef Rows rows = Rows(bits, np.uint8), columns = flat(checks, np.uint32).shaped(1, rows.width)
    cdef Rows out = flat(np.empty(rows.frames, np.uint32), np.uint32)
    cdef const kernel_table* table = active()
    with nogil:
        table.syndromes(rows.view, rows.frames, rows.width, <uint32_t*> columns.view.data,
                        <uint32_t*> out.view.data)
    return out.array[0]


def crc_columns(size_t count, uint64_t polynomial):
    """The CRC of each single bit of a `count`-bit word, whose first bit is the highest term."""
    if not 1 < polynomial < <uint64_t> 1 << 33:
        raise ValueError("a CRC has 1 to 32 bits")
    cdef uint32_t[::1] out = np.empty(count, np.uint32)
    cdef uint64_t top = <uint64_t> 1 << (int(polynomial).bit_length() - 1), rest = polynomial ^ top
    cdef size_t i
    with nogil:
        for i in range(count):
            out[count - 1 - i] = <uint32_t> rest
            rest <<= 1
            if rest & top:
                rest ^= polynomial
    return np.asarray(out)


cdef Rows packed(bits):
    data = np.packbits(bits, axis=1, bitorder="little")
    words = np.zeros((len(data), data.shape[1] // 8 + 1), "<u8")
    words.view(np.uint8)[:, :data.shape[1]] = data
    return Rows(words, np.uint64)


def toeplitz(diagonals, bits):
    """T bits for each row, where T[j, i] = diagonals[j - i + r - 1] and a row has r >= 1 bits."""
    cdef size_t frames = len(bits), width = np.shape(bits)[1], frame
    if len(diagonals) != len(bits) or not 1 <= width <= np.shape(diagonals)[1] + 1:
        raise ValueError("expected at least r - 1 diagonals for each row of r bits")
    cdef size_t height = np.shape(diagonals)[1] + 1 - width
    cdef size_t first = (width - 1) // 64, skipped = (width - 1) % 64
    cdef Rows a = packed(bits), b = packed(diagonals)
    cdef Rows out = Rows(np.empty((frames, (skipped + height) // 64 + 1), np.uint64), np.uint64)
    cdef const kernel_table* table = active()
    with nogil:
        for frame in range(frames):
            table.multiply(<uint64_t*> from_frame(a.view, frame).data, a.width,
                           <uint64_t*> from_frame(b.view, frame).data, b.width, first, out.width,
                           <uint64_t*> from_frame(out.view, frame).data)
    data = out.array.astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(data, axis=1, bitorder="little")[:, skipped:skipped + height]
