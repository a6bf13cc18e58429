"""A measured code, and the figures and notes that it leaves a fit with."""

import math

import attrs

from polarfw._engine.accounting import DOUBTFUL
from polarfw._simulation.result import Result
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.code import Code
from polarfw.core.counts import clopper_pearson
from polarfw.core.figures import Figure
from polarfw.core.later_methods import later_method
from polarfw.core.protocols import Decoder


def rate_score(code: Code) -> tuple[int, float]:
    """More messages that have bits are better, and then a larger product of their rates."""
    rates = [rate for rate in map(code.rate, code.messages) if rate > 0]
    return len(rates), sum(map(math.log, rates))


def upper_error_rate(result: Result) -> float:
    """The upper end of the 95% interval of the receivers' error rates, summed."""
    return clopper_pearson(min(result.errors, result.frames), result.frames)[1]


def is_proved(code: Code, decoder: Decoder, fer: float) -> bool:
    """Whether the decoder is exact SC, and the code's bounds meet `fer`."""
    figures, offers = code.figures.fer.values(), DecoderCapabilities.of(decoder)
    return (
        offers.keeps_bounds
        and offers.joint_list_sizes == (1,)
        and all(figure.kind != "estimate" for figure in figures)
        and sum(figure.value for figure in figures) <= fer
    )


def evidence(result: Result, frames: str) -> str:
    """What was measured, for a note. `frames` says which frames they were."""
    return (
        f"the error figure holds for the decoder {result.decoder_used} alone, "
        f"which made {result.errors} errors in {result.frames} {frames}"
    )


def with_remark(code: Code, remark: str) -> Code:
    """The code, with a remark added to the fit's note, which is its last."""
    *others, last = code.figures.notes
    code.figures = attrs.evolve(code.figures, notes=(*others, f"{last}; {remark}"))
    return code


def measured_figures(result: Result) -> dict[str, Figure]:
    """Each receiver's measured error rate; or if it had no errors, the top of its interval."""
    figures = {}
    for name, counts in result.receivers.items():
        rate = counts.fer if counts.frame_errors else counts.fer_interval[1]
        figures[name] = Figure(rate, "estimate", decoder=result.decoder_used)
    return figures


def measured_code(result: Result, note: str) -> Code:
    """A result's code, with what was measured as its error figures."""
    code, fer = result.code, measured_figures(result)
    kept = [each for each in code.figures.notes if not each.startswith(DOUBTFUL)]
    if len(kept) < len(code.figures.notes):
        kept += _realised_limits(code)
    code.figures = attrs.evolve(code.figures, fer=fer, notes=(*kept, note))
    return code


def _realised_limits(code: Code) -> list[str]:
    rates = later_method(code, Code.realised_limits)()
    if rates is None:
        return []
    limits = ", ".join(f"{name} {rate:.4f}" for name, rate in rates.items())
    return [
        f"this code bends its input law; at the law that it really has, the limits are {limits}"
    ]
