"""An experiment: the points that a target, its settings and its sweeps stand for."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

import attrs

from polarfw._base import defaults
from polarfw._base.errors import DesignError, InputError, short_repr
from polarfw._design.api import scheme as find_scheme
from polarfw._experiments.sweeps import check_points, sweep_values, without_unit
from polarfw._params.components import create
from polarfw._params.dotted_names import expand
from polarfw._params.parameters import Record, plain
from polarfw._simulation.result import Result, StopRules
from polarfw.core import specs
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.code import Code, Scheme
from polarfw.core.protocols import Decoder
from polarfw.core.records import FORMAT
from polarfw.core.reports import settings_text
from polarfw.core.scheme_capabilities import SchemeCapabilities


@attrs.frozen
class Series:
    """One curve's own settings. It may name a scheme of its own."""

    label: str = ""
    scheme: str | None = None
    parameters: Record = attrs.Factory(dict)


@attrs.frozen
class Picture:
    """What `--plot` draws for the experiment."""

    y: Literal["fer", "ber", "rate", "rates"] | None = None
    x: str | None = None
    gap: float | None = None
    """An error rate at which to mark how far each eavesdropper's curve lies from the receiver's."""


@attrs.frozen(eq=False, slots=False)
class Point:
    """One code and decoder of an experiment. The code is designed when it is first asked for."""

    label: str
    swept: Record
    scheme: Scheme
    decoder: Decoder
    saved: Code | None = None
    eve_decoder: Decoder | None = None
    """The eavesdroppers' decoder, where one was asked for."""
    given: frozenset[str] = frozenset()
    """The names of the parameters that were set or swept."""
    __repr__ = short_repr

    @functools.cached_property
    def code(self) -> Code:
        """The code: the saved one on this point's channels, or a new design."""
        if (saved := self.saved) is not None:
            return saved if self.scheme is saved.scheme else saved.rebuilt(self.scheme)
        try:
            return self.scheme.design()
        except DesignError as error:
            if self.swept:
                error.args = (f"{_error_prefix(self)}{error}",)
            raise

    def record(self, result: Result | None = None) -> Record:
        """The record of the design or of a run, with the point's place in its experiment."""
        record = (result or self.code).summary()
        return {**record, "point": {"label": self.label, "swept": plain(self.swept)}}


def bare_record(point: Point) -> Record:
    """What is known of a point before its design."""
    scheme, place = point.scheme, {"label": point.label, "swept": plain(point.swept)}
    return {
        "format": FORMAT,
        "scheme": scheme.name,
        "parameters": scheme.parameters(),
        "point": place,
    }


def no_code_record(point: Point, error: DesignError) -> Record:
    """The record of a point for which no code meets the budgets. `no_code` gives the cause."""
    return {**bare_record(point), "no_code": str(error).removeprefix(_error_prefix(point))}


def place_text(record: Record) -> str:
    """A point's series and swept values."""
    place = record["point"]
    return ", ".join(filter(None, (place["label"], settings_text(place["swept"]))))


def _error_prefix(point: Point) -> str:
    return f"at {settings_text(plain(point.swept))}: "


def _stop_rules(given: StopRules | Mapping[str, object]) -> StopRules:
    return create(StopRules, given) if isinstance(given, Mapping) else given


@attrs.frozen(kw_only=True)
class Experiment:
    """A study: a scheme or a saved code, with parameters, sweeps and stop rules.

    `experiment` makes one from a name or a file. A *point* is one combination of the swept values.

    Args:
        title: The title of its picture.
        scheme: The scheme's name.
        code: A designed code, in place of a scheme. Its channels and the decoder can be swept.
        parameters: The values that all points share, by name.
        sweep: For each swept parameter, a list, or a range such as "1:3:0.5".
        series: Further sets of parameters, each with a label and a curve of its own.
        stop: When each point ends: a dict with any of "frames", "errors" and "seconds".
        seed: The seed of the messages and the noise. One seed always gives the same counts.
        decoder: A decoder, or its spec, such as "scl:8".
        eve_decoder: The eavesdroppers' decoder; by default SC.
        picture: What `--plot` draws.

    Example:
        >>> from polarfw.experiments import Experiment, run_experiment
        >>> study = Experiment(scheme="polar", sweep={"n": [64, 128]}, stop={"frames": 200})
        >>> [record["run"]["frames"] for record in run_experiment(study)]
        [200, 200]
    """

    title: str = ""
    scheme: str | None = None
    code: Code | None = None
    parameters: Record = attrs.Factory(dict)
    sweep: Record = attrs.Factory(dict)
    series: tuple[Series, ...] = ()
    stop: StopRules = attrs.field(default=StopRules(), converter=_stop_rules)
    seed: int = 1
    decoder: str | Decoder = defaults.DECODER
    eve_decoder: str | Decoder | None = None
    picture: Picture = Picture()
    __repr__ = short_repr

    def amended(
        self, parameters: Mapping[str, object], sweep: Mapping[str, object] | None = None
    ) -> Self:
        """This experiment with further settings, which win over its own values and sweeps.

        Args:
            parameters: Values by name. "decoder" may be one of them.
            sweep: Lists or ranges by name.
        """
        for name in set(parameters) & set(sweep or {}):
            raise InputError(f"{name} is both set and swept; keep one")
        new = {*parameters, *(sweep or {})}

        def kept(old: Mapping[str, object]) -> Record:
            return {name: value for name, value in old.items() if name not in new}

        return attrs.evolve(
            self,
            parameters={**kept(self.parameters), **parameters},
            sweep={**kept(self.sweep), **(sweep or {})},
            series=tuple(attrs.evolve(s, parameters=kept(s.parameters)) for s in self.series),
        )

    def points(self) -> list[Point]:
        """Every point, its parameters checked but its code not yet designed.

        Each has its `scheme`, `decoder` and `swept` values, and designs its `code` when asked.
        """
        saved_scheme = None if self.code is None else self.code.scheme.name
        named = (self.scheme, saved_scheme, *(series.scheme for series in self.series))
        schemes = [name for name in named if name]
        values = {name: sweep_values(name, given, schemes) for name, given in self.sweep.items()}
        check_points(math.prod(map(len, values.values())) * max(len(self.series), 1))
        sweep = [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())]
        curves: list[list[Point]] = []
        for place, series in enumerate(self.series or [Series()], 1):
            curve = [self._point(series, swept) for swept in sweep]
            # Only its label tells a series from an equal one, in a results file or a picture.
            if any(_series_identity(other[0]) == _series_identity(curve[0]) for other in curves):
                label = f"{series.label} (series {place})".lstrip()
                curve = [attrs.evolve(point, label=label) for point in curve]
            curves.append(curve)
        return [point for curve in curves for point in curve]

    def designed(self) -> Iterator[Point]:
        """The points in turn. None is kept, and a change of decoder alone keeps the code."""
        points, previous = self.points()[::-1], None
        while points:
            point = points.pop()
            if previous is not None and previous.scheme == point.scheme:
                with contextlib.suppress(DesignError):  # this point's own `code` will say so
                    code = previous.code
                    point = attrs.evolve(point, scheme=code.scheme, saved=code)
            previous = point
            yield point

    def _point(self, series: Series, swept: Record) -> Point:
        values = {**self.parameters, **series.parameters, **swept}
        decoder = specs.decoder(_pop_decoder(values, "decoder", self.decoder))
        asked = _pop_decoder(values, "eve_decoder", self.eve_decoder)
        eve_decoder = None if asked is None else specs.decoder(asked)
        if (name := series.scheme or self.scheme) is not None:
            scheme, saved = find_scheme(name, **values), None
        elif (saved := self.code) is not None:
            scheme = saved.scheme_on(values) if values else saved.scheme
        else:
            raise InputError("the experiment names no scheme and no saved code; give one")
        for each in (decoder, eve_decoder):
            check_length = None if each is None else DecoderCapabilities.of(each).check_length
            if check_length is not None:
                length = SchemeCapabilities.of(scheme).codeword_length
                if length is not None:
                    check_length(length)
        swept = {key: without_unit(value) for key, value in swept.items()}
        return Point(series.label, swept, scheme, decoder, saved, eve_decoder, frozenset(values))


def _series_identity(point: Point) -> tuple[object, ...]:
    return point.label, point.scheme, point.decoder, point.eve_decoder


def _pop_decoder(values: Record, name: str, default: str | Decoder | None) -> Any:
    """Take a decoder's settings, dotted ones included, out of `values`, and return the decoder."""
    own = {key: values.pop(key) for key in list(values) if key.partition(".")[0] == name}
    return expand(own, {name: default or defaults.DECODER}).get(name, default)
