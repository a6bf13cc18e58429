cdef struct Part:
    # One BSC of a mixture. p, d = 1 - 2p and z = 2 sqrt(p (1 - p)) are all kept, since
    # each holds digits that the others lose when the BSC is nearly perfect or nearly useless.
    double weight, p, d, z


cdef struct Entry:
    double key
    Py_ssize_t index


cdef class Reducer:
    cdef Part* parts
    cdef Part* ordered
    cdef Entry* entries
    cdef Py_ssize_t* before
    cdef Py_ssize_t* after
    cdef bint upgrade
    cdef list spaces

    cdef void* allocate(self, size_t size) except NULL
    cdef Py_ssize_t sort(self, Py_ssize_t count) noexcept nogil
    cdef double cost(self, Py_ssize_t i) noexcept nogil
    cdef Py_ssize_t reduce(self, Py_ssize_t count, Py_ssize_t limit, Part* out) noexcept nogil


cdef inline double gap(const Part* a, const Part* b) noexcept nogil:
    """b.p - a.p, from whichever of p and d is the more precise."""
    return b.p - a.p if a.p + b.p < 0.5 else 0.5 * (a.d - b.d)
