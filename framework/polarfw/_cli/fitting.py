"""`design --fit`: its progress, and how it ends."""

from polarfw._cli.terminal import progress_bar, remark
from polarfw._fitting.search import SECONDS, FitInterrupted, Search
from polarfw._params.components import create
from polarfw._simulation.result import Result, StopRules
from polarfw.core import specs
from polarfw.core.code import Code, Scheme


class Fitter:
    """Fits each scheme that it is called with. After Ctrl-C it gives the best code so far."""

    def __init__(self, decoder: str, seconds: str | None, seed: int, workers: int | None) -> None:
        allowed = create(StopRules, {"seconds": seconds}).seconds
        self._options = (
            specs.decoder(decoder),
            SECONDS if allowed is None else allowed,
            seed,
            workers,
        )
        self.interrupted: FitInterrupted | None = None
        self.confirmed = True

    def __call__(self, scheme: Scheme) -> Code:
        if self.interrupted is not None:
            raise self.interrupted
        latest = None
        with progress_bar("fitting", moves=False) as show:

            def progress(step: str, result: Result) -> None:
                nonlocal latest
                bits = " + ".join(str(each.bits) for each in result.code.messages.values())
                if latest != step:
                    remark(f"fit: {step}, from {bits} bits")
                latest = step
                show(None, f"{bits} bits: {result.frames} frames, {result.errors} errors")

            search = Search(scheme, *self._options, progress)
            try:
                return search.run()
            except FitInterrupted as interrupt:
                self.interrupted = interrupt
                return interrupt.code
            finally:
                self.confirmed &= search.confirmed
