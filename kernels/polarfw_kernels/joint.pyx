"""Soft values over several users' bits (simd/multiuser.h).

Weights are float32 probabilities up to a factor, shaped (tuples, frames, n).
"""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memset

from polarfw_kernels.buffers cimport Rows, Scratch, check_length, flat, hold
from polarfw_kernels.dispatch cimport active, base_job, table_for, kernel_table, pair_job
from polarfw_kernels.successive cimport KernelPlan

import numpy as np

from polarfw_kernels.successive import NotANumberError


def to_weights(logs):
    """exp(logs), scaled so that the largest along the first axis is 1."""
    cdef Rows given = flat(logs, np.float32)
    cdef Rows out = flat(np.empty(given.width, np.float32), np.float32)
    cdef size_t planes = len(logs), count = given.width // (planes or 1)
    cdef const kernel_table* table = active()
    with nogil:
        table.to_weights(<float*> given.view.data, planes, count, <float*> out.view.data)
    return out.array.reshape(np.shape(logs))


def log_odds(zero, one):
    """ln(zero / one) for weights up to 1000, and 0 where both are 0."""
    cdef Rows a = flat(zero, np.float32)
    cdef Rows b = flat(one, np.float32).shaped(1, a.width)
    cdef Rows out = flat(np.empty(a.width, np.float32), np.float32)
    cdef const kernel_table* table = active()
    with nogil:
        table.log_odds(<float*> a.view.data, <float*> b.view.data, a.width, <float*> out.view.data)
    return out.array.reshape(np.shape(zero))


def base_llrs(weights, known, size_t slots, patterns):
    """The LLRs of one bit of a polarization base, shaped (frames, n / slots).

    Slot t of base j is use j + t n / slots. `known` (frames, n) is the tuple that the bits
    already decided make at each use. `patterns` gives what the bit itself, and then each bit
    still unknown, XORs onto the slots' tuples, packed with slot 0 lowest.
    """
    tuples, frames, n = np.shape(weights)
    check_length(n)
    check_length(slots)
    cdef base_job job
    job.users, job.frames, job.n, job.slots = tuples.bit_length() - 1, frames, n, slots
    cdef Rows xors = flat(patterns, np.uint32)
    if tuples != 1 << job.users or slots > n or job.users * (slots - slots // 2) > 8:
        raise ValueError(f"cannot sum over a base of {slots} uses of {tuples} tuples")
    if not 0 < xors.width <= 16 or xors.array.max() >> (job.users * slots):
        raise ValueError("the patterns do not fit the base")
    cdef Rows soft = flat(weights, np.float32), hard = flat(known, np.uint8).shaped(1, frames * n)
    cdef Rows out = flat(np.empty(frames * n // slots, np.float32), np.float32)
    job.weights, job.known = <float*> soft.view.data, <uint8_t*> hard.view.data
    job.patterns, job.unknown = <uint32_t*> xors.view.data, xors.width - 1
    job.out = <float*> out.view.data
    cdef const kernel_table* table = active()
    with nogil:
        table.base_llrs(&job)
    return out.array.reshape(frames, n // slots)


def pair_successive(KernelPlan schedule not None, weights, first, size_t split, known=None,
                    prior=None, dither=None, *, exact=True, margins=False):
    """`KernelPlan.run` for user 2 of two, given user 1's first `split` bits.

    `first` is the codeword of those bits followed by zeros. With `margins` every index must be
    known, and the result is as `genie_margins` gives it.
    """
    cdef size_t n = schedule.n, frames = len(first)
    if split >= n or len(weights) != 4 or (margins and schedule.known != n):
        raise ValueError("expected four planes of weights and a split inside the block")
    cdef const kernel_table* table = table_for(frames, n)
    cdef pair_job job
    memset(&job, 0, sizeof(job))
    held = schedule.prepare(&job.sc, table, frames, True, known, prior, dither)
    job.sc.exact, job.split = bool(exact), split
    cdef Rows out = held[0]
    for k in range(4):
        job.weights[k] = hold(held, weights[k], np.float32, frames, n)
    job.first = hold(held, first, np.uint8, frames, n)
    if margins:
        out = Rows(np.empty((frames, n), np.float32), np.float32)
        job.margins = out.view
    cdef Scratch space = Scratch(8 * n * table.lanes * sizeof(float))
    job.space = <float*> space.data
    cdef int failed
    with nogil:
        failed = table.pair_successive(&job)
    if failed:
        raise NotANumberError("an LLR is NaN")
    return out.array
