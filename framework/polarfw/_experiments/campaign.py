"""Running points to their stop rules, with their counts saved on the way."""

from __future__ import annotations

import contextlib
import time
import warnings
from collections.abc import Callable
from types import TracebackType
from typing import Self

import attrs

from polarfw._base import defaults
from polarfw._base.errors import DesignError
from polarfw._design.api import require_code
from polarfw._experiments.experiment import Experiment, Point, no_code_record, place_text
from polarfw._experiments.identities import run_id
from polarfw._experiments.result_files import Journal
from polarfw._io.text import PathLike
from polarfw._params.parameters import spec_of
from polarfw._records.tabulation import Results
from polarfw._simulation.backends import Executor, cluster
from polarfw._simulation.leakage import eavesdroppers, leakages
from polarfw._simulation.result import NO_DECODER, Result, StopRules
from polarfw._simulation.runner import advance, begin
from polarfw._version import __version__
from polarfw.core import specs
from polarfw.core.code import Code
from polarfw.core.protocols import Decoder

SAVE_SECONDS = 1.0


@attrs.define(kw_only=True)
class Campaign:
    """The means to run points: workers, and a results file."""

    workers: int | None = None
    executor: Executor | None = None
    scheduler: str | None = None
    out: PathLike | None = None
    leakage: bool = False
    _journal: Journal | None = attrs.field(default=None, init=False)
    _stack: contextlib.ExitStack = attrs.field(factory=contextlib.ExitStack, init=False)

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            if self.scheduler is not None:
                self.executor = stack.enter_context(cluster(self.scheduler))
            if self.out is not None:
                self._journal = stack.enter_context(Journal(self.out))
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._stack.__exit__(kind, error, trace)

    def run(
        self,
        point: Point,
        stop: StopRules,
        seed: int,
        progress: Callable[[Result], None] | None = None,
    ) -> Result:
        """Simulate one point, from where the results file left it."""
        if self.leakage:
            eavesdroppers(point.code)
        latest, journal = begin(point.code, point.decoder, seed), self._journal
        if point.eve_decoder is not None:
            latest = attrs.evolve(latest, eve_decoder=point.eve_decoder, eve_asked=True)
        point_id = "" if journal is None else run_id(latest)
        if journal is not None:
            latest = journal.resume(latest)
        saved, saved_at = latest, time.monotonic()

        def save() -> None:
            nonlocal saved, saved_at
            if journal is not None and latest is not saved:
                record = point.record(latest)
                record["run"].update(id=point_id, version=__version__)
                journal.add(record)
            saved, saved_at = latest, time.monotonic()

        def step(result: Result) -> None:
            nonlocal latest
            latest = result
            if progress is not None:
                progress(result)
            if time.monotonic() - saved_at >= SAVE_SECONDS:
                save()

        try:
            latest = advance(latest, stop, self.workers, self.executor, step)
            if self.leakage:
                save()
                latest = attrs.evolve(latest, leakage=leakages(point.code, None, seed, None))
        finally:
            save()
        asked = spec_of(point.decoder)
        if asked != defaults.DECODER and latest.decoder_used == NO_DECODER:
            warnings.warn(f"{asked} does not run, since this code decodes by itself", stacklevel=1)
        return latest


def simulate(
    code: Code,
    *,
    frames: int | None = None,
    errors: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    decoder: str | Decoder = defaults.DECODER,
    eve_decoder: str | Decoder | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    out: PathLike | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Send random messages through a code's channels, and count each receiver's errors.

    The first of `frames`, `errors` and `seconds` to be reached ends the run. With none of them, it
    ends at 100 errors, 100,000 frames or 2^26 channel uses.

    Args:
        frames: Stop after this many frames.
        errors: Stop after this many frame errors of the intended receivers.
        seconds: Stop after this time.
        seed: The seed of the messages and the noise. One seed always gives the same counts.
        decoder: The intended receivers' decoder, or its spec, such as "scl:8".
        eve_decoder: The eavesdroppers' decoder; by default SC.
        workers: How many workers to start; by default, one for each core.
        executor: A Dask client or a `concurrent.futures` executor, in place of `workers`.
        out: A results file. Counts are saved there as they come, and a later call resumes from
            them.
        progress: A function that is called with the `Result` so far, after each batch.

    Returns:
        The counts. If they contradict a bound of the code, there is a warning.

    Example:
        >>> import polarfw
        >>> result = polarfw.simulate(polarfw.design("wiretap", n=1024), frames=500)
        >>> result.receivers["bob"].fer < 0.01, round(result.receivers["eve"].ber, 1)
        (True, 0.5)
    """
    require_code(code, "simulate")
    stop = StopRules(frames=frames, errors=errors, seconds=seconds)
    eve = None if eve_decoder is None else specs.decoder(eve_decoder)
    point = Point("", {}, code.scheme, begin(code, decoder, seed).decoder, code, eve)
    with Campaign(workers=workers, executor=executor, out=out) as campaign:
        return _warn_of_contradictions(campaign.run(point, stop, seed, progress))


def run_experiment(
    experiment: Experiment,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    out: PathLike | None = None,
) -> Results:
    """Simulate every point of an experiment.

    Args:
        workers: How many workers to start; by default, one for each core.
        executor: A Dask client or a `concurrent.futures` executor, in place of `workers`.
        out: A results file. Counts are saved there as they come, and a later call resumes from
            them.

    Returns:
        A list with the record of each point, as `polarfw run --json` prints it. A point for which
        no code meets the budgets comes with a warning, and its record has the cause as "no_code".

    Raises:
        DesignError: If no point has a code.

    Example:
        >>> from polarfw.experiments import experiment, run_experiment
        >>> study = experiment("polar").amended({"n": 64}, sweep={"k": [8, 16]})
        >>> [record["messages"]["w"]["bits"] for record in run_experiment(study)]
        [8, 16]
    """
    results, failures = Results(), []
    with Campaign(workers=workers, executor=executor, out=out) as campaign:
        for point in experiment.designed():
            try:
                result = campaign.run(point, experiment.stop, experiment.seed)
            except DesignError as error:
                failures.append(error)
                results.append(no_code_record(point, error))
            else:
                results.append(point.record(_warn_of_contradictions(result)))
    if len(failures) == len(results):
        raise failures[0]
    for record in results:
        if "no_code" in record:
            warnings.warn(f"at {place_text(record)}: {record['no_code']}", stacklevel=2)
    return results


def _warn_of_contradictions(result: Result) -> Result:
    for contradiction in result.contradictions:
        warnings.warn(contradiction.message, stacklevel=3)
    return result
