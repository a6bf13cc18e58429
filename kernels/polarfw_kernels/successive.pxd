from libc.stdint cimport int32_t, uint8_t

from polarfw_kernels.dispatch cimport kernel_table, sc_job
from polarfw_kernels.parity cimport Precoder


cdef enum:
    # Above this length the approximate rule's error bounds flag most frames.
    MAX_APPROX_LENGTH = 1 << 13


cdef class KernelPlan:
    cdef const uint8_t[::1] tree, repeats, links
    cdef Precoder precoder
    cdef const int32_t[::1] order
    cdef readonly size_t n, known, samples

    cdef object cached_bounds

    cdef error_bounds(self)
    cdef bint prefers_intra_frame(self, const kernel_table* table, size_t frames)
    cdef intra_frame(self, const kernel_table* table, llr, known, bint exact, bint systematic)
    cdef inter_frame(self, llr, known, prior, dither, flips, bint exact, bint systematic, uncertain)
    cdef list prepare(self, sc_job* job, const kernel_table* table, size_t frames, bint decides,
                      known, prior, dither)
