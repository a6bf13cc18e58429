from libc.stdint cimport int8_t, uint32_t

from polarfw_kernels.dispatch cimport precoding


cdef class Precoder:
    cdef const int8_t[::1] slots
    cdef const uint32_t[::1] feeds
    cdef precoding view
    cdef readonly size_t n
