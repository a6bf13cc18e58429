"""The search for the largest code that meets `fer` under a decoder, by simulation.

A *style* is a choice of CRC, convolution and divergence. The *boldness* of a design is the
logarithm of the factor by which it overspends a receiver's error budget. A bolder code is larger.

Styles, the plain one first, are compared at an error rate that is cheap to measure. The best one's
sizes are then set for the budget itself, and frames that the search never saw confirm the code.
Last, the usual design takes its place if that is larger and meets the budget too.
"""

from __future__ import annotations

import contextlib
import itertools
import math
import time
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn, TypeAlias

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._fitting.candidates import Candidates, Style
from polarfw._fitting.crossing import Crossing
from polarfw._fitting.verdict import (
    evidence,
    is_proved,
    measured_code,
    rate_score,
    upper_error_rate,
    with_remark,
)
from polarfw._params.parameters import spec_of
from polarfw._simulation.result import Result, StopRules
from polarfw._simulation.runner import advance, begin, checked_seed
from polarfw.core import specs
from polarfw.core.code import Code, Scheme
from polarfw.core.protocols import Decoder
from polarfw.core.scheme_capabilities import SchemeCapabilities

SECONDS = 840.0
AIM = 0.62
"""The share of `fer` that the search aims at, so that its result is likely to be confirmed."""
CONFIRMING_ERRORS = 100
"""The confirmation has as many frames as would give this many errors at `fer`."""
PLAIN_TIME, STYLE_TIME, SEARCH_TIME = 0.1, 0.25, 0.55
"""The shares of the time by which the plain style, all styles, and the sizing must have ended."""
LEAST_BOLDNESS = -30
Boldness: TypeAlias = dict[str, float]
Progress: TypeAlias = Callable[[str, Result], None]


class _Sized(NamedTuple):
    """A style, with the boldness and the code at which it reaches some error rate."""

    style: Style
    boldness: Boldness
    code: Code


class FitInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a fit. `code` is the best so far, and its note says what was measured.

    Example:
        >>> import polarfw
        >>> issubclass(polarfw.FitInterrupted, KeyboardInterrupt)
        True
    """

    def __init__(self, code: Code) -> None:
        super().__init__()
        self.code = code


def fit(
    scheme: Scheme,
    decoder: str | Decoder,
    *,
    seconds: float = SECONDS,
    seed: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Code:
    """The code with the largest messages whose measured error rate meets the scheme's `fer`.

    Where the scheme leaves them unset, the fit also chooses the CRC, the convolution and the
    divergence. Its sets suit the decoder, so save the code: its parameters alone give another.

    Args:
        scheme: A scheme with a parameter `fer`, from `polarfw.scheme`.
        decoder: The decoder that the code is for.
        seconds: The time allowed. If it cuts the search short, the code comes with a warning.
        seed: Decides the frames, and so the code, unless time runs out.
        workers: As for `simulate`.
        progress: Called with the name of the step, and the result of the trial so far.

    Returns:
        A code whose error figures are estimates, measured on fresh frames with this decoder.

    Raises:
        FitInterrupted: On Ctrl-C, with the best code so far.

    Example:
        >>> import polarfw
        >>> scheme = polarfw.scheme("polar", n=128, fer=0.05)
        >>> polarfw.fit(scheme, "scl:8").messages["w"].bits > scheme.design().messages["w"].bits
        True
    """
    search = Search(scheme, specs.decoder(decoder), seconds, seed, workers, progress)
    code = search.run()
    if search.cut_short or not search.confirmed:
        warnings.warn(code.figures.notes[-1], stacklevel=2)
    return code


class Search:
    """One fit. Each trial has frames of its own."""

    def __init__(
        self,
        scheme: Scheme,
        decoder: Decoder,
        seconds: float,
        seed: int,
        workers: int | None,
        progress: Progress | None,
    ) -> None:
        capabilities = SchemeCapabilities.of(scheme)
        if not capabilities.takes_fer:
            raise InputError(f"{scheme.name} cannot be fitted, since it takes no fer")
        if (fer := capabilities.budget.fer) is None or not 1e-7 <= fer < 1:
            raise InputError(
                "a fit needs fer, in place of k, from 1e-7 up so that it can be measured"
            )
        self.seconds = StopRules(seconds=seconds).seconds or 0.0
        self.fer, self.decoder, self.confirmed = float(fer), decoder, False
        self._started, self._workers, self._progress = time.monotonic(), workers, progress
        self.cut_short = False
        self._seeds, self._plain_seeds = _seeds(seed, 1), _seeds(seed, -1)
        self._candidates = Candidates(scheme, decoder, self.fer)
        parts = self._candidates.plain.independent_parts()
        if any(SchemeCapabilities.of(part.scheme).proves_errors for part in parts):
            raise InputError("a fit measures the error rate, and proves nothing; drop proved=true")
        parties = self._candidates.plain.receivers.values()
        self._outputs = {party.name: party.hears for party in parties if not party.eavesdrops}
        self._trials: dict[int, tuple[Result, Style]] = {}

    def run(self) -> Code:
        """The confirmed code, or else the best so far."""
        try:
            # Styles are compared at this error rate, which takes few frames to measure.
            level = max(min(10 * self.fer, 0.05), 3e-3, self.fer)
            style, boldness = self._best_style(level)
            boldness = {k: x - math.log(level / self.fer) / 2 for k, x in boldness.items()}
            decoder = self._candidates.stand_in(style, rough=False)
            with contextlib.suppress(DesignError):
                boldness = self._find_boldness(
                    "sizing", style, boldness, decoder, AIM * self.fer, 64
                )
            code = self._usual_if_larger(self._confirm(style, boldness))
        except KeyboardInterrupt:
            if not self._trials:
                raise
            raise FitInterrupted(self._best_so_far("was interrupted")) from None
        if self.cut_short and self.confirmed:
            return with_remark(
                code,
                f"time cut the search short (seconds={self.seconds:g}), so a larger code may "
                "exist; allow more seconds",
            )
        return code

    def _best_style(self, level: float) -> tuple[Style, Boldness]:
        """Size the plain style roughly, and come back to it if the others do no better."""
        start = dict.fromkeys(self._outputs.values(), math.log(level / self.fer))
        styles, plain = list(self._candidates.first_styles()), None
        if styles != [Style()]:
            # An InputError means that the decoder needs a CRC.
            with contextlib.suppress(DesignError, InputError), self._on_plain_frames():
                plain = self._sized(Style(), start, level, 16, PLAIN_TIME)
        if plain is not None and self._out_of_time(STYLE_TIME):
            return plain.style, plain.boldness
        best = self._improved(self._first_sized(styles, start, level), level)
        if plain is not None and rate_score(plain.code) > rate_score(best.code):
            with contextlib.suppress(DesignError), self._on_plain_frames():
                plain = self._sized(Style(), plain.boldness, level)
                if rate_score(plain.code) > rate_score(best.code):
                    best = self._improved(plain, level)
        return best.style, best.boldness

    def _first_sized(self, styles: list[Style], start: Boldness, level: float) -> _Sized:
        """The first of the styles that gives a code."""
        for style in styles[:-1]:
            with contextlib.suppress(DesignError, InputError):
                return self._sized(style, start, level)
        return self._sized(styles[-1], start, level)

    def _improved(self, best: _Sized, level: float) -> _Sized:
        """A style after each change that pays."""
        for ladder in self._candidates.ladders():
            with contextlib.suppress(DesignError, InputError):
                for change in ladder:
                    if self._out_of_time(STYLE_TIME):
                        break
                    style = attrs.evolve(best.style, **change)  # type: ignore[arg-type]
                    other = self._sized(style, best.boldness, level)
                    if rate_score(other.code) < rate_score(best.code):
                        break
                    best = max(best, other, key=lambda each: rate_score(each.code))
        return best

    def _sized(
        self,
        style: Style,
        start: Boldness,
        level: float,
        errors: int = 64,
        share: float = STYLE_TIME,
    ) -> _Sized:
        decoder = self._candidates.stand_in(style, rough=True)
        found = self._find_boldness(f"trying {style}", style, start, decoder, level, errors, share)
        return _Sized(style, found, self._candidates.code(style, found))

    @contextlib.contextmanager
    def _on_plain_frames(self) -> Iterator[None]:
        """Use seeds apart, so that the other styles meet the same frames whatever is tried here."""
        seeds, self._seeds = self._seeds, self._plain_seeds
        try:
            yield
        finally:
            self._seeds = seeds

    def _find_boldness(
        self,
        step: str,
        style: Style,
        boldness: Boldness,
        decoder: Decoder,
        level: float,
        errors: int,
        share: float = SEARCH_TIME,
    ) -> Boldness:
        """The boldness at which the error rates sum to `level`. Trials grow as they near it."""
        crossings = {output: Crossing() for output in boldness}
        most = math.log(self._candidates.plain.channel_uses / self.fer) + 2
        # A trial has the frames for `quota` errors at `level`, and the next is at most `stride`
        # bolder. `made` is the last boldness that gave a code.
        quota, stride, made = 4, 0.5, None
        for _ in range(48):
            try:
                code = self._candidates.code(style, boldness)
            except DesignError:  # too small to hold a message
                if made is not None:
                    return made
                if min(boldness.values()) >= most:
                    _refuse_no_message(self.fer, self.decoder)
                boldness = {output: x + 0.5 for output, x in boldness.items()}
                continue
            made = boldness
            if self._trials and self._out_of_time(share):
                break
            stop = StopRules(frames=math.ceil(quota / level), errors=2 * quota)
            result = self._trial(step, code, style, decoder, stop, share)
            for name, counts in result.receivers.items():
                output = self._outputs[name]
                crossings[output].add(made[output], counts.frame_errors, result.frames)
            boldness = {}
            for output, crossing in crossings.items():
                estimate = crossing.estimate(level / len(made))
                boldness[output] = max(min(estimate, made[output] + stride, most), LEAST_BOLDNESS)
            moved = max(abs(boldness[output] - x) for output, x in made.items())
            stride = 0.5 if result.errors else min(1.3 * stride, 1.5)
            if quota >= errors:
                self._candidates.code(style, boldness)  # raises if that gives no code
                return boldness
            is_near_level = 0.5 <= result.errors / result.frames / level <= 2
            if moved < 0.45 or is_near_level:
                quota *= 2
        return made or boldness

    def _confirm(self, style: Style, boldness: Boldness) -> Code:
        """Measure with the real decoder, and take smaller codes until one passes."""
        failed = None
        for attempt in range(60):
            if self._out_of_time(1):
                break
            try:
                code = self._candidates.code(style, boldness)
            except DesignError:
                _refuse_no_message(self.fer, self.decoder)
            if code.sets != failed:
                result = self._confirmation("confirming", code, style)
                if upper_error_rate(result) <= self.fer:
                    self.confirmed = True
                    note = f"this code was fitted to fer={self.fer:g}, with {style}"
                    return measured_code(result, f"{note}; {evidence(result, 'fresh frames')}")
                excess = math.log(max(result.errors / result.frames / AIM / self.fer, 1.2))
                failed = code.sets
            boldness = {k: x - excess * (0.6 + attempt / 5) for k, x in boldness.items()}
        ending = "ended" if self._time_left(1) else "ran out of time"
        return self._best_so_far(f"{ending} after {time.monotonic() - self._started:.0f} s")

    def _confirmation(self, step: str, code: Code, style: Style) -> Result:
        stop = StopRules(frames=math.ceil(CONFIRMING_ERRORS / self.fer), errors=CONFIRMING_ERRORS)
        return self._trial(step, code, style, self.decoder, stop, 1)

    def _usual_if_larger(self, fitted: Code) -> Code:
        """The usual design, if it is larger and meets `fer` too, by a proof or on fresh frames."""
        with contextlib.suppress(DesignError, InputError):
            usual = self._candidates.scheme.design()
            if rate_score(usual) <= rate_score(fitted):
                return fitted
            note = f"the fit found nothing larger than the usual design for fer={self.fer:g}"
            if is_proved(usual, self.decoder, self.fer):
                self.confirmed = True
                usual.figures = attrs.evolve(usual.figures, notes=(*usual.figures.notes, note))
                return usual
            bits = " + ".join(str(message.bits) for message in usual.messages.values())
            larger = f"the usual design has {bits} bits, but"
            if self._out_of_time(1):
                return with_remark(fitted, f"{larger} no time was left to try it with this decoder")
            result = self._confirmation("trying the usual design", usual, Style())
            if upper_error_rate(result) <= self.fer:
                self.confirmed = True
                return measured_code(result, f"{note}; {evidence(result, 'fresh frames')}")
            return with_remark(
                fitted,
                f"{larger} this decoder did not confirm it, with {result.errors} errors in "
                f"{result.frames} frames",
            )
        return fitted

    def _trial(
        self, step: str, code: Code, style: Style, decoder: Decoder, stop: StopRules, share: float
    ) -> Result:
        def record(result: Result) -> None:
            self._trials[result.seed] = result, style
            if self._progress is not None:
                self._progress(step, result)

        start = begin(code, decoder, next(self._seeds), eavesdroppers=False)
        stop = attrs.evolve(stop, seconds=self._time_left(share))
        result = advance(start, stop, self._workers, progress=record)
        if result.stop == "seconds":
            self.cut_short = True
        return result

    def _out_of_time(self, share: float) -> bool:
        """Whether a step must be left out, which the code's note then says."""
        if self._time_left(share):
            return False
        self.cut_short = True
        return True

    def _time_left(self, share: float) -> float:
        return max(self._started + share * self.seconds - time.monotonic(), 0)

    def _best_so_far(self, ending: str) -> Code:
        def merit(trial: tuple[Result, Style]) -> tuple[object, ...]:
            """The largest code that was shown to meet fer, or else the nearest to that."""
            return -max(upper_error_rate(trial[0]), self.fer), rate_score(trial[0].code)

        result, style = max(self._trials.values(), key=merit)
        upper = upper_error_rate(result)
        note = (
            f"the fit {ending}, before it confirmed fer={self.fer:g}. This is its best code so "
            f"far, with {style}, which reached an error rate of at most {upper:.2g} "
            f"(95%); {evidence(result, 'frames of the search')}"
        )
        return measured_code(result, note)


def _seeds(seed: int, step: int) -> Iterator[int]:
    """Seeds for the trials, far from each other and from any that a user would type."""
    return ((checked_seed(seed) + (k << 40)) % (1 << 64) for k in itertools.count(step, step))


def _refuse_no_message(fer: float, decoder: Decoder) -> NoReturn:
    raise DesignError(f"no message meets fer={fer:g} with {spec_of(decoder)}; try a larger n")
