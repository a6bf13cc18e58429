"""One side of the Tal-Vardy construction: every bit-channel of a mixture of BSCs.

The tree is walked depth first with one mixture for each level. Invariant: the mixture at a node
is degraded (or upgraded) with respect to the true bit-channel there. The last level is read off
its parent without reducing, and a subtree that has polarized is closed by recursions on the
Bhattacharyya parameter Z that bound it from the same side.

A long walk stops at the subtrees of PIECE leaves, and keeps their mixtures. Each is then
finished by a walk of its own, into its own columns, so the result is the same for any number of
threads.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport M_LN2, atanh, log, log1p, sqrt
from libc.string cimport memcpy

from polarfw_kernels.buffers cimport Scratch, check_length
from polarfw_kernels.mixtures cimport Part, Reducer, gap

import numpy as np

cdef enum:
    PIECE = 1024  # the leaves of a subtree that one thread finishes


def bit_channels(weight, p, d, size_t n, Py_ssize_t components, bint upgrade,
                 double close_good=0, double close_bad=0, threads=1):
    """Rows of error probability, Bhattacharyya parameter and capacity for the n bit-channels.

    The channel is BSC(p[j]) with probability weight[j], where p <= 1/2 and d = 1 - 2p.
    A subtree of m leaves is closed once m Z < close_good, or m (1 - Z) < close_bad.
    """
    check_length(n)
    table = np.array([weight, p, d], np.float64)
    if table.ndim != 2 or not ((table >= 0) & (table <= 2)).all() or not table[0].sum() > 0:
        raise ValueError("expected the weights, crossovers and biases of a mixture of BSCs")
    if (table[1] > 0.75).any() or not 2 <= components <= 1024:
        raise ValueError("expected crossovers up to 1/2, and 2 to 1024 components")
    cdef const double[:, ::1] given = table
    cdef Py_ssize_t j, count = given.shape[1]
    out = np.empty((3, n))
    cdef Walk walk = Walk(out, components, count, upgrade, close_good, close_bad)
    walk.pieces = [] if n > PIECE else None
    cdef Part* parts = walk.reducer.parts
    with nogil:
        for j in range(count):
            parts[j].weight, parts[j].p, parts[j].d = given[0, j], given[1, j], given[2, j]
        count = walk.reducer.reduce(count, components, walk.root)
        walk.descend(walk.root, count, 0, n)
    if walk.pieces:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            try:
                futures = [pool.submit(walk.resume) for _ in range(threads - 1)]
                walk.resume()
            finally:
                walk.pieces.clear()  # after Ctrl-C, the other threads stop too
        for future in futures:
            future.result()
    return out


cdef class Walk:
    cdef Reducer reducer
    cdef Scratch space
    cdef Part* root
    cdef Py_ssize_t limit
    cdef bint upgrade
    cdef double close_good, close_bad
    cdef double[:, ::1] out
    cdef list pieces

    def __cinit__(self, out, limit, given, upgrade, close_good, close_bad):
        self.reducer = Reducer(max(given, limit * (limit + 1)), upgrade)
        self.space = Scratch((out.shape[1].bit_length() + 1) * limit * sizeof(Part))
        self.root = <Part*> self.space.data
        self.limit, self.upgrade = limit, upgrade
        self.close_good, self.close_bad = close_good, close_bad
        self.out = out

    def resume(self):
        """Finish the subtrees that were set aside, until none is left. Threads may share this."""
        cdef Walk walk = Walk(self.out, self.limit, 0, self.upgrade, self.close_good,
                              self.close_bad)
        cdef bytes mixture
        cdef size_t first, count
        while self.pieces:
            mixture, first = self.pieces.pop()
            count = len(mixture) // sizeof(Part)
            memcpy(walk.root, <const char*> mixture, len(mixture))
            with nogil:
                walk.descend(walk.root, count, first, PIECE)
            PyErr_CheckSignals()

    cdef int descend(self, Part* parts, Py_ssize_t count, size_t first,
                     size_t size) except -1 nogil:
        cdef double error = 0, z = 0, rest = 0
        cdef Py_ssize_t i, made
        cdef Part* child = parts + self.limit
        for i in range(count):
            error += parts[i].weight * parts[i].p
            z += parts[i].weight * parts[i].z
            rest += parts[i].weight * parts[i].d * parts[i].d / (1 + parts[i].z)
        if size == 1:
            self.record(first, error, z, capacity(parts, count))
        elif size * z < self.close_good or size * rest < self.close_bad:
            self.close(first, size, error, z, rest)
        elif size == PIECE and self.pieces is not None:
            with gil:
                PyErr_CheckSignals()
                self.pieces.append(((<char*> parts)[:count * sizeof(Part)], first))
        elif size == 2:
            self.finish(parts, count, first, error, z)
        else:
            made = channel_minus(parts, count, parts, count, self.reducer.parts)
            made = self.reducer.reduce(made, self.limit, child)
            self.descend(child, made, first, size // 2)
            made = channel_plus(parts, count, parts, count, self.reducer.parts)
            made = self.reducer.reduce(made, self.limit, child)
            self.descend(child, made, first + size // 2, size // 2)
        return 0

    cdef inline void record(self, size_t i, double error, double z, double bits) noexcept nogil:
        self.out[0, i], self.out[1, i], self.out[2, i] = error, z, bits

    cdef void finish(self, const Part* parts, Py_ssize_t count, size_t first, double error,
                     double z) noexcept nogil:
        """Both children of a sorted mixture. Capacity is conserved, and Z+ = Z^2."""
        cdef Part* pairs = self.reducer.parts
        cdef Py_ssize_t i, made = channel_minus(parts, count, parts, count, pairs)
        cdef double minus_z = 0, plus_error = 0, later = 0, bits = capacity(pairs, made)
        for i in range(made):
            minus_z += pairs[i].weight * 2 * sqrt(pairs[i].p * (1 - pairs[i].p))
        # Of two observations of a bit, the decision follows the more reliable one.
        for i in range(count - 1, -1, -1):
            plus_error += parts[i].p * parts[i].weight * (parts[i].weight + 2 * later)
            later += parts[i].weight
        self.record(first, 2 * error * (1 - error), minus_z, bits)
        self.record(first + 1, plus_error, z * z, 2 * capacity(parts, count) - bits)

    cdef void close(self, size_t first, size_t size, double error, double z,
                    double rest) noexcept nogil:
        """Bound a subtree from Z alone, with `rest` = 1 - Z.

        For a given Z, the Z of W- is largest for an erasure channel, and least for a BSC.
        """
        cdef double bias_squared = rest * (1 + z), minus_z, minus_rest
        cdef double bias = sqrt(bias_squared)
        if self.upgrade:
            error = max(error, z * z / (2 * (1 + bias)))
            minus_z = z * sqrt(1 + bias_squared)
            minus_rest = bias_squared * bias_squared / (1 + minus_z)
        else:
            error = min(error, z / 2)
            minus_z, minus_rest = z * (1 + rest), rest * rest
        if size == 1:
            self.record(first, error, z,
                        bsc_capacity(z * z / (2 * (1 + bias)), bias) if self.upgrade else rest)
            return
        # The smaller of Z and 1 - Z is the more precise, so derive the other from it.
        if minus_z < minus_rest:
            minus_rest = 1 - minus_z
        else:
            minus_z = 1 - minus_rest
        self.close(first, size // 2, 2 * error * (1 - error), minus_z, minus_rest)
        self.close(first + size // 2, size // 2, 0 if self.upgrade else error,
                   z * z if z < 0.7 else 1 - bias_squared,
                   1 - z * z if z < 0.7 else bias_squared)


cdef Py_ssize_t channel_minus(const Part* a, Py_ssize_t count, const Part* b, Py_ssize_t others,
                              Part* out) noexcept nogil:
    """W-, the channel of the XOR of two bits. If a is b, each unordered pair is made once."""
    cdef Py_ssize_t i, j, made = 0
    for i in range(count):
        for j in range(i if a == b else 0, others):
            out[made].weight = a[i].weight * b[j].weight * (2 if a == b and i != j else 1)
            out[made].p = a[i].p + b[j].p * a[i].d
            out[made].d = a[i].d * b[j].d
            made += 1
    return made


cdef Py_ssize_t channel_plus(const Part* first, Py_ssize_t count, const Part* second,
                             Py_ssize_t others, Part* out) noexcept nogil:
    """W+, the channel of a bit observed twice: the observations agree, or they differ."""
    cdef Py_ssize_t i, j, made = 0
    cdef double weight, agree, differ
    cdef const Part* a
    cdef const Part* b
    for i in range(count):
        for j in range(i if first == second else 0, others):
            a, b = &first[i], &second[j]
            weight = a.weight * b.weight * (2 if first == second and i != j else 1)
            agree, differ = 0.5 * (1 + a.d * b.d), a.p + b.p * a.d
            out[made].weight = weight * agree
            out[made].p = a.p * b.p / agree
            out[made].d = 0.5 * (a.d + b.d) / agree
            made += 1
            if differ > 0:
                out[made].weight = weight * differ
                out[made].p = min(a.p * (1 - b.p), b.p * (1 - a.p)) / differ
                out[made].d = abs(gap(a, b)) / differ
                made += 1
    return made


cdef double bsc_capacity(double p, double d) noexcept nogil:
    if d < 0.5:
        return (d * atanh(d) + 0.5 * log1p(-d * d)) / M_LN2
    return 1 + (p * log(p) + (1 - p) * log1p(-p)) / M_LN2 if p > 0 else 1


cdef double capacity(const Part* parts, Py_ssize_t count) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(count):
        total += parts[i].weight * bsc_capacity(parts[i].p, parts[i].d)
    return total
