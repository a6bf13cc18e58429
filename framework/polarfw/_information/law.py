"""The joint law of one channel use, with named variables."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Self, TypeVar, cast

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Array, Floats
from polarfw._base.errors import InputError, brief, short_repr, unknown
from polarfw._base.sizes import MAX_ALPHABET
from polarfw._channels.channel_set import ChannelSet
from polarfw._channels.joint_tables import TABLE_SIZE, joint_table, letter_tables
from polarfw._information.source import LetterSource
from polarfw._params.parameters import spec_of
from polarfw.core.capabilities import ChannelCapabilities, PolarizerCapabilities
from polarfw.core.parties import Names, as_names
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Polarizer

T = TypeVar("T")
_DRAWS = 2.0**31
"""The equally likely values from which the kernel `pick` draws a variable."""
_CONSTELLATION_HINT = (
    ". The schemes polar, compound, wiretap and wiretap-hashed take any constellation"
)


@attrs.frozen(eq=False)
class Variable:
    """P(variable | parents), with an axis for each parent and a last one for the variable."""

    parents: tuple[str, ...]
    table: Floats


@attrs.frozen
class Output:
    """A channel, and the variables that enter it."""

    channel: Channel
    inputs: tuple[str, ...]


@attrs.frozen(eq=False)
class Law:
    """The joint law of one channel use: the variables that are drawn, and the outputs that follow.

    Start from `Law()`. Each of `draw`, `prefix` and `observe` returns a new law with one more part.
    In its methods, `names` is one variable's name or several. `given` names what is known: any
    variables, and at most one channel output.

    Args:
        variables: The variables so far, by name.
        outputs: The channel outputs so far, by name.

    Example:
        >>> import polarfw
        >>> law = (
        ...     polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", polarfw.channel("bec:0.25"), "x")
        ... )
        >>> law.information("x", "bob")
        0.75
    """

    variables: Mapping[str, Variable] = attrs.Factory(dict)
    outputs: Mapping[str, Output] = attrs.Factory(dict)
    _memo: dict[Hashable, object] = attrs.field(init=False, factory=dict, repr=False)
    __repr__ = short_repr

    def draw(self, name: str, table: ArrayLike, given: Names = ()) -> Self:
        """Add a variable.

        Args:
            name: Its name.
            table: The probability of each of its values, with a row for each state of the variables
                `given`.
            given: The variables that it depends on.

        Example:
            >>> import polarfw
            >>> law = (
            ...     polarfw.Law()
            ...     .draw("v", [0.5, 0.5])
            ...     .draw("x", [[0.9, 0.1], [0.1, 0.9]], given="v")
            ... )
            >>> law.joint(["v", "x"]).tolist()
            [[0.45, 0.05], [0.05, 0.45]]
        """
        parents = as_names(given)
        rows = np.array(table, np.float64, ndmin=1)
        shape = (*self.sizes(parents), rows.shape[-1])
        if rows.size != math.prod(shape) or shape[-1] > MAX_ALPHABET:
            raise InputError(
                f"the table of {name} has shape {rows.shape}, but needs {math.prod(shape[:-1])} "
                f"row(s), one for each state of {list(parents)}, and at most {MAX_ALPHABET} columns"
            )
        if not (rows >= 0).all() or not np.allclose(rows.sum(axis=-1), 1, rtol=0, atol=1e-9):
            raise InputError(f"the table of {name} must hold probabilities, each row summing to 1")
        variable = Variable(parents, rows.reshape(shape))
        return type(self)({**self.variables, self._unused(name): variable}, self.outputs)

    def prefix(self, name: str, channel: Channel | None, given: Names) -> Self:
        """Add what a sender makes of some variables through a finite channel, or unchanged.

        Args:
            name: The new variable's name.
            channel: A channel with a finite table, or None for no change.
            given: The variables that enter it.
        """
        if channel is None:
            return self.draw(name, np.eye(math.prod(self.sizes(given))), given)
        table = channel.degraded(TABLE_SIZE)
        if not np.array_equal(table, channel.upgraded(TABLE_SIZE)):
            raise InputError(f"the prefix {brief(spec_of(channel))} has no finite table; give one")
        if len(table) != math.prod(self.sizes(given)):
            raise InputError(
                f"the prefix {brief(spec_of(channel))} has {len(table)} rows, "
                f"but needs {math.prod(self.sizes(given))}"
            )
        return self.draw(name, table, given)

    def observe(self, name: str, channel: Channel, inputs: Names) -> Self:
        """Add the output of a channel.

        Args:
            name: The output's name, which is usually its receiver's.
            channel: The channel. Of a `ChannelSet`, a law gives only `information` and `members`.
            inputs: The variables that enter the channel.
        """
        if isinstance(channel, ChannelSet):
            self._check_set(name, channel, inputs)
        sizes, taken = self.sizes(inputs), tuple(channel.inputs)
        is_constellation = ChannelCapabilities.of(channel).natural_order is not None
        # A table has one row for each tuple of inputs, and so fits any split of its rows.
        can_split = (len(sizes) == 1 or len(taken) == 1) and not is_constellation
        if sizes != taken and not (math.prod(sizes) == math.prod(taken) and can_split):
            hint = _CONSTELLATION_HINT if len(taken) == 1 and taken[0] > 2 else ""
            raise InputError(
                f"{name}={brief(spec_of(channel))} takes {_inputs_text(taken)}, "
                f"but this scheme sends {_inputs_text(sizes)}; "
                f"give a channel, or a table, with {math.prod(sizes)} rows{hint}"
            )
        output = Output(channel, as_names(inputs))
        return type(self)(self.variables, {**self.outputs, self._unused(name): output})

    @property
    def channel_sets(self) -> dict[str, ChannelSet]:
        """The channel of each output that has a set of them."""
        channels = {name: output.channel for name, output in self.outputs.items()}
        return {name: each for name, each in channels.items() if isinstance(each, ChannelSet)}

    def class_capacity(self, given: Names) -> float | None:
        """The capacity of the class of channels at an output among `given`, if it has a class."""
        sets = self.channel_sets
        return next((sets[name].capacity for name in as_names(given) if name in sets), None)

    def members(self, given: Names) -> Sequence[Self]:
        """A law for each named member of the set at an output among `given`; or this law alone.

        A class has more members than these, so a bound for it must use `class_capacity`.

        Example:
            >>> import polarfw
            >>> law = polarfw.scheme("wiretap-hashed", eve="any:[bec:0.5,bec:0.75]").joint_law
            >>> [each.information("x", "eve") for each in law.members("eve")]
            [0.5, 0.25]
        """
        output = next((name for name in as_names(given) if name in self.channel_sets), None)
        if output is None:
            return [self]
        channels = self.channel_sets[output].named_members
        return self.memo(("members", output), lambda: [self._with({output: c}) for c in channels])

    def as_simulated(self) -> Self:
        """The law with the simulated member in place of each set of channels."""
        channels = {name: each.simulated for name, each in self.channel_sets.items()}
        return self.memo("simulated", lambda: self._with(channels)) if channels else self

    def as_drawn(self) -> Self:
        """This law with each variable's probabilities rounded as a sender draws them.

        Example:
            >>> import polarfw
            >>> polarfw.Law().draw("x", [1e-12, 1 - 1e-12]).as_drawn().joint("x").tolist()
            [0.0, 1.0]
        """
        variables = {}
        for name, variable in self.variables.items():
            sums = variable.table.cumsum(axis=-1)
            edges = np.rint(sums / sums[..., -1:] * _DRAWS) / _DRAWS
            variables[name] = Variable(variable.parents, np.diff(edges, axis=-1, prepend=0))
        return type(self)(variables, self.outputs)

    def sizes(self, names: Names) -> tuple[int, ...]:
        """The size of each variable's alphabet."""
        for name in as_names(names):
            if name not in self.variables:
                raise unknown("variable", name, self.variables)
        return tuple(self.variables[name].table.shape[-1] for name in as_names(names))

    def joint(self, names: Names) -> Floats:
        """The joint table of finite variables, with an axis for each name, even a repeated one."""
        axis = {name: place for place, name in enumerate(self.variables)}
        operands: list[Any] = [np.ones(()), []]
        for name, variable in self.variables.items():
            operands += [variable.table, [*(axis[p] for p in variable.parents), axis[name]]]
        kept: list[int] = []
        for name, size in zip(as_names(names), self.sizes(names), strict=True):
            kept.append(axis[name] if axis[name] not in kept else len(axis) + len(kept))
            if kept[-1] != axis[name]:
                operands += [np.eye(size), [axis[name], kept[-1]]]
        return np.asarray(np.einsum(*operands, kept), np.float64)

    def state(self, names: Names, values: Mapping[str, Array]) -> Array | None:
        """One number for the values of several variables, the first being most significant.

        Args:
            names: One variable's name, or several.
            values: The values of each variable, shaped (frames, uses).

        Returns:
            The numbers, shaped like the values, or None if there are no names.
        """
        if not names:
            return None
        sizes = self.sizes(names)
        total: Array | None = None
        kind = np.uint8 if math.prod(sizes) < 256 else np.uint32
        for name, size in zip(as_names(names), sizes, strict=True):
            own = values[name].astype(kind, copy=False)
            total = own if total is None else total * size + own
        return total

    def weights(self, names: Names, given: Names = ()) -> tuple[Floats, Channel | None]:
        """P(state of `names`, state of the variables given, channel symbol), and that channel."""
        heard = [name for name in as_names(given) if name in self.outputs]
        known = [name for name in as_names(given) if name not in self.outputs]
        if len(heard) > 1:
            raise InputError(f"{heard} are outputs of different channels; give at most one")
        output = self.outputs[heard[0]] if heard else None
        if output and isinstance(output.channel, ChannelSet):
            raise output.channel.refusal()
        table = self.joint([*as_names(names), *known, *(output.inputs if output else ())])
        shape = math.prod(self.sizes(names)), math.prod(self.sizes(known)), -1
        return table.reshape(shape), output.channel if output else None

    def letters(
        self, names: Names, given: Names = (), *, upgraded: bool = False
    ) -> list[tuple[Floats, int]]:
        """Give the tables of one use, for `Density.of_tables`.

        Args:
            names: One variable's name, or several.
            given: The names of what is known: any variables, and at most one channel output.
            upgraded: Whether a continuous output's table is no worse than it, or else no better.

        Returns:
            Pairs of a table P(`names`, variables given, output) and a factor on its density.
        """
        return letter_tables(*self.weights(names, given), upgraded=upgraded)

    def source(self, name: str, given: Names = ()) -> LetterSource:
        """A binary variable, with other variables and at most one output as side information.

        Returns:
            A `Source`, for a polarizer.
        """

        def make() -> LetterSource:
            if (size := self.sizes(name)[0]) != 2:
                raise InputError(f"{name} has {size} values; only bits are polarized")
            return LetterSource(*self.weights(name, given))

        return self.memo(("source", name, as_names(given)), make)

    def profile(self, name: str, given: Names, n: int, polarizer: Polarizer) -> Profile:
        """Rate the indices of a variable. The result is kept.

        Returns:
            The profile of `source(name, given)`.
        """
        PolarizerCapabilities.of(polarizer)  # refuses a wrong declaration at its first use
        key = ("profile", name, frozenset(as_names(given)), n, repr(polarizer))
        return self.memo(key, lambda: polarizer.polarize(self.source(name, given), n))

    def entropy(self, names: Names, given: Names = ()) -> float:
        """H(names | given) in bits. A continuous output is binned, to about 1e-6."""

        def compute() -> float:
            table, channel = self.weights(names, given)
            if channel is not None and ChannelCapabilities.of(channel).entropy_by_level:
                return self._level_entropy(as_names(names), as_names(given))
            if channel is not None:
                table = table @ self.memo(id(channel), lambda: channel.degraded(TABLE_SIZE))
            return max(entropy(table) - entropy(table.sum(axis=0)), 0.0)

        return self.memo(("entropy", as_names(names), as_names(given)), compute)

    def information(self, names: Names, about: Names, given: Names = ()) -> float:
        """Compute the mutual information I(names; about | given), in bits.

        About the output of a set of channels, it is the largest over the members.
        """
        if self.channel_sets.keys() & set(as_names(about)):
            return max(law.information(names, about, given) for law in self.members(about))
        both = (*as_names(about), *as_names(given))
        return max(round(self.entropy(names, given) - self.entropy(names, both), 13), 0.0) + 0.0

    def memo(self, key: Hashable, make: Callable[[], T]) -> T:
        """`make()`, kept for as long as the law is."""
        if key not in self._memo:
            self._memo[key] = make()
        return cast(T, self._memo[key])

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.variables, self.outputs)

    def _level_entropy(self, names: tuple[str, ...], given: tuple[str, ...]) -> float:
        """A constellation's tables are small only for one level. Their two errors nearly cancel."""
        if len(names) > 1:
            return self.entropy(names[0], given) + self.entropy(names[1:], (*given, names[0]))
        weights, channel = self.weights(names, given)
        sides = [False, True] if ChannelCapabilities.of(channel).coarse_tables else [False]
        tables = (joint_table(weights, channel, upgraded=side) for side in sides)
        return max(sum(entropy(t) - entropy(t.sum(axis=0)) for t in tables) / len(sides), 0.0)

    def _with(self, channels: Mapping[str, Channel]) -> Self:
        changed = {name: Output(each, self.outputs[name].inputs) for name, each in channels.items()}
        return type(self)(self.variables, {**self.outputs, **changed})

    def _check_set(self, name: str, channels: ChannelSet, inputs: Names) -> None:
        """Refuse a member that does not fit, or a class that does not get one uniform bit."""
        if channels.capacity is None:
            for member in channels.members:
                self.observe(name, member, inputs)
            return
        whole = self.joint(list(self.variables))
        if self.sizes(inputs) != (2,):
            fault, mend = (
                f"this scheme sends {_inputs_text(self.sizes(inputs))}",
                "one binary input",
            )
        elif np.count_nonzero(whole) > 2:
            fault, mend = "this one passes a prefix", "no prefix"
        elif (self.joint(inputs) != 0.5).any():
            fault, mend = "this one is shaped or biased", "p1=0.5"
        else:
            return
        raise InputError(
            f"{name}={brief(channels.spec)} is a class of channels, which is proved only for one "
            f"uniform bit as the input, but {fault}; use {mend}, or list the channels as any:[A,B]"
        )

    def _unused(self, name: str) -> str:
        if name in self.variables or name in self.outputs:
            raise InputError(f"the law already has {name!r}; give each variable its own name")
        return name


def entropy(probabilities: Floats) -> float:
    """The entropy of a table of probabilities, in bits."""
    positive = probabilities[probabilities > 0]
    return float(-(positive * np.log2(positive)).sum())


def _inputs_text(sizes: tuple[int, ...]) -> str:
    if set(sizes) == {2}:
        return "one binary input" if len(sizes) == 1 else f"{len(sizes)} binary inputs"
    return f"an input of {' x '.join(map(str, sizes))} values"
