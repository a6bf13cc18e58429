"""The scheme new-scheme."""

from typing import ClassVar

import attrs

import polarfw
from polarfw import Chain, IndexSet, Partition, Role, param


@attrs.frozen(kw_only=True)
class NewScheme(polarfw.LayeredScheme):
    """One message over one channel. This line is what `polarfw list` shows."""

    name: ClassVar[str] = "new-scheme"
    paper: ClassVar[str] = ""

    channel: polarfw.Channel = param("bsc:0.05", "the channel to bob")
    fer: float = param(1e-2, "budget for the frame error rate", low=0, high=1)

    def law(self) -> polarfw.Law:
        """One channel use: a uniform bit x, and what bob sees of it."""
        return polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", self.channel, "x")

    def receivers(self) -> list[polarfw.Receiver]:
        """Bob wants the message w, and reads the variable x for it."""
        return [polarfw.Receiver("bob", "w", [polarfw.Single("x")])]

    def asymptotic_rates(self) -> dict[str, float]:
        return {"w": self.joint_law.information("x", "bob")}

    def choose(self) -> polarfw.Sets:
        """The message goes where bob can decode, and public bits fill the rest."""
        good = self.profile("x", given="bob").decodable(self.fer)
        sets = [IndexSet("message", good, Role.MESSAGE), IndexSet("frozen", ~good, Role.PUBLIC)]
        return {"x": Chain([Partition(self.n, sets)])}


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [NewScheme]
