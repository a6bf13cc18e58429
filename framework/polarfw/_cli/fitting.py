"""`design --fit`: its progress, and how it ends."""

from polarfw._cli.terminal import print_status, progress_bar
from polarfw._fitting.search import SECONDS, FitInterrupted, Search
from polarfw._params.components import create
from polarfw._simulation.result import Result, StopRules
from polarfw.core import specs
from polarfw.core.code import Code, Scheme


class Fitter:
    """Fits each scheme that it is called with. After Ctrl-C it gives the best code so far."""

    def __init__(self, decoder: str, seconds: str | None, seed: int, workers: int | None) -> None:
        allowed = create(StopRules, {"seconds": seconds}).seconds
        self._decoder = specs.decoder(decoder)
        self._seconds = SECONDS if allowed is None else allowed
        self._seed = seed
        self._workers = workers
        self.interrupted: FitInterrupted | None = None
        self.confirmed = True
        """Whether every fit so far confirmed its code in time."""

    def __call__(self, scheme: Scheme) -> Code:
        if self.interrupted is not None:
            raise self.interrupted
        last_step = None
        with progress_bar("fitting", animated=False) as show:

            def progress(step: str, result: Result) -> None:
                nonlocal last_step
                bits = " + ".join(str(each.bits) for each in result.code.messages.values())
                if last_step != step:
                    print_status(f"fit: {step}, from {bits} bits")
                last_step = step
                show(None, f"{bits} bits: {result.frames} frames, {result.errors} errors")

            search = Search(
                scheme, self._decoder, self._seconds, self._seed, self._workers, progress
            )
            try:
                return search.run()
            except FitInterrupted as interrupt:
                self.interrupted = interrupt
                return interrupt.code
            finally:
                if not search.confirmed:
                    self.confirmed = False
