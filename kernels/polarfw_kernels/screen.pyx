"""Finding the frames that successive cancellation is sure to get right (simd/screen.h)."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from polarfw_kernels.buffers cimport Rows, Scratch, flat, hold
from polarfw_kernels.dispatch cimport (
    BYTES, DECIDE, EXACT, KNOWN, LAW_BITS, MINSUM, APPROX, UNRESOLVED, SCREEN_CELLS,
    MIN_BYTE_SCREEN, MIN_SCREEN, STREAMS, active, kernel_table, screen_job, step_law,
)
from polarfw_kernels.successive cimport MAX_APPROX_LENGTH, KernelPlan

import functools
import math

import numpy as np


def shortest_screen(step=None):
    """The least block length that a `Screen` takes."""
    return MIN_BYTE_SCREEN if step else MIN_SCREEN


@functools.lru_cache(16)
def _step_law(double mean, double step):
    """A `step_law` (simd/kernels.h) of normal LLRs that are rounded, never to 0."""
    # The upper limit of each value k. Those of -1 and 0 coincide, so 0 has no probability.
    limits = [0.0 if k in (-1, 0) else (k + 0.5) * step for k in range(-63, 63)]
    shares = [math.erfc((mean - limit) / (2 * math.sqrt(mean))) / 2 for limit in limits]
    edges = np.maximum.accumulate(np.rint(np.array([*shares, 1]) * 2.0 ** 48)).astype(np.uint64)
    starts = np.arange((1 << LAW_BITS) + 1, dtype=np.uint64) << np.uint64(48 - LAW_BITS)
    first = np.searchsorted(edges, starts[:1 << LAW_BITS], "right")
    last = np.searchsorted(edges, starts[1:], "left")
    table = np.where(first == last, first - 63, UNRESOLVED).astype(np.int8)
    return np.concatenate([edges, table.view(np.uint64)])


cdef class Screen:
    """Flags the frames that SC may get wrong. A frame that is not flagged has no error and no tie.

    The schedule has only known and decided bits. The rule is the exact one or min-sum, or with
    a quantizer `step`, min-sum in 8 bits.
    """

    cdef KernelPlan schedule
    cdef const float[::1] error_bounds
    cdef int rule
    cdef float scale

    def __cinit__(self, KernelPlan schedule not None, bint exact, step=None):
        if schedule.n < shortest_screen(step) or schedule.tree[1] & ~(KNOWN | DECIDE):
            raise ValueError(f"expected {shortest_screen(step)} indices or more, none shaped")
        self.schedule, self.scale = schedule, 1 / (step or 1)
        if step:
            self.rule = BYTES
        elif not exact:
            self.rule = MINSUM
        elif schedule.n <= MAX_APPROX_LENGTH:
            self.rule = APPROX
        else:
            self.rule = EXACT
        if self.rule == APPROX:
            error_bounds = schedule.error_bounds().copy()
        else:
            error_bounds = np.zeros(2 * schedule.n, np.float32)
        error_bounds[np.asarray(schedule.tree) == KNOWN] = -np.inf
        if step:
            error_bounds = np.where(error_bounds < 0, 1, -128).astype(np.int8).view(np.float32)
        self.error_bounds = error_bounds

    def given(self, llr, codeword):
        """Whether each frame is flagged, from its LLRs and the codeword that was sent."""
        cdef screen_job job
        memset(&job, 0, sizeof(job))
        cdef list held = []
        job.llr = hold(held, np.asarray(llr), np.float32, len(llr), self.schedule.n)
        job.codeword = hold(held, np.asarray(codeword), np.uint8, len(llr), self.schedule.n)
        return self.run(&job, len(llr))

    def drawn(self, seed, size_t frames, double mean):
        """The same for the zero word, with normal LLRs whose variance is twice their `mean`.

        It also returns the LLRs of the flagged frames. A seed is 64 random uint32 values.
        """
        cdef screen_job job
        memset(&job, 0, sizeof(job))
        cdef Rows state = flat(seed, np.uint32).shaped(1, 4 * STREAMS)
        cdef Rows kept = Rows(np.empty((frames, self.schedule.n), np.float32), np.float32)
        job.seed, job.kept = <uint32_t*> state.view.data, <float*> kept.view.data
        job.mean, job.deviation = mean, (2 * mean) ** 0.5
        cdef const uint64_t[::1] law
        if self.rule == BYTES:
            law = _step_law(mean, 1 / self.scale)
            job.law = <const step_law*> &law[0]
        uncertain = self.run(&job, frames)
        return uncertain, kept.array[:np.count_nonzero(uncertain)]

    cdef run(self, screen_job* job, size_t frames):
        cdef size_t n = self.schedule.n
        cdef Scratch space = Scratch(4 * max(n, <size_t> 2 * SCREEN_CELLS) * sizeof(float))
        cdef Rows flags = flat(np.empty(frames, np.uint8), np.uint8)
        job.n, job.frames, job.rule, job.scale = n, frames, self.rule, self.scale
        job.tree, job.error_bounds = &self.schedule.tree[0], &self.error_bounds[0]
        job.space, job.uncertain = <float*> space.data, <uint8_t*> flags.view.data
        cdef const kernel_table* table = active()
        with nogil:
            table.screen(job)
        return flags.array[0].view(np.bool_)
