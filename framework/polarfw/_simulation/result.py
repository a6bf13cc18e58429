"""When a simulation stops, and what it has found."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from polarfw._base import defaults
from polarfw._base.errors import short_repr
from polarfw._channels.channel_set import simulated_members
from polarfw._engine.sampling import sampler_of
from polarfw._params.components import Component
from polarfw._params.parameters import Record, name_of, param, spec_of
from polarfw._records.tabulation import Results
from polarfw._simulation.contradictions import (
    Contradiction,
    error_contradictions,
    leakage_contradictions,
)
from polarfw._simulation.measurement import Measurement
from polarfw.core import specs
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.code import Code
from polarfw.core.counts import Counts
from polarfw.core.notebooks import code_page
from polarfw.core.protocols import Decoder
from polarfw.core.sampler import Sample

if TYPE_CHECKING:
    import pandas as pd

NO_DECODER = "none"
"""What a record names as the decoder of receivers that decode by their own means."""


@attrs.frozen(kw_only=True)
class StopRules(Component):
    """Stop rules. The first one met ends the run."""

    frames: int | None = param(None, low=1, high=10**18)
    errors: int | None = param(None, low=1)
    seconds: float | None = param(None, low=0)

    def or_default(self, code: Code) -> StopRules:
        """With no rule at all: 100 frame errors, or as many frames as take a few seconds."""
        if self != StopRules():
            return self
        return StopRules(frames=max(min((1 << 26) // code.channel_uses, 100_000), 1), errors=100)

    def share(self, result: Result) -> float:
        """How near a result is to the nearest rule, from 0 to 1."""
        pairs = (
            (result.frames, self.frames),
            (result.errors, self.errors),
            (result.seconds, self.seconds),
        )
        return min(max((done / goal for done, goal in pairs if goal), default=0), 1)

    def reason(self, result: Result) -> str | None:
        """The rule that a result meets, if any."""
        if self.frames is not None and result.frames >= self.frames:
            return "frames"
        if self.errors is not None and result.errors >= self.errors:
            return "errors"
        if self.seconds is not None and result.seconds >= self.seconds and result.frames:
            return "seconds"
        return None


@attrs.frozen
class Result:
    """The counts of a simulation, as `simulate` returns them.

    Args:
        decoder: The intended receivers' decoder.
        frames: The frames that were sent.
        seconds: The time that they took.
        receivers: Each receiver's `Counts`, by name.
        stop: Which rule ended the run: `frames`, `errors` or `seconds`. None while it goes on.
        leakage: The measured leakage to each eavesdropper, where that was asked for.
        eve_decoder: The eavesdroppers' decoder. Unless asked for it is SC: a list would take most
            of the time.
        eve_asked: Whether the user chose `eve_decoder`.
        own_decoding: The receivers that have used no decoder but their code's own.

    Example:
        >>> import polarfw
        >>> result = polarfw.simulate(
        ...     polarfw.design("polar", n=64, k=8, channel="bec:0.1"), frames=100
        ... )
        >>> result.frames, result.errors, result.stop
        (100, 0, 'frames')
    """

    code: Code
    decoder: Decoder
    seed: int
    frames: int = 0
    seconds: float = 0.0
    receivers: dict[str, Counts] = attrs.Factory(dict)
    leakage: dict[str, Measurement] = attrs.field(factory=dict, kw_only=True)
    stop: str | None = None
    eve_decoder: Decoder = attrs.field(kw_only=True)
    eve_asked: bool = attrs.field(default=False, kw_only=True)
    own_decoding: frozenset[str] = attrs.field(default=frozenset(), kw_only=True)
    __repr__ = short_repr

    @eve_decoder.default
    def _default_eve_decoder(self) -> Decoder:
        if name_of(type(self.decoder)) == defaults.DECODER:
            return self.decoder
        return specs.decoder(defaults.DECODER)

    @property
    def decoder_used(self) -> str:
        """The spec of `decoder`, or "none" if no intended receiver has used it."""
        return self._spec_if_used(self.decoder, eavesdrops=False)

    @property
    def errors(self) -> int:
        """The frame errors of the intended receivers, summed."""
        parties = self.code.receivers
        return sum(c.frame_errors for k, c in self.receivers.items() if not parties[k].eavesdrops)

    @property
    def facts(self) -> Record:
        """What the code's sampler reports of a run, such as the mean bits that a key discloses."""
        means = {
            name: total / max(counts.frames, 1)
            for counts in self.receivers.values()
            for name, total in counts.tallies.items()
        }
        if not means:
            return {}
        return sampler_of(self.code, decoders_of(self)).facts(means)

    @property
    def contradictions(self) -> list[Contradiction]:
        """The bounds of the code that these measurements refute."""
        counts = self.receivers if self._keeps_bounds else {}
        return [
            *error_contradictions(self.code, counts),
            *leakage_contradictions(self.code, self.leakage),
        ]

    @property
    def _keeps_bounds(self) -> bool:
        keeps_bounds = DecoderCapabilities.of(self.decoder).keeps_bounds
        return keeps_bounds or self.decoder_used == NO_DECODER

    def _spec_if_used(self, decoder: Decoder, *, eavesdrops: bool) -> str:
        group = {k for k, party in self.code.receivers.items() if party.eavesdrops == eavesdrops}
        return NO_DECODER if group <= self.own_decoding else spec_of(decoder)

    def summary(self) -> Record:
        """The record that `polarfw run --json` prints: the code's, with the counts in "run"."""
        record = self.code.summary()
        if not self._keeps_bounds:
            record["fer"] = {
                name: {"decoder": defaults.DECODER, **figure, "kind": "estimate"}
                for name, figure in record["fer"].items()
            }
        record["run"] = {
            "seed": self.seed,
            "decoder": self.decoder_used,
            "frames": self.frames,
            "seconds": self.seconds,
            "stop": self.stop,
            "receivers": {
                name: {**counts.summary(), "eavesdrops": self.code.receivers[name].eavesdrops}
                for name, counts in self.receivers.items()
            },
        }
        if any(party.eavesdrops for party in self.code.receivers.values()):
            record["run"]["eve_decoder"] = self._spec_if_used(self.eve_decoder, eavesdrops=True)
            if simulated := simulated_members(self.code):
                record["run"]["simulated"] = simulated
        record["run"].update(self.facts)
        record["run"]["contradictions"] = [attrs.asdict(each) for each in self.contradictions]
        for each in self.contradictions:
            record[each.figure][each.receiver]["contradicted"] = True
        if self.leakage:
            record["run"]["leakage"] = {name: m.summary() for name, m in self.leakage.items()}
        return record

    def to_pandas(self) -> pd.DataFrame:
        """A row for each receiver, with the columns of `Results.to_pandas`. It needs pandas.

        Example:
            >>> import polarfw
            >>> result = polarfw.simulate(polarfw.design("wiretap", n=1024), frames=100)
            >>> result.to_pandas()[["receiver", "frames"]]
              receiver  frames
            0      bob     100
            1      eve     100
        """
        return Results([self.summary()]).to_pandas()

    def _repr_html_(self) -> str:
        return code_page(self.summary())


def decoders_of(result: Result) -> dict[str, Decoder]:
    """The decoder of each receiver that a run simulates."""
    parties = result.code.receivers
    return {
        name: result.eve_decoder if parties[name].eavesdrops else result.decoder
        for name in result.receivers
    }


def with_sample(result: Result, sample: Sample, *, frames: int, seconds: float) -> Result:
    """The result after one more batch, which brings the whole run to `frames` and `seconds`."""
    unused = result.own_decoding if result.frames else frozenset(result.receivers)
    return attrs.evolve(
        result,
        frames=frames,
        seconds=seconds,
        receivers={name: old + sample.counts[name] for name, old in result.receivers.items()},
        own_decoding=unused.difference(sample.used_decoder),
    )
