"""A set of channels, which stands for an eavesdropper whose channel is not known exactly."""

from __future__ import annotations

import functools
import math
from typing import ClassVar, NoReturn

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Floats
from polarfw._base.errors import InputError, brief
from polarfw._channels.finite import checked_table
from polarfw._channels.joint_tables import TABLE_SIZE
from polarfw._params.components import Component
from polarfw._params.kinds import SetOfChannels
from polarfw._params.parameters import param, parameter_values, spec_of
from polarfw.core import specs
from polarfw.core.capabilities import ChannelCapabilities, at_rate
from polarfw.core.code import Code
from polarfw.core.declarations import declares
from polarfw.core.protocols import Channel

MAX_MEMBERS = 64
"""Each member of a list costs a convolution of its own."""


@attrs.frozen
class ChannelSet(Component, SetOfChannels):
    """For an eavesdropper: any one of a list, or any binary-input channel under a capacity.

    A list is `any:[bsc:0.2,bec:0.6]`. The class `any:capacity=0.278` holds every channel with at
    most that information under a uniform bit. A set has no table and no noise of its own, so
    whatever asks it for them is refused.

    Example:
        >>> import polarfw
        >>> polarfw.channel("any:[bsc:0.2,bec:0.6]").simulated
        Bec(p=0.6)
    """

    name: ClassVar[str] = "any"
    example: ClassVar[str] = "[bsc:0.2,bec:0.6]"
    alternatives: ClassVar[tuple[str, ...]] = ("members", "capacity")

    members: tuple[Channel, ...] = param((), f"a list of up to {MAX_MEMBERS} channels")
    capacity: float | None = param(
        None, "in place of a list, the most information a use, in bits", low=0, high=1
    )
    simulate: Channel | None = param(
        None, "the member that is simulated; else the most informative, or a class's BSC"
    )

    def validate(self) -> None:
        if bool(self.members) == (self.capacity is not None):
            raise InputError(
                "a set is either a list of channels or a class; "
                "write any:[bsc:0.2,bec:0.6] or any:capacity=0.278"
            )
        if len(self.members) > MAX_MEMBERS:
            raise InputError(
                f"{len(self.members)} members are past the limit of {MAX_MEMBERS}; leave out "
                "those that are degraded forms of others, or give any:capacity=..."
            )
        for member in self.members:
            if math.prod(member.inputs) != math.prod(self.inputs):
                raise InputError(
                    f"{brief(spec_of(member))} has {math.prod(member.inputs)} input symbols, and "
                    f"the first member {math.prod(self.inputs)}; give channels with one input"
                )
        if self.simulate is not None:
            self._check_member(self.simulate)

    @property
    def inputs(self) -> tuple[int, ...]:
        """The size of each input's alphabet, which all members share."""
        return self.members[0].inputs if self.members else (2,)

    @property
    def spec(self) -> str:
        """The text that names it."""
        if self.capacity is None:
            text = f"[{','.join(map(spec_of, self.members))}]"
        else:
            text = f"capacity={self.capacity!r}"
        if self.simulate is not None:
            text += f",simulate={spec_of(self.simulate)}"
        return f"{self.name}:{text}"

    @functools.cached_property
    def named_members(self) -> tuple[Channel, ...]:
        """All the members of a list; or of a class, the BSC and the BEC of its capacity."""
        if self.capacity is None:
            return self.members
        # Rounding towards more noise keeps both in the class, and their specs short.
        crossover = min(math.ceil(_bsc_crossover(self.capacity) * 1e6) / 1e6, 0.5)
        erasure = math.ceil(round((1 - self.capacity) * 1e6, 7)) / 1e6
        return (
            specs.channel(f"{defaults.SYMMETRIC_CHANNEL}:{crossover}"),
            specs.channel(f"{defaults.ERASURE_CHANNEL}:{erasure}"),
        )

    @functools.cached_property
    def simulated(self) -> Channel:
        """The member that a simulation sends through. No figure depends on it."""
        if self.simulate is not None:
            return self.simulate
        if self.capacity is not None:
            return self.named_members[0]
        return max(self.members, key=_uniform_information)

    def sample(self, x: Array, rng: np.random.Generator) -> NoReturn:
        """Refuse, since each member has its own noise."""
        raise self.refusal()

    def log_likelihoods(self, y: Array) -> NoReturn:
        """Refuse, since each member has its own likelihoods."""
        raise self.refusal()

    def degraded(self, size: int) -> NoReturn:
        """Refuse, since each member has its own table."""
        raise self.refusal()

    def upgraded(self, size: int) -> NoReturn:
        """Refuse, since each member has its own table."""
        raise self.refusal()

    def refusal(self) -> InputError:
        """The error for a place that needs one channel."""
        return InputError(f"{brief(self.spec)} {self.ONLY_FOR_EVE}")

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        if any(ChannelCapabilities.of(member).at_rate for member in self.members):
            return ChannelCapabilities(at_rate=self._at_rate, remark=self._remark)
        return ChannelCapabilities(remark=self._remark)

    def _remark(self, rate: float) -> str:
        if self.capacity is None:
            scope = "each figure is the largest over the list"
        else:
            scope = f"the figures hold for any channel with up to {self.capacity:g} bits a use"
        return f"{scope}; a simulation uses {brief(spec_of(self.simulated))}"

    def _at_rate(self, rate: float) -> ChannelSet:
        members = tuple(at_rate(member, rate) for member in self.members)
        simulate = None if self.simulate is None else at_rate(self.simulate, rate)
        return attrs.evolve(self, members=members, simulate=simulate)

    def _check_member(self, channel: Channel) -> None:
        name = f"simulate={brief(spec_of(channel))}"
        if self.capacity is None:
            if spec_of(channel) not in map(spec_of, self.members):
                raise InputError(f"{name} is not in the list; name one of its members")
        elif tuple(channel.inputs) != (2,):
            raise InputError(f"{name} is not in the class; name a channel with one binary input")
        elif (information := _uniform_information(channel)) > self.capacity + 1e-9:
            raise InputError(
                f"{name} is not in the class, since it carries {information:.6g} bits a use; "
                "name a noisier channel"
            )


def simulated_members(code: Code) -> dict[str, str]:
    """The spec of the member that is simulated, for each parameter that is a set of channels.

    Where the parts of a code differ in it, their specs are joined by "and".
    """
    found: dict[str, dict[str, None]] = {}
    for part in code.independent_parts():
        for name, value in parameter_values(part.scheme).items():
            if isinstance(value, ChannelSet):
                found.setdefault(name, {})[spec_of(value.simulated)] = None
    return {name: " and ".join(members) for name, members in found.items()}


def worst_in_class(capacity: float) -> Floats:
    """P(bit, output) for the channel that has the most Rényi information at this capacity.

    It is the BSC, in every order from 1 to 2. docs/proofs/uncertain-eve.md proves that.
    """
    flipped = _bsc_crossover(capacity) / 2
    kept = 0.5 - flipped
    return np.array([[kept, flipped], [flipped, kept]])


def _bsc_crossover(capacity: float) -> float:
    """The crossover of a BSC with at least this capacity, and hardly more."""
    low, high = 0.0, 0.5
    for _ in range(60):
        middle = (low + high) / 2
        # 1 - h(p) in terms of the bias 1 - 2p, which keeps its precision near a capacity of 0.
        bias = min(1 - 2 * middle, 1 - 1e-16)
        nats = bias * math.atanh(bias) + (math.log1p(-bias) + math.log1p(bias)) / 2
        if nats / math.log(2) >= capacity * (1 + 1e-9):
            low = middle
        else:
            high = middle
    return low


def _uniform_information(channel: Channel) -> float:
    """I(X; Z) in bits for a uniform input, from below if the output is continuous."""
    from scipy.special import rel_entr

    table = checked_table(channel, channel.degraded(TABLE_SIZE))
    return float(rel_entr(table, table.mean(axis=0)).sum()) / len(table) / math.log(2)
