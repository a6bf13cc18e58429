"""Soft demapping, of all bits at once or level by level (simd/detection.h, multilevel.h)."""

from libc.stdint cimport uint8_t

from polarfw_kernels.buffers cimport Rows, Scratch, flat
from polarfw_kernels.dispatch cimport active, detect_job, kernel_table, level_job

import numpy as np


def detect(y, gains, points, double variance):
    """The LLR of every bit, shaped (frames, uses * streams * bits).

    `y` is (frames, uses, antennas) and `gains` (frames, antennas, streams). Point q of the
    constellation carries the bits of q, the highest first. The noise is complex.
    """
    cdef detect_job job
    job.frames, job.uses, job.antennas = np.shape(y)
    job.streams, job.bits = np.shape(gains)[2], len(points).bit_length() - 1
    if len(points) != 1 << job.bits or not 1 <= job.bits * job.streams <= 20:
        raise ValueError("expected 2^bits points, and at most 2^20 candidates")
    if np.shape(gains)[:2] != (job.frames, job.antennas):
        raise ValueError("the gains do not fit the output")
    cdef Rows heard = flat(y, np.complex64), matrices = flat(gains, np.complex64)
    cdef Rows levels = flat(points, np.complex64)
    cdef size_t width = job.uses * job.streams * job.bits
    cdef Rows out = flat(np.empty(job.frames * width, np.float32), np.float32)
    cdef const kernel_table* table = active()
    cdef size_t vectors = (2 * job.antennas * (2 * job.streams + 1) + (1 << job.bits)
                           + (1 << job.bits * job.streams))
    cdef Scratch space = Scratch(vectors * table.lanes * sizeof(float))
    job.y, job.gains = <float*> heard.view.data, <float*> matrices.view.data
    job.points, job.precision = <float*> levels.view.data, 1 / max(variance, 1e-30)
    job.space, job.out = <float*> space.data, <float*> out.view.data
    with nogil:
        table.detect(&job)
    return out.array.reshape(job.frames, width)


def level_llrs(heard, size_t axis, power, state, points, double variance):
    """The LLR of one bit at each use, flat. `variance` is the noise's in each real dimension.

    `heard` has conj(gain) y, shaped (uses, axes), and `power` has |gain|^2 or is None. `points` is
    shaped (bit, members, dimensions, states), and its dimensions are the axes from `axis` on.
    """
    cdef level_job job
    job.count, job.stride = np.shape(heard)
    bits, job.members, job.dimensions, job.states = np.shape(points)
    if bits != 2 or not 1 <= job.members <= 32 or not 1 <= job.dimensions <= 2 or not job.states:
        raise ValueError("expected up to 32 points of one or two dimensions for each bit")
    highest = 0 if state is None else np.asarray(state, np.uint8).max(initial=0)
    if axis + job.dimensions > job.stride or highest >= job.states:
        raise ValueError("an axis or a state lies outside the table")
    cdef Rows soft = flat(heard, np.float32), gains, known
    cdef Rows table_rows = flat(np.append(points, np.zeros(16)), np.float32)
    cdef Rows out = flat(np.empty(job.count, np.float32), np.float32)
    job.received, job.points = <float*> soft.view.data + axis, <float*> table_rows.view.data
    job.power, job.state, job.out = NULL, NULL, <float*> out.view.data
    job.precision = 0.5 / max(variance, 1e-18)
    if power is not None:
        gains = flat(power, np.float32).shaped(1, job.count)
        job.power = <float*> gains.view.data
    if state is not None:
        known = flat(state, np.uint8).shaped(1, job.count)
        job.state = <uint8_t*> known.view.data
    cdef const kernel_table* table = active()
    with nogil:
        table.level_llrs(&job)
    return out.array[0]
