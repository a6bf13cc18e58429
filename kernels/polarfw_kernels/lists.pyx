"""Successive cancellation list decoding (simd/list.h and simd/list_stages.h)."""

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memset

from polarfw_kernels.buffers cimport Rows, Scratch, flat, hold
from polarfw_kernels.dispatch cimport (
    MAX_PATHS, SPARE_ROWS, table_for_list, kernel_table, list_job, stage_job,
)
from polarfw_kernels.successive cimport KernelPlan

import numpy as np

from polarfw_kernels.successive import NotANumberError


def list_width(size_t paths):
    """How many rows `list_stage` has for each frame: `paths`, rounded up to a power of two."""
    if not 1 <= paths <= MAX_PATHS:
        raise ValueError(f"a list has 1 to {MAX_PATHS} paths")
    return 1 << int(paths - 1).bit_length()


cdef list prepare(list_job* job, const kernel_table* table, KernelPlan schedule, size_t paths,
                  size_t frames, known, prior, dither):
    """Fill in a job, except its LLRs. Returns the buffers it points to, the output first."""
    cdef size_t n = schedule.n, width = max(list_width(paths), table.lanes)
    held = schedule.prepare(&job.sc, table, frames, True, known, prior, dither)
    cdef size_t trees = 1 if prior is None else 2
    cdef size_t rows = trees * 2 * n + n // 32 + SPARE_ROWS
    cdef Scratch space = Scratch(rows * width * sizeof(float))
    job.paths, job.start, job.stop, job.space = paths, 0, n, <float*> space.data
    job.repeats = <const uint8_t*> &schedule.repeats[0]
    return [*held, space]


def list_decode(KernelPlan schedule not None, size_t paths, llr, known=None, prior=None,
                dither=None, *, exact=True, systematic=False, checks=None, targets=None,
                shortfalls=None):
    """`KernelPlan.run` with a list of `paths` candidates.

    `checks` has a uint32 for each bit of the result. The best path whose set bits' checks XOR
    to the frame's entry in `targets` (None for 0) is chosen, or if there is none, the best path.
    `shortfalls`, a float32 for each frame, is filled with the chosen metric less the best one.
    """
    cdef size_t n = schedule.n, frames = len(llr)
    cdef const kernel_table* table = table_for_list(list_width(paths), frames, n, exact)
    cdef list_job job
    memset(&job, 0, sizeof(job))
    held = prepare(&job, table, schedule, paths, frames, known, prior, dither)
    job.sc.exact, job.sc.systematic = bool(exact), bool(systematic)
    job.sc.llr = hold(held, llr, np.float32, frames, n)
    cdef Scratch odds = Scratch(2 * n * table.lanes * sizeof(float))
    job.odds_space = <float*> odds.data
    cdef Rows columns, wanted, out = held[0]
    if checks is not None:
        columns = flat(checks, np.uint32).shaped(1, n - schedule.known)
        job.checks = <uint32_t*> columns.view.data
    if targets is not None:
        wanted = flat(targets, np.uint32).shaped(1, frames)
        job.targets = <uint32_t*> wanted.view.data
    cdef Rows gaps = flat(np.empty(frames, np.float32), np.float32)
    job.shortfalls = <float*> gaps.view.data
    cdef int failed
    with nogil:
        failed = table.list_decode(&job)
    if failed:
        raise NotANumberError("an LLR is NaN")
    if shortfalls is not None:
        shortfalls[:] = gaps.array[0]
    return out.array


def list_stage(KernelPlan schedule not None, size_t paths, metrics, soft, known=None, prior=None,
               dither=None, *, exact=True, span=None, first=None, size_t split=0):
    """Carry each frame's paths through one more block. Returns their bits, origins and metrics.

    Every array has a row for each path, `list_width(paths)` to a frame. A metric is infinite for
    a path that is not in use, and an origin is the row that a path continues. Only the indices
    in `span`, a pair (start, stop), add to the metrics; all others must be known. `soft` has
    LLRs, or with `split` the weights that `pair_successive` takes beside `first`.
    """
    cdef Rows costs = flat(np.array(metrics, np.float32), np.float32)
    cdef size_t n = schedule.n, rows = costs.width, width = list_width(paths)
    if rows % width or split >= n or not (costs.array >= 0).all() or np.signbit(costs.array).any():
        raise ValueError("expected whole frames of metrics from 0 up, and a split inside the block")
    if not np.isfinite(costs.array.reshape(-1, width)[:, :paths]).any(axis=1).all():
        raise ValueError("each frame needs a path")
    cdef const kernel_table* table = table_for_list(width, rows, n, False)
    cdef stage_job job
    memset(&job, 0, sizeof(job))
    held = prepare(&job.list, table, schedule, paths, rows, known, prior, dither)
    job.list.sc.exact = bool(exact)
    if span is not None:
        job.list.start, job.list.stop = span
    cdef Scratch loading, tree
    if split:
        loading, tree = Scratch(20 * n * table.lanes), Scratch(32 * n * max(width, table.lanes))
        job.pair.sc.n, job.pair.split = n, split
        job.pair.space, job.pair_rows = <float*> loading.data, <float*> tree.data
        job.pair.first = hold(held, np.asarray(first), np.uint8, rows, n)
        for k in range(4):
            job.pair.weights[k] = hold(held, np.asarray(soft[k]), np.float32, rows, n)
    else:
        job.list.sc.llr = hold(held, np.asarray(soft), np.float32, rows, n)
    cdef Rows origins = flat(np.empty(rows, np.int32), np.int32), out = held[0]
    job.metrics, job.origins = <float*> costs.view.data, <int32_t*> origins.view.data
    cdef int failed
    with nogil:
        failed = table.list_stage(&job)
    if failed:
        raise NotANumberError("an LLR is NaN")
    return out.array, origins.array[0], costs.array[0]
