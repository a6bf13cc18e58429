"""What the two multiple-access schemes without secrecy share."""

import abc
from typing import ClassVar, Self

import attrs

import polarfw
from polarfw import Channel, param
from polarfw.information import decodable_bits, with_benchmark
from polarfw.multiuser import Monotone, Ordered
from polarfw.sets import message_sets, plain_block
from polarfw_mac.region import by_message, missed_target_notes, with_shortfall_note


@attrs.frozen(kw_only=True)
class MultipleAccess(polarfw.BudgetScheme):
    """Separate polar encoders, and one receiver that decides their bits in some order."""

    any_length: ClassVar[bool] = True

    n: int = param(1024, "channel uses of a block")
    channel: Channel = param("adder:variance=0.5", "the channel from all users to bob")
    fer: float = param(1e-3, "budget for the frame error rate", low=0, high=1)
    rates: tuple[float, ...] | None = param(None, "the asymptotic rates to aim at", low=0, high=99)

    @abc.abstractmethod
    def reading(self) -> Ordered | Monotone:
        """The order in which bob decodes the users' bits."""

    @abc.abstractmethod
    def aimed(self) -> Self:
        """This scheme with its order chosen, in place of `rates`."""

    def finer_aim(self) -> str:
        """How to reach more points than `rates` chooses among, or nothing if there is no way."""
        return ""

    def completed(self) -> Self:
        return self.aimed()

    def design(self) -> polarfw.Code:
        return with_shortfall_note(super().design(), self.rates, self.finer_aim(), self)

    def benchmarked(self, limits: polarfw.Limits) -> polarfw.Limits:
        """Add the total bits that random codes would carry, and a note if `rates` is missed."""
        bits = decodable_bits(self.joint_law, self.reading().layers, "bob", self.n, self.fer)
        notes = (*limits.notes, *missed_target_notes(limits.rates, self.rates, self.finer_aim()))
        return with_benchmark(attrs.evolve(limits, notes=notes), self.n, bits)

    def receivers(self) -> list[polarfw.Receiver]:
        reading = self.reading()
        return [polarfw.Receiver("bob", [f"w{name[1:]}" for name in reading.layers], [reading])]

    def asymptotic_rates(self) -> dict[str, float]:
        return by_message(self.reading().rates(self.joint_law, "bob"))

    def choose(self) -> polarfw.Sets:
        readers = self.profiles("bob", self.reading())
        freedoms = {name: self.uniform_bit_cost(name) for name in readers}
        return {
            name: polarfw.Chain([plain_block(chosen, freedoms[name], f"w{name[1:]}")])
            for name, chosen in message_sets(readers, freedoms, self.fer).items()
        }
