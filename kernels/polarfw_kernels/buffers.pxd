from polarfw_kernels.dispatch cimport matrix


cdef class Rows:
    cdef object array
    cdef matrix view
    cdef size_t frames, width

    cdef Rows shaped(self, size_t frames, size_t width)


cdef class Scratch:
    cdef void* block
    cdef void* data


cdef Rows flat(values, dtype)
cdef matrix hold(list held, values, dtype, size_t frames, size_t width) except *
cdef int check_length(size_t n) except -1


cdef inline matrix from_frame(matrix rows, size_t frame) noexcept nogil:
    rows.data += <Py_ssize_t> frame * rows.stride
    return rows
