"""The workers on this machine: threads, or where that is safe, forked processes."""

import concurrent.futures
import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

import attrs

from polarfw._base.errors import RunError
from polarfw._simulation.jobs import Job
from polarfw.core.sampler import Sample

TaskResult: TypeAlias = tuple[float, list[tuple[int, Sample]]]
"""What a task returns: the mean seconds of a batch, and each batch's end and sample."""
Task: TypeAlias = concurrent.futures.Future[TaskResult]


@attrs.define
class Pool:
    """Workers that take ranges of a job's frames."""

    workers: int
    submit: Callable[[int, int], Task]

    def result(self, future: Task, start: int, stop: int) -> TaskResult:
        """Wait for the task of these frames."""
        return future.result()


def run_timed(job: Job, start: int, stop: int) -> TaskResult:
    """Run one task, and time it so that later tasks can be sized."""
    begun = time.perf_counter()
    batches = job.run(start, stop)
    return (time.perf_counter() - begun) / len(batches), batches


@contextlib.contextmanager
def threads(job: Job, workers: int) -> Iterator[Pool]:
    """Threads of this process."""
    with concurrent.futures.ThreadPoolExecutor(workers) as executor:
        yield Pool(workers, lambda start, stop: executor.submit(run_timed, job, start, stop))


@contextlib.contextmanager
def processes(job: Job, workers: int) -> Iterator[Pool]:
    """Copies of this process, which need no imports and no pickle; or failing that, threads."""
    executor = _forked(job, workers) if _may_fork() else None
    if executor is None:
        with threads(job, workers) as pool:
            yield pool
        return
    with executor:
        try:
            yield Pool(workers, lambda start, stop: executor.submit(_inherited_task, start, stop))
        except concurrent.futures.BrokenExecutor:
            raise RunError("a worker died, perhaps out of memory; try fewer workers") from None


def _may_fork() -> bool:
    """A copy has only the calling thread, so any other might leave it a lock that never opens."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return False
    if len(sys._current_frames()) > 1:
        return False
    try:
        # Libraries that are prepared for a fork, as OpenBLAS is, end their threads at the first.
        with warnings.catch_warnings(action="ignore"):
            if (probe := os.fork()) == 0:
                os._exit(0)
        os.waitpid(probe, 0)
        for _ in range(50):  # a thread that was joined takes a moment to go
            if len(list(Path("/proc/self/task").iterdir())) == 1:
                return True
            time.sleep(0.002)
    except OSError:
        pass
    return False


def _forked(job: Job, workers: int) -> concurrent.futures.Executor | None:
    context = multiprocessing.get_context("fork")
    try:
        return concurrent.futures.ProcessPoolExecutor(workers, context, _adopt, (job,))
    except (OSError, NotImplementedError):  # the system has no semaphores
        return None


_job: Job


def _adopt(job: Job) -> None:
    """A worker leaves Ctrl-C and hang-ups to its parent, and ends with it however that ends."""
    global _job
    _job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _inherited_task(start: int, stop: int) -> TaskResult:
    return run_timed(_job, start, stop)
