"""Which sources these kernels were compiled from. setup.py gives their digest to the compiler."""


cdef extern from *:
    const char* POLARFW_SOURCE_DIGEST


def source_digest():
    """The SHA-256 of the kernels' sources at the build, which is the same on every machine."""
    return POLARFW_SOURCE_DIGEST.decode()
