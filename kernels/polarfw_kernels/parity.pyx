"""Precoding, which adds earlier bits of a block to later ones (simd/precoding.h)."""

from libc.stdint cimport uint8_t

from polarfw_kernels.buffers cimport Rows, Scratch, check_length, from_frame
from polarfw_kernels.dispatch cimport FEEDS, FOLLOWS, WORD_BITS, active, kernel_table, word

import numpy as np


cdef class Precoder:
    """Index i takes and frees the pending sum `slots[i]`, and then enters those of `feeds[i]`.

    A slot is from 0 to 31, or -1 for none. `feeds` has a bit for each slot.
    """

    def __cinit__(self, slots, feeds):
        taken = np.array(slots, np.int8)
        self.slots, self.feeds, self.n = taken, np.array(feeds, np.uint32), len(taken)
        check_length(self.n)
        if len(feeds) != len(taken) or taken.max() > 31:
            raise ValueError("expected a slot below 32, and the slots fed, for each index")
        self.view.slots, self.view.feeds = &self.slots[0], &self.feeds[0]

    def __reduce__(self):
        return Precoder, (np.asarray(self.slots), np.asarray(self.feeds))

    def apply(self, bits):
        """The transform's input for each row of n bits."""
        cdef Rows v = Rows(bits, np.uint8).shaped(len(bits), self.n)
        cdef Rows u = Rows(np.empty((v.frames, self.n), np.uint8), np.uint8)
        cdef Scratch space = Scratch(self.n * sizeof(word))
        cdef word* words = <word*> space.data
        cdef size_t first = 0, frames
        cdef const kernel_table* table = active()
        with nogil:
            while first < v.frames:
                frames = min(<size_t> WORD_BITS, v.frames - first)
                table.slice(from_frame(v.view, first), frames, self.n, words)
                table.precode(self.view, words, self.n)
                table.unslice(words, frames, self.n, from_frame(u.view, first))
                first += frames
        return u.array

    def links(self, const uint8_t[::1] decided):
        """FOLLOWS and FEEDS for each index, given the mask of the decided indices."""
        if <size_t> decided.shape[0] != self.n:
            raise ValueError(f"expected a mask of {self.n} indices")
        links = np.zeros(self.n, np.uint8)
        cdef uint8_t[::1] out = links
        cdef uint32_t pending = 0, taken
        cdef size_t i
        for i in range(self.n):
            taken = 0 if self.slots[i] < 0 else pending & (<uint32_t> 1 << self.slots[i])
            pending ^= taken
            if decided[i]:
                pending |= self.feeds[i]
                out[i] = FEEDS if taken or self.feeds[i] else 0
            elif taken:
                out[i] = FOLLOWS
        return links
