"""Running batches on workers, and adding their counts in order.

Counts are added and stop rules tried batch by batch, whatever order the work ends in. So one
seed gives the same counts with any number of workers and any back end.
"""

import collections
import contextlib
import math
import time
from collections.abc import Callable, Generator

import attrs

from polarfw._base.errors import InputError, brief
from polarfw._base.machine import cores
from polarfw._params.values import MismatchError, coerce
from polarfw._simulation.backends import Executor, StalledError, remote
from polarfw._simulation.jobs import Job, batch_frames
from polarfw._simulation.pools import Pool, Task, processes, threads
from polarfw._simulation.result import Result, StopRules, decoders_of, with_sample
from polarfw.core import specs
from polarfw.core.code import Code
from polarfw.core.counts import Counts
from polarfw.core.protocols import Decoder
from polarfw.core.sampler import Sample

TASK_SECONDS = 0.1
"""Tasks grow to about this long: a running one cannot be stopped, but each has its overhead."""
THREAD_SECONDS = 0.1
"""How long a run stays on threads before it may move to processes."""
WORTH_SECONDS = 0.3
"""The work that must be left for that move to pay."""
LONG_BATCH_SECONDS = 0.5
"""Batches this long spend their time in kernels, which threads already run side by side."""


def checked_seed(seed: object) -> int:
    """A seed, written as any whole parameter may be."""
    with contextlib.suppress(MismatchError):
        if 0 <= (number := int(coerce(seed, int))) < 1 << 64:
            return number
    raise InputError(f"seed={brief(seed)} must be an integer from 0 to 2^64 - 1")


def begin(code: Code, decoder: str | Decoder, seed: int, *, eavesdroppers: bool = True) -> Result:
    """A result with no frames yet. Only the receivers that it lists will be simulated."""
    names = [k for k, party in code.receivers.items() if eavesdroppers or not party.eavesdrops]
    empty = dict.fromkeys(names, Counts())
    return Result(code, specs.decoder(decoder), checked_seed(seed), receivers=empty)


def advance(
    result: Result,
    stop: StopRules,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Carry a result on from its last frame until a stop rule is met."""
    if workers is not None and (not isinstance(workers, int) or not 1 <= workers <= 1024):
        raise InputError(f"workers={workers!r} must be an integer from 1 to 1024")
    stop = stop.or_default(result.code)
    job = Job(result.code, decoders_of(result), result.seed)
    origin = time.perf_counter() - result.seconds  # as if a resumed run had never paused
    if stop.reason(result) is None:
        deadline = math.inf if stop.seconds is None else origin + stop.seconds
        batches = _batches(job, result.frames, stop.frames, workers, executor, deadline)
        try:
            for frames, sample in batches:
                seconds = time.perf_counter() - origin
                result = with_sample(result, sample, frames=frames, seconds=seconds)
                if progress is not None:
                    progress(result)
                if stop.reason(result) is not None:
                    break
        except StalledError:
            result = attrs.evolve(result, seconds=time.perf_counter() - origin)
            if stop.reason(result) is None:
                raise
        finally:
            batches.close()
    return attrs.evolve(result, stop=stop.reason(result))


def _batches(
    job: Job,
    start: int,
    end: int | None,
    workers: int | None,
    executor: Executor | None,
    deadline: float,
) -> Generator[tuple[int, Sample], None, None]:
    """Each batch from frame `start` on, in order: the frame that it ends at, and its sample."""
    size, limit = batch_frames(job.code), end or 10**18
    if executor is not None:
        yield from _queued(remote(executor, job, workers, deadline), size, start, limit)
        return
    if workers is None:
        # Each worker holds a batch and its decoder's trees, some 32 bytes for each channel use.
        workers = min(cores(), max((1 << 24) // (size * job.code.channel_uses), 1))
    if workers == 1 or limit - start <= size:
        while start < limit:
            stop = min((start // size + 1) * size, limit)
            yield from job.run(start, stop)
            start = stop
        return
    # Threads start at once, but share one interpreter; a run that goes on moves to processes.
    with threads(job, workers) as pool:
        start = yield from _queued(pool, size, start, limit, time.perf_counter() + THREAD_SECONDS)
    if start < limit:
        with processes(job, workers) as pool:
            yield from _queued(pool, size, start, limit)


def _queued(
    pool: Pool, size: int, start: int, limit: int, leave_at: float = math.inf
) -> Generator[tuple[int, Sample], None, int]:
    """The batches in order, from a pool that is kept busy. Returns the frame that it reached.

    That is `limit`, unless the clock passes `leave_at` with many short batches still to come.
    """
    pending: collections.deque[tuple[Task, int, int]] = collections.deque()
    task_batches, end = 1, limit
    try:
        while pending or start < end:
            while start < end and len(pending) < 2 * pool.workers:
                # Tasks shrink towards the end, so that the workers finish together.
                count = max(min(task_batches, (limit - start) // (2 * pool.workers * size)), 1)
                stop = min((start // size + count) * size, limit)
                pending.append((pool.submit(start, stop), start, stop))
                start = stop
            seconds, batches = pool.result(*pending[0])
            pending.popleft()
            if leave_at == math.inf:
                task_batches = max(min(task_batches + 1, int(TASK_SECONDS / max(seconds, 1e-6))), 1)
            elif time.perf_counter() > leave_at and seconds < LONG_BATCH_SECONDS:
                seconds_left = seconds * (limit - start) / size
                if seconds_left > WORTH_SECONDS:
                    end = start  # submit no more, and finish the tasks that are pending
            yield from batches
    finally:
        for future, _, _ in pending:
            with contextlib.suppress(Exception):  # its cluster may be gone
                future.cancel()
    return start
