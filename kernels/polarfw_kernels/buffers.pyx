"""What the kernels share: a view of any two-dimensional array, and aligned scratch memory."""

from cpython.buffer cimport PyBUF_STRIDED_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_RawFree, PyMem_RawMalloc

import numpy as np

cdef object asarray = np.asarray


cdef class Rows:
    """An array as contiguous rows of `dtype`. It is copied only if it is not one already."""

    def __cinit__(self, values, dtype):
        self.array = asarray(values, dtype)
        cdef Py_buffer buffer
        PyObject_GetBuffer(self.array, &buffer, PyBUF_STRIDED_RO)
        if buffer.ndim != 2:
            PyBuffer_Release(&buffer)
            raise ValueError(f"expected (frames, columns), got shape {self.array.shape}")
        cdef size_t misaligned = (<size_t> buffer.buf | buffer.strides[0]) % buffer.itemsize
        if buffer.strides[1] != buffer.itemsize or misaligned:
            PyBuffer_Release(&buffer)
            self.array = self.array.copy(order="C")
            PyObject_GetBuffer(self.array, &buffer, PyBUF_STRIDED_RO)
        self.view.data, self.view.stride = <char*> buffer.buf, buffer.strides[0]
        self.frames, self.width = buffer.shape[0], buffer.shape[1]
        PyBuffer_Release(&buffer)

    cdef Rows shaped(self, size_t frames, size_t width):
        if self.frames != frames or self.width != width:
            raise ValueError(f"expected shape {(frames, width)}, got {self.array.shape}")
        return self


cdef class Scratch:
    """Uninitialised bytes on a cache-line boundary."""

    def __cinit__(self, size_t size):
        self.block = PyMem_RawMalloc(size + 64)
        if self.block == NULL:
            raise MemoryError(f"no room for {size} bytes")
        self.data = <void*> ((<size_t> self.block + 63) & ~(<size_t> 63))

    def __dealloc__(self):
        PyMem_RawFree(self.block)


cdef Rows flat(values, dtype):
    """Any array as a single row."""
    return Rows(np.asarray(values, dtype).reshape(1, -1), dtype)


cdef matrix hold(list held, values, dtype, size_t frames, size_t width) except *:
    """A view of `values`, which `held` keeps alive; or an absent one, for None."""
    cdef matrix absent = [NULL, 0]
    if values is None:
        return absent
    cdef Rows rows = Rows(values, dtype).shaped(frames, width)
    held.append(rows)
    return rows.view


cdef int check_length(size_t n) except -1:
    if n == 0 or n & (n - 1) or n > 1 << 24:
        raise ValueError(f"n={n} is not a power of two up to 2^24")
    return 0
