"""The construction of tal_vardy.pyx, for a block whose positions have different channels.

Each position has one of a few *kinds* of channel. A step down the tree pairs position i with
i + size / 2, so a kind at the next depth is a pair of kinds at this one. That pairing is the same
for every node of a depth, and a node holds one mixture for each kind.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport sqrt
from libc.stdint cimport int32_t

from polarfw_kernels.buffers cimport Scratch, check_length
from polarfw_kernels.mixtures cimport Part, Reducer
from polarfw_kernels.tal_vardy cimport channel_plus, bsc_capacity, capacity, channel_minus

import numpy as np

cdef enum:
    PIECE = 1024  # the leaves of a subtree that one thread finishes


cdef struct Node:
    Py_ssize_t count
    double z, rest  # the Bhattacharyya parameter Z, and 1 - Z


def uneven_channels(mixtures, kinds, Py_ssize_t components, bint upgrade, double close_good=0,
                    double close_bad=0, threads=1):
    """`bit_channels`, where position i has the (weight, p, d) of `mixtures[kinds[i]]`."""
    from concurrent.futures import ThreadPoolExecutor

    kinds, tables = np.asarray(kinds, np.int64), [np.array(each, np.float64) for each in mixtures]
    check_length(len(kinds))
    for table in tables:
        if table.ndim != 2 or len(table) != 3 or not ((table >= 0) & (table <= 2)).all():
            raise ValueError("expected the weights, crossovers and biases of mixtures of BSCs")
    if not 0 <= kinds.min() <= kinds.max() < len(tables) or not 2 <= components <= 1024:
        raise ValueError("expected a mixture for each kind, and 2 to 1024 components")
    out, widths, steps = np.empty((3, len(kinds))), [len(tables)], []
    while len(kinds) > 1:
        first, second = np.sort(kinds.reshape(2, len(kinds) // 2), axis=0)
        pairs, kinds = np.unique(first * widths[len(steps)] + second, return_inverse=True)
        steps.append(np.divmod(pairs, widths[len(steps)]))
        widths.append(len(pairs))
    if not steps:
        tables, widths = [tables[kinds[0]]], [1]
    plan = np.zeros((len(widths), 2, max(widths)), np.int32)
    for depth, step in enumerate(steps):
        plan[depth, :, :widths[depth + 1]] = step
    threads, stop = threads if out.shape[1] > PIECE else 1, []
    walks = [
        Walk(out, tables, plan, widths, components, upgrade, close_good, close_bad, share, threads,
             stop)
        for share in range(threads)
    ]
    with ThreadPoolExecutor(threads) as pool:
        futures = [pool.submit(walk.run) for walk in walks[1:]]
        try:
            walks[0].run()
            for future in futures:
                future.result()
        finally:
            stop.append(True)  # after Ctrl-C, the other threads stop too
    return out


cdef class Walk:
    """One thread's walk. It finishes every `shares`-th subtree of PIECE leaves."""

    cdef Reducer reducer
    cdef Scratch part_space, node_space
    cdef Part* parts
    cdef Node* nodes
    cdef const int32_t[:, :, ::1] plan
    cdef const int32_t[::1] widths
    cdef double[:, ::1] out
    cdef Py_ssize_t limit, width
    cdef size_t share, shares
    cdef bint upgrade
    cdef double close_good, close_bad
    cdef list stop

    def __cinit__(self, out, tables, plan, widths, limit, upgrade, close_good, close_bad, share,
                  shares, stop):
        self.out, self.plan, self.widths = out, plan, np.array(widths, np.int32)
        self.limit, self.width, self.upgrade = limit, max(widths), upgrade
        self.close_good, self.close_bad = close_good, close_bad
        self.share, self.shares, self.stop = share, shares, stop
        self.reducer = Reducer(max(2 * limit * limit, np.hstack(tables).shape[1]), upgrade)
        self.part_space = Scratch(len(widths) * self.width * limit * sizeof(Part))
        self.node_space = Scratch(len(widths) * self.width * sizeof(Node))
        self.parts, self.nodes = <Part*> self.part_space.data, <Node*> self.node_space.data
        cdef const double[:, ::1] given
        cdef Part* parts = self.reducer.parts
        cdef Py_ssize_t kind, j
        for kind in range(len(tables)):
            given = np.ascontiguousarray(tables[kind])
            for j in range(given.shape[1]):
                parts[j].weight, parts[j].p, parts[j].d = given[0, j], given[1, j], given[2, j]
            self.keep(kind, given.shape[1])

    def run(self):
        with nogil:
            self.descend(0, 0, self.out.shape[1])

    cdef void keep(self, Py_ssize_t place, Py_ssize_t made) noexcept nogil:
        """Reduce the mixture just made, and store it with its Z."""
        cdef Part* parts = self.parts + place * self.limit
        cdef Node* node = self.nodes + place
        cdef Py_ssize_t i
        node.count, node.z, node.rest = self.reducer.reduce(made, self.limit, parts), 0, 0
        for i in range(node.count):
            node.z += parts[i].weight * parts[i].z
            node.rest += parts[i].weight * parts[i].d * parts[i].d / (1 + parts[i].z)

    cdef int descend(self, Py_ssize_t depth, size_t first, size_t size) except -1 nogil:
        cdef Py_ssize_t row = depth * self.width, kind, a, b, made
        cdef Node* nodes = self.nodes + row
        cdef Part* parts = self.parts + row * self.limit
        cdef bint polarized = True
        cdef size_t child
        if size == PIECE:
            if first // PIECE % self.shares != self.share:
                return 0
            with gil:
                PyErr_CheckSignals()
                if self.stop:
                    return 0
        if size == 1:
            self.record(first, parts, nodes.count)
            return 0
        for kind in range(self.widths[depth]):
            polarized &= (size * nodes[kind].z < self.close_good
                          or size * nodes[kind].rest < self.close_bad)
        if polarized and size <= PIECE:
            self.close(depth, first, size)
            return 0
        for child in range(2):
            for kind in range(self.widths[depth + 1]):
                a, b = self.plan[depth, 0, kind], self.plan[depth, 1, kind]
                made = (channel_plus if child else channel_minus)(
                    parts + a * self.limit, nodes[a].count, parts + b * self.limit, nodes[b].count,
                    self.reducer.parts)
                if size == 2:
                    self.record(first + child, self.reducer.parts, made)
                else:
                    self.keep(row + self.width + kind, made)
            if size > 2:
                self.descend(depth + 1, first + child * (size // 2), size // 2)
        return 0

    cdef void record(self, size_t index, const Part* parts, Py_ssize_t count) noexcept nogil:
        cdef double error = 0, z = 0
        cdef Py_ssize_t i
        for i in range(count):
            error += parts[i].weight * parts[i].p
            z += parts[i].weight * 2 * sqrt(parts[i].p * (1 - parts[i].p))
        self.out[0, index], self.out[1, index] = error, z
        self.out[2, index] = capacity(parts, count)

    cdef void close(self, Py_ssize_t depth, size_t first, size_t size) noexcept nogil:
        """Bound a subtree from Z alone: W- is worst for erasure channels, and best for BSCs."""
        cdef Node* nodes = self.nodes + depth * self.width
        cdef Node* a
        cdef Node* b
        cdef Node* made
        cdef double bias = sqrt(nodes.rest * (1 + nodes.z)), squared
        cdef double error = nodes.z * nodes.z / (2 * (1 + bias)) if self.upgrade else nodes.z / 2
        cdef Py_ssize_t kind
        cdef size_t child
        if size == 1:
            self.out[0, first], self.out[1, first] = error, nodes.z
            self.out[2, first] = bsc_capacity(error, bias) if self.upgrade else nodes.rest
            return
        for child in range(2):
            for kind in range(self.widths[depth + 1]):
                a, b = nodes + self.plan[depth, 0, kind], nodes + self.plan[depth, 1, kind]
                made = nodes + self.width + kind
                if child:
                    made.z, made.rest = a.z * b.z, a.rest + a.z * b.rest
                elif self.upgrade:
                    squared = a.rest * (1 + a.z)
                    made.z = sqrt(a.z * a.z + b.z * b.z * squared)
                    made.rest = squared * b.rest * (1 + b.z) / (1 + made.z)
                else:
                    made.z, made.rest = a.z + b.z * a.rest, a.rest * b.rest
                # The smaller of Z and 1 - Z is the more precise, so derive the other from it.
                if made.z < made.rest:
                    made.rest = 1 - made.z
                else:
                    made.z = 1 - made.rest
            self.close(depth + 1, first + child * (size // 2), size // 2)
