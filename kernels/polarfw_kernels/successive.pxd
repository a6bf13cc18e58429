from libc.stdint cimport int32_t, uint8_t

from polarfw_kernels.dispatch cimport kernel_table, sc_job
from polarfw_kernels.parity cimport Precoder


cdef enum:
    NEAR_LENGTH = 1 << 13  # past this, the near rule's slack leaves most frames in doubt


cdef class Schedule:
    cdef const uint8_t[::1] tree, repeats, links
    cdef Precoder precoder
    cdef const int32_t[::1] order
    cdef readonly size_t n, known, samples

    cdef object slacks

    cdef slack(self)
    cdef bint goes_along(self, const kernel_table* table, size_t frames)
    cdef along(self, const kernel_table* table, llr, known, bint exact, bint systematic)
    cdef across(self, llr, known, prior, dither, flips, bint exact, bint systematic, doubtful)
    cdef list prepare(self, sc_job* job, const kernel_table* table, size_t frames, bint decides,
                      known, prior, dither)
