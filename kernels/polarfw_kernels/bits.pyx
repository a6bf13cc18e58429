"""Kernels on bits shaped (frames, columns). Inside, 16 frames share each word (simd/bits.h)."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from polarfw_kernels.buffers cimport Rows, Scratch, check_length, from_frame
from polarfw_kernels.dispatch cimport WORD_BITS, active, kernel_table, word

import numpy as np


def transform(bits, systematic=None):
    """The codeword x = u F^(log2 n) of each row.

    Where the mask `systematic` is true, a row gives the codeword's bit and not the input's.
    """
    cdef Rows u = Rows(bits, np.uint8)
    cdef size_t n = u.width, first = 0, frames
    check_length(n)
    cdef Rows given = None
    if systematic is not None:
        given = Rows([np.asarray(systematic) != 0], np.uint8).shaped(1, n)
    cdef Rows x = Rows(np.empty((u.frames, n), np.uint8), np.uint8)
    cdef Scratch space = Scratch(n * sizeof(word))
    cdef word* words = <word*> space.data
    cdef const kernel_table* table = active()
    with nogil:
        while first < u.frames:
            frames = min(<size_t> WORD_BITS, u.frames - first)
            table.slice(from_frame(u.view, first), frames, n, words)
            if given is None:
                table.transform(words, n)
            else:
                table.systematic(words, <uint8_t*> given.view.data, n)
            table.unslice(words, frames, n, from_frame(x.view, first))
            first += frames
    return x.array


def distances(a, b):
    """The Hamming distance between each row of `a` and the same row of `b`."""
    cdef Rows left = Rows(a, np.uint8)
    cdef Rows right = Rows(b, np.uint8).shaped(left.frames, left.width)
    cdef Rows out = Rows(np.empty((1, left.frames), np.int64), np.int64)
    cdef const kernel_table* table = active()
    with nogil:
        table.distances(left.view, right.view, left.frames, left.width, <int64_t*> out.view.data)
    return out.array[0]


cdef class Tape:
    """A (frames, width) matrix of bits, at first 0, stored so that columns are fast to select."""

    cdef readonly size_t frames, width
    cdef word[:, ::1] words

    def __cinit__(self, size_t frames, size_t width):
        self.frames, self.width = frames, width
        self.words = np.zeros(((frames + WORD_BITS - 1) // WORD_BITS, width), np.uint16)

    cdef const int32_t[::1] checked(self, columns):
        cdef const int32_t[::1] picked = np.ascontiguousarray(columns)
        cdef Py_ssize_t j
        cdef int32_t low = 0, high = -1
        for j in range(picked.shape[0]):
            low, high = min(low, picked[j]), max(high, picked[j])
        if low < 0 or high >= <Py_ssize_t> self.width:
            raise IndexError(f"a column lies outside a tape of width {self.width}")
        return picked

    def write(self, columns, bits):
        """tape[:, columns] = bits, for int32 `columns`."""
        cdef const int32_t[::1] picked = self.checked(columns)
        cdef size_t count = picked.shape[0], group, first, j
        cdef Rows source = Rows(bits, np.uint8).shaped(self.frames, count)
        cdef Scratch space = Scratch(count * sizeof(word))
        cdef word* packed = <word*> space.data
        cdef word[:, ::1] words = self.words
        cdef const kernel_table* table = active()
        with nogil:
            for group in range(<size_t> words.shape[0]):
                first = group * WORD_BITS
                table.slice(from_frame(source.view, first),
                            min(<size_t> WORD_BITS, self.frames - first), count, packed)
                for j in range(count):
                    words[group, picked[j]] = packed[j]

    def codewords(self, columns, size_t n, Tape masks=None):
        """The transform of each n columns of tape[:, columns] ^ masks."""
        cdef const int32_t[::1] picked = self.checked(columns)
        cdef size_t count = picked.shape[0], group, first, j
        check_length(n)
        if count % n or (masks is not None and (masks.frames, masks.width) != (self.frames, count)):
            raise ValueError("the columns must fill whole blocks, and match the masks")
        cdef Rows out = Rows(np.empty((self.frames, count), np.uint8), np.uint8)
        cdef Scratch space = Scratch(count * sizeof(word))
        cdef word* packed = <word*> space.data
        cdef word[:, ::1] words = self.words
        cdef word[:, ::1] mask_words = words if masks is None else masks.words
        cdef const kernel_table* table = active()
        cdef int32_t scattered = 0  # stays 0 if the columns are consecutive
        with nogil:
            for j in range(count):
                scattered |= picked[j] - picked[0] - <int32_t> j
            for group in range(<size_t> words.shape[0] if count else 0):
                first = group * WORD_BITS
                if scattered:
                    for j in range(count):
                        packed[j] = words[group, picked[j]]
                else:
                    memcpy(packed, &words[group, picked[0]], count * sizeof(word))
                if masks is not None:
                    for j in range(count):
                        packed[j] ^= mask_words[group, j]
                if n > 1:
                    for j in range(count // n):
                        table.transform(packed + j * n, n)
                table.unslice(packed, min(<size_t> WORD_BITS, self.frames - first), count,
                              from_frame(out.view, first))
        return out.array

    def read(self, columns):
        """tape[:, columns], for int32 `columns`."""
        return self.codewords(columns, 1)
