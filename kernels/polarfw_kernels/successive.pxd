from libc.stdint cimport int32_t, uint8_t

from polarfw_kernels.dispatch cimport kernel_table, sc_job
from polarfw_kernels.parity cimport Precoder


cdef class Schedule:
    cdef const uint8_t[::1] tree, repeats, links
    cdef Precoder precoder
    cdef const int32_t[::1] order
    cdef readonly size_t n, known, samples

    cdef list prepare(self, sc_job* job, const kernel_table* table, size_t frames, bint decides,
                      known, prior, dither)
