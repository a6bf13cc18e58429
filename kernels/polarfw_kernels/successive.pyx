"""Successive cancellation, for decoding and for shaping (simd/successive.h and intra_frame.h)."""

from libc.stdint cimport uint8_t
from libc.string cimport memset

from polarfw_kernels.buffers cimport Rows, Scratch, check_length, hold
from polarfw_kernels.dispatch cimport (
    ARGMAX, DECIDE, KNOWN, APPROX_ERROR, SAMPLE, active, table_for, kernel_table, sc_job, word,
)

import numpy as np

cdef enum:
    MIN_APPROX_FRAMES = 32  # smaller batches go straight to the exact rule


class NotANumberError(ValueError):
    """An LLR was NaN."""


cdef class KernelPlan:
    """What to do at each index of a block, prepared once for any number of batches.

    With a precoder, the bits that are known and those returned are the ones before it.
    """

    def __cinit__(self, actions, Precoder precoder=None):
        leaves = np.asarray(actions)
        if leaves.ndim != 1 or not np.isin(leaves, (KNOWN, DECIDE, ARGMAX, SAMPLE)).all():
            raise ValueError("expected one Action for each index")
        self.n = len(leaves)
        check_length(self.n)
        tree = np.zeros(2 * self.n, np.uint8)
        tree[self.n:] = leaves
        repeats = (tree == DECIDE).view(np.uint8)
        links = np.zeros(2 * self.n if precoder is not None else 0, np.uint8)
        if precoder is not None:
            if (leaves > DECIDE).any():
                raise ValueError("a precoded block has no shaped bits")
            links[self.n:] = precoder.links((leaves == DECIDE).view(np.uint8))
        size = self.n // 2
        while size:
            tree[size:2 * size] = tree[2 * size:4 * size:2] | tree[2 * size + 1:4 * size:2]
            left = tree[2 * size:4 * size:2]
            repeats[size:2 * size] = (left == KNOWN) & repeats[2 * size + 1:4 * size:2]
            links[size:2 * size] = links[2 * size:4 * size:2] | links[2 * size + 1:4 * size:2]
            size //= 2
        self.tree, self.repeats, self.links, self.precoder = tree, repeats, links, precoder
        self.order = np.argsort(leaves != KNOWN, kind="stable").astype(np.int32)
        self.known = np.count_nonzero(leaves == KNOWN)
        self.samples = np.count_nonzero(leaves == SAMPLE)

    def __reduce__(self):
        return KernelPlan, (np.asarray(self.tree)[self.n:], self.precoder)

    def run(self, llr=None, known=None, prior=None, dither=None, *, exact=True, systematic=False,
            flips=None):
        """The bits at the indices that are not known, ascending, for each frame.

        `llr` (frames, n) serves DECIDE, and `prior` (frames, n) serves ARGMAX and SAMPLE.
        `known` has a column for each KNOWN index (None for zeros), and `dither` a uniform
        uint32 for each SAMPLE. With `systematic` the bits are the codeword's. `flips` is shaped
        like the result, and inverts the decision at each DECIDE where it holds 1.
        """
        if llr is None and (prior is None or self.tree[1] & DECIDE):
            raise ValueError("this schedule needs LLRs")
        shaped = self.tree[1] & (ARGMAX | SAMPLE)
        if llr is None or shaped or flips is not None or self.precoder is not None:
            return self.inter_frame(llr, known, prior, dither, flips, exact, systematic, None)
        cdef const kernel_table* table = active()
        if self.prefers_intra_frame(table, len(llr)):
            return self.intra_frame(table, llr, known, exact, systematic)
        if not exact or self.n > MAX_APPROX_LENGTH or len(llr) < MIN_APPROX_FRAMES:
            return self.inter_frame(llr, known, None, None, None, exact, systematic, None)
        # Decode by the faster approximate rule, then by the exact one where the two may differ.
        uncertain = np.empty(len(llr), np.uint8)
        bits = self.inter_frame(llr, known, None, None, None, True, systematic, uncertain)
        rows = np.flatnonzero(uncertain)
        if 4 * len(rows) > 3 * len(llr):
            return self.inter_frame(llr, known, None, None, None, True, systematic, None)
        if len(rows):
            llr, known = np.asarray(llr)[rows], None if known is None else np.asarray(known)[rows]
            bits[rows] = self.inter_frame(llr, known, None, None, None, True, systematic, None)
        return bits

    cdef error_bounds(self):
        """For each node of the tree, a bound on the error of the approximate rule's LLRs."""
        if self.cached_bounds is None:
            levels = [np.zeros(1), np.zeros(1)]
            for _ in range(int(self.n).bit_length() - 1):
                above = levels[len(levels) - 1]
                levels.append(np.stack([above + APPROX_ERROR, 2 * above], axis=1).ravel())
            self.cached_bounds = np.concatenate(levels).astype(np.float32)
        return self.cached_bounds

    cdef bint prefers_intra_frame(self, const kernel_table* table, size_t frames):
        """Whether the frames are too few to fill the lanes, or too long to share the cache."""
        return self.n >= 32 * table.lanes and (3 * frames <= table.lanes or self.n >= 1 << 15)

    cdef intra_frame(self, const kernel_table* table, llr, known, bint exact, bint systematic):
        cdef sc_job job
        memset(&job, 0, sizeof(job))
        cdef Rows soft = Rows(llr, np.float32), given
        soft.shaped(soft.frames, self.n)
        cdef Rows out = Rows(np.empty((soft.frames, self.n - self.known), np.uint8), np.uint8)
        if known is not None:
            given = Rows(known, np.uint8).shaped(soft.frames, self.known)
            job.known = given.view
        cdef Scratch space = Scratch(9 * self.n)
        job.n, job.frames, job.known_count = self.n, soft.frames, self.known
        job.tree = &self.tree[0]
        job.exact, job.systematic, job.llr, job.out = exact, systematic, soft.view, out.view
        job.llr_space, job.words = <float*> space.data, <word*> (<char*> space.data + 8 * self.n)
        cdef int failed
        with nogil:
            failed = table.successive_intra_frame(&job)
        if failed:
            raise NotANumberError("an LLR is NaN")
        return out.array

    cdef inter_frame(self, llr, known, prior, dither, flips, bint exact, bint systematic,
                     uncertain):
        """SC with a frame in each lane.

        With `uncertain` it takes the approximate rule, and flags there the frames to decode again.
        """
        cdef size_t frames = len(prior if llr is None else llr)
        cdef const kernel_table* table = table_for(frames, self.n)
        cdef sc_job job
        held = self.prepare(&job, table, frames, llr is not None, known, prior, dither)
        job.exact, job.systematic = exact, systematic
        job.flips = hold(held, flips, np.uint8, frames, self.n - self.known)
        job.llr = hold(held, llr, np.float32, frames, self.n)
        if uncertain is not None:
            bounds = self.error_bounds()
            job.error_bounds = <float*> hold(held, bounds[None], np.float32, 1, 2 * self.n).data
            job.uncertain = <uint8_t*> hold(held, uncertain[None], np.uint8, 1, frames).data
        cdef int failed
        with nogil:
            failed = table.successive(&job)
        if failed:
            raise NotANumberError("an LLR is NaN")
        return (<Rows> held[0]).array

    def run_bytes(self, llr, known=None, *, float scale, systematic=False):
        """`run` by min-sum on LLRs that are multiplied by `scale` and rounded (simd/bytes.h)."""
        cdef size_t n = self.n, frames = len(llr)
        cdef const kernel_table* table = table_for(frames, n)
        cdef sc_job job
        held = self.prepare(&job, table, frames, False, known, None, None)
        cdef size_t vector = table.lanes * sizeof(float)
        cdef Scratch space = Scratch(2 * max(n, 4 * table.lanes) * vector)
        cdef Scratch masks = Scratch(2 * n * 8)
        if not scale > 0 or self.precoder is not None:
            raise ValueError("expected a positive scale, and no precoder")
        if scale == 1 and getattr(llr, "dtype", None) == np.int8:
            scale = 0  # tells the kernel that the LLRs are int8 already
        job.llr = hold(held, llr, np.float32 if scale else np.int8, frames, n)
        job.systematic = bool(systematic)
        job.llr_space = <float*> space.data
        cdef int failed
        with nogil:
            failed = table.successive_bytes(&job, scale, masks.data)
        if failed:
            raise NotANumberError("an LLR is NaN")
        return (<Rows> held[0]).array

    cdef list prepare(self, sc_job* job, const kernel_table* table, size_t frames, bint decides,
                      known, prior, dither):
        """Fill in a job, except its LLRs. Returns the buffers it points to, the output first."""
        if prior is None and self.tree[1] & (ARGMAX | SAMPLE):
            raise ValueError("this schedule needs a prior")
        if dither is None and self.samples:
            raise ValueError("this schedule needs a dither")
        cdef size_t n = self.n, vector = table.lanes * sizeof(float)
        memset(job, 0, sizeof(sc_job))
        job.n, job.frames, job.samples, job.known_count = n, frames, self.samples, self.known
        job.tree, job.order = &self.tree[0], &self.order[0]
        if self.precoder is not None:
            job.parity, job.links = self.precoder.view, &self.links[0]
        cdef list held = []
        job.out = hold(held, np.empty((frames, n - self.known), np.uint8), np.uint8, frames,
                       n - self.known)
        job.known = hold(held, known, np.uint8, frames, self.known)
        job.prior = hold(held, prior, np.float32, frames, n)
        job.dither = hold(held, dither if self.samples else None, np.uint32, frames, self.samples)

        # The LLRs and the prior each need a tree. An absent one is never read, so it may alias.
        cdef size_t trees = decides + (prior is not None), tree_size = 2 * n * vector
        cdef size_t float_bytes = trees * tree_size + self.samples * vector
        cdef Scratch space = Scratch(float_bytes + 4 * n * sizeof(word))
        cdef char* start = <char*> space.data
        job.llr_space = <float*> start
        job.prior_space = <float*> (start + tree_size if trees == 2 else start)
        job.dither_space = <float*> (start + trees * tree_size)
        job.words = <word*> (start + float_bytes)
        return [*held, space]


def genie_margins(llr, codeword, bint exact=True):
    """Each input bit's LLR given the true earlier bits, positive where it is right."""
    cdef Rows soft = Rows(llr, np.float32)
    cdef size_t frames = soft.frames, n = soft.width
    check_length(n)
    cdef Rows x = Rows(codeword, np.uint8).shaped(frames, n)
    cdef Rows out = Rows(np.empty((frames, n), np.float32), np.float32)
    cdef const kernel_table* table = table_for(frames, n)
    cdef Scratch space = Scratch(n * table.lanes * sizeof(float)), words = Scratch(n * sizeof(word))
    cdef int failed
    with nogil:
        failed = table.genie(soft.view, x.view, frames, n, exact, <float*> space.data,
                             <word*> words.data, out.view)
    if failed:
        raise NotANumberError("an LLR is NaN")
    return out.array
