"""A plugin of every kind, written against release f0ab645. It must keep working as it stands."""

from typing import ClassVar

import attrs
import numpy as np

import polarfw
from polarfw import coding, param
from polarfw.channels import Component


@attrs.frozen
class Flip(polarfw.FiniteChannel):
    """A binary symmetric channel."""

    name: ClassVar[str] = "old-flip"
    p: float = param(doc="crossover", low=0, high=1)

    @property
    def table(self):
        return np.array([[1 - self.p, self.p], [self.p, 1 - self.p]])


@attrs.frozen
class Borrowed(Component):
    """A channel that only matches the protocol."""

    name: ClassVar[str] = "old-borrowed"
    inner: polarfw.Channel = param("awgn:esn0=8")

    @property
    def inputs(self):
        return self.inner.inputs

    def sample(self, x, rng):
        return self.inner.sample(x, rng)

    def log_likelihoods(self, y):
        return self.inner.log_likelihoods(y)

    def degraded(self, size):
        return self.inner.degraded(size)

    def upgraded(self, size):
        return self.inner.upgraded(size)


@attrs.frozen
class Weight(Component):
    """Rates an index by the weight of its row."""

    name = "old-weight"

    def polarize(self, source, n):
        z = 2 * np.sqrt(source.degraded().prod(axis=0)).sum()
        z = z ** (2.0 ** np.array([index.bit_count() for index in range(n)]))
        return polarfw.Profile.of(z / 2, z, 1 - z, "estimate")


@attrs.frozen
class Hard(Component):
    """Hard decisions, with no correction."""

    name = "old-hard"
    keeps_bounds = False

    def decode(self, block, llr):
        return coding.Decision(coding.transform(llr < 0)[:, block.plan.columns[1]])


class SignedCode(polarfw.Code):
    """Uncoded bits under a sign that the sender and the receiver both know."""

    def __init__(self, scheme, sets):
        parties = polarfw.Receiver("bob", "w"), polarfw.Receiver("eve", "w", eavesdrops=True)
        super().__init__(scheme, sets, scheme.n, {"w": coding.Message(scheme.n)}, parties)

    def assess(self):
        return coding.Figures(leakage={"eve": coding.Figure(self.channel_uses - 1, "estimate")})

    def draw_state(self, frames, rng=None):
        signs = np.random.default_rng(rng).integers(0, 2, (frames, 1), np.uint8)
        return {"alice": signs, "bob": signs, "eve": 0 * signs}

    def send(self, messages, keys, public, private, state):
        return {"x": messages["w"] ^ public.bits("mask", self.channel_uses) ^ state}

    def carry(self, signals, rng, state):
        return {name: self.scheme.channel.sample(signals["x"], rng) for name in self.receivers}

    def receive(self, reception):
        heard = reception.heard
        bits = (heard.values < 0 if heard.soft else heard.values).astype(np.uint8)
        mask = reception.public.bits("mask", self.channel_uses)
        return coding.Decoded({"w": bits ^ mask ^ reception.state})

    def surprises(self, receiver, draw):
        return np.full(len(draw.messages["w"]), self.channel_uses - 1.0)


@attrs.frozen(kw_only=True)
class Signed(polarfw.Scheme):
    """A scheme with a code of its own."""

    name: ClassVar[str] = "old-signed"
    n: int = param(8)
    channel: polarfw.Channel = param("old-flip:0")

    def design(self):
        everything = polarfw.IndexSet("message", range(self.n), polarfw.Role.MESSAGE)
        return self.build({"x": polarfw.Chain([polarfw.Partition(self.n, [everything])])})

    def build(self, sets):
        return SignedCode(self, sets)

    def limits(self):
        return polarfw.Limits({"w": 1.0})


@attrs.frozen(kw_only=True)
class Secret(polarfw.SecrecyScheme):
    """A wiretap code on the base class."""

    name: ClassVar[str] = "old-secret"
    bob: polarfw.Channel = param("old-borrowed")
    eve: polarfw.Channel = param("old-flip:0.3")

    def law(self):
        law = polarfw.Law().draw("x", [0.5, 0.5])
        return law.observe("bob", self.bob, "x").observe("eve", self.eve, "x")

    def layers(self):
        return {"x": "w"}

    def receivers(self):
        reads = [polarfw.Single("x")]
        spy = polarfw.Receiver("eve", "w", reads, eavesdrops=True)
        return [polarfw.Receiver("bob", "w", reads), spy]

    def asymptotic_rates(self):
        law = self.joint_law
        return {"w": law.information("x", "bob") - law.information("x", "eve")}


@polarfw.hookimpl
def polarfw_schemes():
    return [Signed, Secret]


@polarfw.hookimpl
def polarfw_channels():
    return [Flip, Borrowed]


@polarfw.hookimpl
def polarfw_polarizers():
    return [Weight]


@polarfw.hookimpl
def polarfw_decoders():
    return [Hard]
