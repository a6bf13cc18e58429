"""A scheme's own `SetPartition` and `Encoder`, checked where they enter a layered code."""

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Llrs, as_bits
from polarfw._base.errors import InputError, brief
from polarfw.core.chain import Chain, Partition
from polarfw.core.figures import Figure
from polarfw.core.protocols import Encoder, SetPartition
from polarfw.core.randomness import Private, Public


def own_partitions(
    layer: str, chain: Chain, make: Callable[[str, Partition], SetPartition]
) -> tuple[SetPartition, ...]:
    """What `make` gives for each block of a chain. It must have just that block's sets."""
    made: dict[Partition, SetPartition] = {}
    for place, block in enumerate(chain.blocks):
        if block in made:
            continue
        own = made[block] = make(layer, block)
        if own is not block and (fault := partition_fault(own, block)):
            raise InputError(
                f"block {place} of {layer} does not fit the scheme's own partition: {fault}; "
                "design the code again, or mend `own_partition`"
            )
    return tuple(made[block] for block in chain.blocks)


def partition_fault(own: object, block: Partition) -> str | None:
    """How a scheme's own partition differs from a block, if it does."""
    if not isinstance(own, SetPartition):
        return f"{brief(own)} is no SetPartition, which has `n` and `sets`"
    if own.n != block.n:
        return f"{type(own).__name__} has {own.n} indices, and the block {block.n}"
    differing = set(Partition(own.n, own.sets).sets) ^ set(block.sets)
    if differing:
        name = min(each.name for each in differing)
        return f"{type(own).__name__} and the block differ in the set {name!r}"
    return None


def check_encoder(layer: str, own: object) -> None:
    """Refuse what is no `Encoder`. A class and a string both have a member `encode`."""
    if isinstance(own, type | str) or not isinstance(own, Encoder):
        raise InputError(
            f"`own_encoder` gives {brief(own)} for {layer}, which is no Encoder; "
            "return an object with a method `encode`, or the standard encoder"
        )


@attrs.frozen(eq=False)
class CheckedEncoder:
    """A scheme's own encoder. It gets copies of its inputs, and must return a batch of bits."""

    layer: str
    own: Encoder
    size: int

    def encode(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        prior: Llrs | None = None,
    ) -> Bits:
        words = self.own.encode(_copies(messages), _copies(keys), public, private, prior)
        what = f"the result of {type(self.own).__name__}.encode for {self.layer}"
        return as_bits(words, what, self.size, public.frames).copy()


def _copies(arrays: Mapping[str, Bits]) -> dict[str, Bits]:
    return {name: np.array(bits) for name, bits in arrays.items()}


def as_estimate(figure: Figure) -> Figure:
    """The same figure, for a code that its proof does not cover."""
    return attrs.evolve(figure, kind="estimate", lower=None)


def check_measurable(own_encoder_layers: tuple[str, ...]) -> None:
    """A measured leakage takes the private bits to be uniform, and would miss that they are not."""
    if own_encoder_layers:
        raise InputError(
            f"the scheme has its own encoder for {', '.join(own_encoder_layers)}, but leakage is "
            "measured only for the standard one; `polarfw check` attacks the code as it is"
        )


def own_encoder_note(layers: tuple[str, ...]) -> str:
    """The warning beside the figures of a code with its own encoders for these layers."""
    return (
        f"the scheme has its own encoder for {', '.join(layers)}, so the figures are estimates: "
        "they are those of the standard encoder, and `polarfw check` looks for a difference"
    )
