"""Running points to their stop rules, with their counts saved on the way."""

import contextlib
import time
import warnings
from collections.abc import Callable
from types import TracebackType
from typing import Self

import attrs

from polarfw._model import specs
from polarfw._model.files.text import PathLike
from polarfw._studies.backends import Executor, cluster
from polarfw._studies.credit import NONE, credited
from polarfw._studies.experiment import Experiment, Point
from polarfw._studies.leakage import eavesdroppers, leakages
from polarfw._studies.result import Result, StopRules
from polarfw._studies.result_files import Journal, run_id
from polarfw._studies.runner import advance, begin
from polarfw._version import __version__
from polarfw.core.code import Code
from polarfw.core.errors import InputError
from polarfw.core.parameters import Record, spec_of
from polarfw.core.protocols import Decoder
from polarfw.core.scheme import scheme_of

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
        if (asked := spec_of(point.decoder)) != "sc" and credited(
            point.code, point.decoder
        ) == NONE:
            warnings.warn(f"{asked} does not run, since this code decodes by itself", stacklevel=1)
        name = "" if journal is None else run_id(latest)
        latest = saved = latest if journal is None else journal.resume(latest)
        last = time.monotonic()

        def save() -> None:
            nonlocal saved, last
            if journal is not None and latest is not saved:
                record = point.record(latest)
                record["run"].update(id=name, version=__version__)
                journal.add(record)
            saved, last = latest, time.monotonic()

        def step(result: Result) -> None:
            nonlocal latest
            latest = result
            if progress is not None:
                progress(result)
            if time.monotonic() - last >= SAVE_SECONDS:
                save()

        try:
            latest = advance(latest, stop, self.workers, self.executor, step)
            if self.leakage:
                save()
                latest = attrs.evolve(latest, leakage=leakages(point.code, None, seed, None))
        finally:
            save()
        return latest


def simulate(
    code: Code,
    *,
    frames: int | None = None,
    errors: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    decoder: str | Decoder = "sc",
    eve_decoder: str | Decoder | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    out: PathLike | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Send random messages through a code's channels, and count each receiver's errors.

    The first stop rule met ends the run; `errors` counts the intended receivers' frame errors.
    The work goes to `executor` (concurrent.futures or Dask), or else to `workers` of its own,
    by default one for each core. With `out`, counts are saved as they come, and resumed there.
    Eavesdroppers use `eve_decoder`, by default SC. Counts that contradict a bound are warned of.
    """
    if not isinstance(code, Code):
        raise InputError("simulate takes a code; make one with polarfw.design or polarfw.load")
    stop = StopRules(frames=frames, errors=errors, seconds=seconds)
    eve = None if eve_decoder is None else specs.decoder(eve_decoder)
    point = Point("", {}, scheme_of(code), begin(code, decoder, seed).decoder, code, eve)
    with Campaign(workers=workers, executor=executor, out=out) as campaign:
        return _warned(campaign.run(point, stop, seed, progress))


def run_experiment(
    experiment: Experiment,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    out: PathLike | None = None,
) -> list[Record]:
    """Run every point of an experiment, and return the records that `polarfw run` prints."""
    with Campaign(workers=workers, executor=executor, out=out) as campaign:
        return [
            point.record(_warned(campaign.run(point, experiment.stop, experiment.seed)))
            for point in experiment.designed()
        ]


def _warned(result: Result) -> Result:
    for contradiction in result.contradictions:
        warnings.warn(contradiction.message, stacklevel=3)
    return result
