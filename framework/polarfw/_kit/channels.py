"""The checks of a channel."""

import contextlib
import functools
import itertools
import math
import warnings

import attrs
import numpy as np

from polarfw._base.arrays import Array, Floats
from polarfw._base.errors import InputError
from polarfw._channels.audit import table_faults
from polarfw._channels.channel_set import ChannelSet
from polarfw._channels.joint_tables import TABLE_SIZE
from polarfw._kit.channel_claims import check_claims
from polarfw._kit.declarations import declaration_faults, refuse_ignored
from polarfw._kit.outcomes import BreachError, Outcome, attempt_all, same
from polarfw.core.capabilities import ChannelCapabilities, at_rate
from polarfw.core.declarations import IgnoredMemberWarning
from polarfw.core.protocols import Channel

SHAPE = (64, 2048)
_STATE_SHAPE = (1024, 512)
_MENDS = {
    "shapes": "follow the shapes in help(polarfw.Channel)",
    "seeding": "take all randomness from the `rng` argument",
    "likelihoods": "make `log_likelihoods` describe the very noise that `sample` adds",
    "memory": "draw fresh noise for each use of each frame, as in rng.random(x.shape)",
    "shortcuts": "make each optional member agree with `log_likelihoods`, or leave it out",
    "upgraded": "give a table that tells at least as much as the output; bins tell less",
    "degraded": "give a table that tells no more than the output, such as that of its bins",
}


def channel_outcomes(channel: Channel) -> list[Outcome]:
    """Test what a channel says of itself against what it samples."""
    if isinstance(channel, ChannelSet):
        return [outcome for each in channel.named_members for outcome in channel_outcomes(each)]
    if faults := declaration_faults(ChannelCapabilities, channel):
        return faults
    with warnings.catch_warnings(action="ignore", category=IgnoredMemberWarning):
        settled = at_rate(channel, 0.5)
    if faults := declaration_faults(ChannelCapabilities, settled):
        return faults
    if (state := ChannelCapabilities.of(settled).frame_state) is None:
        return attempt_all(_Trial(settled), _MENDS)
    # Only a steady channel is memoryless, and has tables.
    own = {name: _MENDS[name] for name in ("shapes", "seeding", "likelihoods")}
    steady = {name: mend for name, mend in _MENDS.items() if name not in own}
    own["states"] = "make `at_least` and `at_most` follow the states that `sample` draws"
    return [*attempt_all(_Trial(settled), own), *attempt_all(_Trial(state.at_least(0.5)), steady)]


def _doubts(channel: Channel, shape: tuple[int, int]) -> Floats:
    """For each frame, the mean chance that the likeliest input is wrong."""
    rng = np.random.default_rng(2)
    x = rng.integers(0, math.prod(channel.inputs), shape, np.uint8)
    doubts = []
    for rows in np.array_split(channel.sample(x, rng), 16):
        logs = np.asarray(channel.log_likelihoods(rows), np.float64)
        doubts.append(1 - 1 / np.exp(logs - logs.max(axis=2, keepdims=True)).sum(axis=2))
    return np.asarray(np.concatenate(doubts).mean(axis=1))


@attrs.frozen
class _Trial:
    channel: Channel

    @functools.cached_property
    def x(self) -> Array:
        return np.random.default_rng(0).integers(0, math.prod(self.channel.inputs), SHAPE, np.uint8)

    @functools.cached_property
    def y(self) -> Array:
        y = self.channel.sample(x := self.x.copy(), np.random.default_rng(1))
        if not same(x, self.x):
            raise BreachError("`sample` changes its input", "return a new array, as x ^ noise does")
        return y

    @functools.cached_property
    def logs(self) -> Floats:
        return np.asarray(self.channel.log_likelihoods(self.y), np.float64)

    @functools.cached_property
    def faults(self) -> dict[str, str]:
        # Joint receivers ask for small tables, which also show a fault that a large one hides.
        return table_faults(self.channel, (TABLE_SIZE, 64, 8))

    def shapes(self) -> str:
        if not isinstance(self.y, np.ndarray) or self.y.shape[:2] != SHAPE:
            raise BreachError(f"for inputs shaped {SHAPE}, `sample` gives {np.shape(self.y)}")
        if self.logs.shape != (wanted := (*SHAPE, math.prod(self.channel.inputs))):
            raise BreachError(f"`log_likelihoods` is shaped {self.logs.shape}, and not {wanted}")
        if not np.isfinite(self.logs.max(axis=2)).all():
            raise BreachError("`log_likelihoods` is NaN or +inf, or -inf for every symbol")
        return "the outputs and the likelihoods have their shapes"

    def seeding(self) -> str:
        if not same(self.y, self.channel.sample(self.x.copy(), np.random.default_rng(1))):
            raise BreachError("one seed gives different outputs")
        return "one seed gives one output"

    def likelihoods(self) -> str:
        """Of the uses at which a symbol is said to have some chance, that share must have it."""
        odds = np.exp(self.logs - self.logs.max(axis=2, keepdims=True))
        for symbol, chances in enumerate(np.moveaxis(odds / odds.sum(axis=2, keepdims=True), 2, 0)):
            bins = np.searchsorted([1e-3, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98], chances.ravel())
            terms = self.x == symbol, chances, chances * (1 - chances)
            found, said, variance = (np.bincount(bins, each.ravel(), 9) for each in terms)
            if (excess := abs(found - said) - 7 * np.sqrt(variance) - 15).max() > 0:
                raise BreachError(
                    f"among some outputs, the likelihoods expect the input {symbol} "
                    f"{said[excess.argmax()]:.0f} times, but it was sent "
                    f"{found[excess.argmax()]:.0f} times"
                )
        return "the likelihoods predict the inputs as often as they say"

    def memory(self) -> str:
        """Events at two uses must coincide as often as chance says, at every distance."""
        x, y = self.x, self.y.real.reshape(*SHAPE, -1)[..., 0]
        odds = np.exp(self.logs - self.logs.max(axis=2, keepdims=True))
        belief = np.take_along_axis(odds, x[..., None], 2)[..., 0] / odds.sum(axis=2)
        events = [x > x.mean()]
        for each in (y, belief):  # whether it is above its mean for that input
            above = each > (np.bincount(x.ravel(), each.ravel()) / np.bincount(x.ravel()))[x]
            events.append(above ^ (above.mean() > 0.5))  # the rarer side gives the sharper test
        for a, b in itertools.combinations_with_replacement(np.fft.rfft2(events), 2):
            found, chance = np.fft.irfft2(a * b.conj()), (a[0, 0] * b[0, 0]).real / x.size
            found[0, 0] = chance
            if (excess := abs(found - chance)).max() > 8 * chance**0.5 + 20:
                lag = np.array(np.unravel_index(excess.argmax(), SHAPE))
                frames, uses = np.minimum(lag, SHAPE - lag)
                raise BreachError(f"uses {uses} apart, in frames {frames} apart, are dependent")
        return "no test finds that one use depends on another"

    def states(self) -> str:
        """Few frames may be clearly worse than `at_least`, or better than `at_most`."""
        state = ChannelCapabilities.of(self.channel).frame_state
        assert state is not None
        for table in (self.channel.degraded, self.channel.upgraded):
            with contextlib.suppress(InputError):
                table(TABLE_SIZE)
                raise BreachError("it has a table", "raise `FrameState.refusal` for both tables")
        doubts = _doubts(self.channel, _STATE_SHAPE)
        for chance in (0.05, 0.25, 0.5):
            worst = _doubts(state.at_least(chance), _STATE_SHAPE).max()
            best = _doubts(state.at_most(chance), _STATE_SHAPE).min()
            for name, beyond in (("at_least", doubts > worst), ("at_most", doubts < best)):
                if beyond.mean() > chance + 6 * math.sqrt(chance / len(beyond)):
                    raise BreachError(f"{beyond.mean():.0%} of frames pass `{name}({chance})`")
        return "frames pass the steady channels no more often than is said"

    def shortcuts(self) -> str:
        refuse_ignored(ChannelCapabilities, self.channel)
        check_claims(self.channel, self.x, self.y, self.logs)
        return "any optional members agree with the likelihoods"

    def upgraded(self) -> str:
        return self._table("upgraded", "no worse")

    def degraded(self) -> str:
        return self._table("degraded", "no better")

    def _table(self, name: str, relation: str) -> str:
        if name in self.faults:
            raise BreachError(self.faults[name])
        return f"no test refutes that the table is {relation} than the channel"
