from polarfw_kernels.mixtures cimport Part


cdef Py_ssize_t channel_minus(const Part* a, Py_ssize_t count, const Part* b, Py_ssize_t others,
                              Part* out) noexcept nogil
cdef Py_ssize_t channel_plus(const Part* first, Py_ssize_t count, const Part* second,
                             Py_ssize_t others, Part* out) noexcept nogil
cdef double bsc_capacity(double p, double d) noexcept nogil
cdef double capacity(const Part* parts, Py_ssize_t count) noexcept nogil
