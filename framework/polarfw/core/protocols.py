"""The five protocols of the core. A plugin's classes need only match them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from polarfw._base.arrays import Array, Bits, Floats, Llrs
from polarfw._params.kinds import TakesChannelSpec, TakesDecoderSpec, TakesPolarizerSpec
from polarfw.core.block import Block, Decision
from polarfw.core.profile import Profile
from polarfw.core.randomness import Private, Public
from polarfw.core.roles import IndexSet


@runtime_checkable
class Channel(TakesChannelSpec, Protocol):
    """One receiver's view: one or more discrete inputs, one output, no memory.

    A symbol numbers a tuple of inputs, the first input being the most significant.

    `ChannelCapabilities` lists what else a channel may offer, such as a quicker LLR.

    Example:
        >>> import polarfw
        >>> erasing = polarfw.channel("bec:0.25")
        >>> isinstance(erasing, polarfw.Channel), erasing.inputs, erasing.degraded(64).shape
        (True, (2,), (2, 3))
    """

    @property
    def inputs(self) -> tuple[int, ...]:
        """The size of each input's alphabet."""

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        """The output for each symbol of `x`, shaped (frames, uses).

        Args:
            x: The input symbols, shaped (frames, uses).
            rng: A NumPy random generator.

        Returns:
            The outputs, with fresh noise at every use. They may have further axes.
        """

    def log_likelihoods(self, y: Array) -> Array:
        """ln P(y | symbol), shaped (frames, uses, symbols), up to a constant for each use.

        Args:
            y: The channel's outputs, as `sample` gives them.

        Returns:
            The logarithms.
        """

    def degraded(self, size: int) -> Floats:
        """A transition table, a row for each symbol, that is no better than the channel.

        A channel with a finite output gives its own table; others give about `size` columns.

        Args:
            size: About how many columns the table should have, if the output is not finite.

        Returns:
            P(output | symbol), shaped (symbols, columns).
        """

    def upgraded(self, size: int) -> Floats:
        """Like `degraded`, but no worse than the channel. Leakage bounds rest on it.

        Args:
            size: About how many columns the table should have, if the output is not finite.

        Returns:
            P(output | symbol), shaped (symbols, columns).
        """


class Source(Protocol):
    """What a polarizer rates: a bit, and the side information that is seen beside it.

    Example:
        >>> import polarfw
        >>> law = (
        ...     polarfw.Law()
        ...     .draw("x", [0.5, 0.5])
        ...     .observe("y", polarfw.channel("bsc:0.1"), "x")
        ... )
        >>> law.source("x", "y").degraded().sum(axis=1)
        array([0.5, 0.5])
    """

    def degraded(self) -> Floats:
        """P(bit, side), shaped (2, sides), for side information no better than the real one.

        Returns:
            The table. Error bounds rest on it.
        """

    def upgraded(self) -> Floats:
        """The same for side information no worse than the real one.

        Returns:
            The table. Leakage bounds rest on it.
        """

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        """Independent bits, and the LLR of each given its side information.

        Args:
            shape: The shape of both results.
            rng: A NumPy random generator.

        Returns:
            The bits and their LLRs.
        """


@runtime_checkable
class Polarizer(TakesPolarizerSpec, Protocol):
    """A way to rate every index of a block.

    `PolarizerCapabilities` lists what else a polarizer may offer, such as any length.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import TableSource
        >>> source = TableSource(polarfw.channel("bec:0.5").table / 2)
        >>> polarfw.polarizer("tal-vardy").polarize(source, 4).ranking
        array([3, 2, 1, 0])
    """

    def polarize(self, source: Source, n: int) -> Profile:
        """The profile of the n bits u = v F^(log2 n), each given the earlier ones.

        Args:
            source: The bit and its side information.
            n: The block length, a power of two.

        Returns:
            The profile.
        """


@runtime_checkable
class SetPartition(Protocol):
    """Named, disjoint index sets that cover a block, each with a role.

    Example:
        >>> import polarfw
        >>> block = polarfw.design("polar", n=8, k=3).sets["x"].blocks[0]
        >>> isinstance(block, polarfw.SetPartition), block.n, block["message"].indices.tolist()
        (True, 8, [5, 6, 7])
    """

    @property
    def n(self) -> int:
        """The block length."""

    @property
    def sets(self) -> Sequence[IndexSet]:
        """The sets."""


@runtime_checkable
class Encoder(Protocol):
    """Fills the indices of a chain by role, block after block, and transforms.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Private
        >>> code = polarfw.design("polar", n=4, k=1)
        >>> code.encoders["x"].encode({"w": np.uint8([[1]])}, {}, code.public(0, 1), Private(1))
        array([[1, 1, 1, 1]], dtype=uint8)
    """

    def encode(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        prior: Llrs | None = None,
    ) -> Bits:
        """The codewords, shaped (frames, n * blocks). Shaped bits follow the LLRs `prior`.

        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
            public: The random bits that every party knows.
            private: The random bits that only the sender knows.
            prior: For a variable that is not uniform, the LLRs of its law, shaped like the result.

        Returns:
            The codewords.
        """


@runtime_checkable
class Decoder(TakesDecoderSpec, Protocol):
    """Soft input and what is known, to bits.

    `DecoderCapabilities` lists what else a decoder may offer, such as following shaped codes.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Block, BlockPlan
        >>> block = Block(BlockPlan.deciding([False, False, False, True]))  # a repetition code
        >>> polarfw.decoder("scl:2").decode(block, np.float32([[1, -1, -2, 0.5]])).bits
        array([[1]], dtype=uint8)
    """

    @property
    def keeps_bounds(self) -> bool:
        """Whether the error bound proved for exact SC holds for it too. Left out, it is False."""
        return False

    def decode(self, block: Block, llr: Llrs) -> Decision:
        """The bits of a block that are not known, from LLRs shaped (frames, n).

        Args:
            block: The block, with its known bits.
            llr: The LLRs, shaped (frames, n).

        Returns:
            The decision.
        """
