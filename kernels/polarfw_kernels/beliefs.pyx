"""Belief propagation (simd/belief_propagation.h)."""

from polarfw_kernels.buffers cimport Rows, Scratch, hold
from polarfw_kernels.dispatch cimport table_for, kernel_table, sc_job
from polarfw_kernels.successive cimport KernelPlan

import numpy as np

from polarfw_kernels.successive import NotANumberError


def propagate_beliefs(KernelPlan schedule not None, size_t iterations, llr, known=None, *,
                      exact=True, systematic=False):
    """`KernelPlan.run` by belief propagation, for a schedule with no shaped bits."""
    cdef size_t n = schedule.n, frames = len(llr), columns = (<object> n).bit_length()
    cdef const kernel_table* table = table_for(frames, n)
    cdef sc_job job
    held = schedule.prepare(&job, table, frames, True, known, None, None)
    job.exact, job.systematic = bool(exact), bool(systematic)
    job.llr = hold(held, llr, np.float32, frames, n)
    cdef Scratch space = Scratch(2 * columns * n * table.lanes * sizeof(float))
    cdef int failed
    with nogil:
        failed = table.propagate_beliefs(&job, iterations, <float*> space.data)
    if failed:
        raise NotANumberError("an LLR is NaN")
    return (<Rows> held[0]).array
