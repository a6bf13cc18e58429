"""Sending batches to other processes: any concurrent.futures executor, or Dask."""

import concurrent.futures
import contextlib
import functools
import logging
import math
import pkgutil
import time
import warnings
from collections.abc import Callable, Iterator
from multiprocessing.reduction import ForkingPickler
from typing import Any, Protocol, TypeAlias

from polarfw._base.errors import InputError, PolarError, RunError, brief
from polarfw._base.machine import cores
from polarfw._params.distributions import installed_plugins
from polarfw._simulation import parcels
from polarfw._simulation.jobs import Job
from polarfw._simulation.pools import Pool, Task, TaskResult, run_timed
from polarfw._simulation.requirements import INSTALL_THE_SAME
from polarfw._version import __version__

Client: TypeAlias = Any
"""A client of Dask, which need not be installed."""
WAIT_SECONDS = 30.0
"""How long a cluster may be without workers, and its scheduler without an answer."""
GRACE_SECONDS = 5.0
"""How long to wait for a worker's version, or for a last batch once the time rule is met."""
_LOST = "lost the connection to the scheduler; start it, and run again to resume"


class Executor(Protocol):
    """Anything that runs calls and returns futures. A Dask client will do."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        """Start a call."""


class StalledError(RunError):
    """No worker has given the next batch in the time that there was."""


def _task(parcel: parcels.Parcel, start: int, stop: int, version: str) -> TaskResult:
    """Every release takes these four arguments, so a worker of any can name its version."""
    if version != __version__:
        raise RunError(
            f"a worker has polarfw {__version__}, and this is {version}; {INSTALL_THE_SAME}"
        )
    return run_timed(parcels.unpack(parcel), start, stop)


def _check(manifest: bytes) -> None:
    parcels.check(manifest)


def remote(executor: Any, job: Job, workers: int | None, deadline: float = math.inf) -> Pool:
    """A job on a caller's executor. `deadline` is the end of its time rule, by `perf_counter`."""
    if hasattr(executor, "scheduler_info"):
        return _Dask(executor, job, workers, deadline)
    workers = workers or getattr(executor, "_max_workers", 0) or cores()
    if isinstance(executor, concurrent.futures.ThreadPoolExecutor):
        return Pool(workers, lambda start, stop: executor.submit(run_timed, job, start, stop))
    # A local pool may be forked, and then runs what this process has imported, changed or not.
    local = isinstance(executor, concurrent.futures.ProcessPoolExecutor)
    parcel = parcels.pack(job, fresh=not local)
    if type(executor) is concurrent.futures.ProcessPoolExecutor and isinstance(parcel[1], Job):
        _refuse_unpicklable(job)
    return Pool(
        workers, lambda start, stop: executor.submit(_task, parcel, start, stop, __version__)
    )


def _refuse_unpicklable(job: Job) -> None:
    try:
        ForkingPickler.dumps(job)
    except parcels.PICKLE_ERRORS as error:
        raise RunError(
            f"this code cannot be sent to a process pool ({brief(error, 200)}). If a class is "
            f"defined in a function or a notebook, {parcels.MOVE_TO_A_MODULE}"
        ) from None


class _Dask(Pool):
    """A job on a cluster, whose machines may go away, or differ from this one."""

    def __init__(self, client: Client, job: Job, workers: int | None, deadline: float) -> None:
        import cloudpickle

        self._client, self._deadline, self._has_answered = client, deadline, False
        self._parcel = parcels.pack(job, fresh=True, pickler=cloudpickle.Pickler)
        with self._explaining_failures():
            super().__init__(workers or _thread_count(client) or cores(), self._submit)
        # Each task checks its worker too, which covers those that are silent now or join later.
        for answer in _ask_workers(client, functools.partial(_check, self._parcel[0])).values():
            if isinstance(answer, PolarError):
                raise RunError(str(answer))

    def result(self, future: Task, start: int, stop: int) -> TaskResult:
        """A task's result. One that Dask gave up on, having lost its workers, is started again."""
        deaths = 0
        while deaths < 5:
            # A finished task's result can be lost with its worker, and is then awaited anew.
            with self._explaining_failures():
                self._await(future)
                with contextlib.suppress(TimeoutError):
                    if type(future.exception(GRACE_SECONDS)).__name__ != "KilledWorker":
                        done: TaskResult = future.result(GRACE_SECONDS)
                        self._has_answered = True
                        return done
                    future, deaths = self.submit(start, stop), deaths + 1
        raise RunError("the workers keep dying on one batch; check their memory, and run again")

    def _submit(self, start: int, stop: int) -> Task:
        # Dask would merge identical tasks unless told that they are impure.
        with self._explaining_failures():
            task: Task = self._client.submit(
                _task, self._parcel, start, stop, __version__, pure=False
            )
        return task

    def _await(self, future: Task) -> None:
        """Dask itself would wait for ever for a worker to join."""
        limit = None
        while not self._is_done(future):
            now, mend = time.perf_counter(), f"start `dask worker {self._client.scheduler.address}`"
            if _thread_count(self._client):
                limit = None
            elif limit is None:
                limit = self._deadline if self._deadline < math.inf else now + WAIT_SECONDS
                wait = f"waiting up to {max(limit - now, 0):.0f} s for one"
                warnings.warn(f"the cluster has lost its last worker; {wait}: {mend}", stacklevel=1)
            if limit is not None and now >= limit:
                raise StalledError(f"the cluster has no workers; {mend}, and run again")
            if self._has_answered and now >= self._deadline + GRACE_SECONDS:
                raise StalledError("a worker does not answer; run again")

    @staticmethod
    def _is_done(future: Task) -> bool:
        with contextlib.suppress(TimeoutError):
            future.exception(timeout=0.5)
        return future.done()

    @contextlib.contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        """Name the cause of a failure that is the cluster's and not the job's."""
        try:
            yield
        except PolarError:
            raise
        except Exception as error:
            text = f"{type(error).__name__}: {error}"
            lost = isinstance(error, ConnectionError | TimeoutError) or "CommClosed" in text
            if lost or self._client.status != "running" or "connection-lost" in text:
                raise RunError(_LOST) from None
            if "_task()" in text:
                raise RunError(
                    f"a worker has another version of polarfw; {INSTALL_THE_SAME}"
                ) from None
            if "deserializ" in text or isinstance(error, ImportError):
                mend = _numpy_advice(self._client, _root_cause(error)) or INSTALL_THE_SAME
                raise RunError(
                    f"the cluster cannot load the work ({_root_cause(error)}); {mend}"
                ) from None
            raise


def _thread_count(client: Client) -> int:
    """How many threads the workers have. Dask's own count would wait for a silent scheduler."""
    if client.status != "running":
        raise ConnectionError
    return int(sum(client.sync(client.scheduler.ncores, callback_timeout=WAIT_SECONDS).values()))


def _root_cause(error: BaseException) -> str:
    return _root_cause(error.__cause__) if error.__cause__ else brief(error, 200)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Client]:
    """A client of the Dask scheduler at `address`, once that has a worker."""
    client = _connect(address)
    try:
        _check_cluster(client, address)
        yield client
    except Exception as error:
        if type(error).__module__.startswith(("dask", "distributed", "concurrent", "tornado")):
            raise RunError(
                f"the cluster failed ({_root_cause(error)}); run again to resume"
            ) from None
        raise
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=2)


def _connect(address: str) -> Client:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install ".[cluster]"'
        ) from None
    except Exception:  # Dask reads the entry points of every package as it starts
        for name, fault in installed_plugins()[1]:
            raise RunError(
                f"Dask cannot start beside {name}: {fault}; reinstall or remove it"
            ) from None
        raise
    # Dask logs a traceback for each failure, and a table of versions. Both are put in words here.
    for name in ("distributed", "distributed.client", "tornado", "tornado.application"):
        logger = logging.getLogger(name)
        logger.handlers, logger.propagate = [logging.NullHandler()], False
    warnings.filterwarnings("ignore", "Mismatched versions")
    connect: Callable[..., Client] = distributed.Client
    try:
        return connect(address, timeout=4, set_as_default=False)
    except Exception as error:
        if not isinstance(error, OSError | ValueError):
            raise RunError(
                f"the scheduler seems to have another version of Dask ({_root_cause(error)}); "
                f"{INSTALL_THE_SAME}"
            ) from None
        raise InputError(
            f"cannot reach a scheduler at {brief(address)} ({brief(error, 100)}); "
            "start one with `dask scheduler`, and give its address as tcp://HOST:8786"
        ) from None


def _check_cluster(client: Client, address: str) -> None:
    """Refuse a cluster with no worker, or one whose software cannot do the work."""
    deadline = time.monotonic() + WAIT_SECONDS
    try:
        while not _thread_count(client):
            if time.monotonic() > deadline:
                raise RunError(f"the scheduler has no workers; start `dask worker {address}`")
            time.sleep(0.1)
    except OSError:
        raise RunError(_LOST) from None
    if difference := _version_difference(client, "polarfw"):
        raise RunError(f"{difference}; {_numpy_advice(client, difference) or INSTALL_THE_SAME}")
    if difference := _version_difference(client, "dask"):
        try:  # near versions often work together, and others leave a task unanswered
            client.submit(int, pure=False).result(timeout=2 * GRACE_SECONDS)
        except Exception:
            raise RunError(f"{difference}, and a trial task failed; {INSTALL_THE_SAME}") from None
        warnings.warn(f"{difference}; if the run fails, {INSTALL_THE_SAME}", stacklevel=1)


def _numpy_advice(client: Client, failure: str) -> str | None:
    """The advice for a failure that speaks of NumPy, if some machine has another."""
    if "numpy" in failure.lower() and (difference := _version_difference(client, "numpy")):
        return f"{difference}, so install the same NumPy there"
    return None


def _ask_workers(client: Client, ask: Callable[[], object]) -> dict[str, object]:
    """What a call returns or raises on each worker. One that is silent is dealt with later."""
    with contextlib.suppress(Exception):
        return dict(client.run(ask, on_error="return", callback_timeout=GRACE_SECONDS))
    return {}


def _version_difference(client: Client, package: str) -> str | None:
    """The first machine with another version of a package, asked without the help of polarfw."""
    ask = functools.partial(pkgutil.resolve_name, f"{package}:__version__")
    found = {f"the worker {name}": version for name, version in _ask_workers(client, ask).items()}
    with contextlib.suppress(Exception):
        found["the scheduler"] = client.run_on_scheduler(ask, callback_timeout=GRACE_SECONDS)
    for name, version in found.items():
        if isinstance(version, ImportError):
            return f"{name} cannot import {package} ({brief(version)})"
        if isinstance(version, str) and version != ask():
            return f"{name} has version {version} of {package}, and this machine {ask()}"
    return None
