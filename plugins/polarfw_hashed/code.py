"""The inner polar code, and the hash around it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import polarfw
from polarfw import Receiver, Role
from polarfw.coding import (
    Decoded,
    Draw,
    Exposure,
    Figure,
    Figures,
    Heard,
    Message,
    Private,
    Public,
    Reception,
    toeplitz_hash,
)
from polarfw.typing import Array, Bits, Floats
from polarfw_hashed.bound import best_slack, leakage_bound

if TYPE_CHECKING:
    from polarfw_hashed import WiretapHashed


@attrs.frozen(kw_only=True)
class Link(polarfw.LayeredScheme):
    """A plain polar code that carries the random bits r and the hashed message w to one output."""

    channel: polarfw.Channel
    output: str

    def law(self) -> polarfw.Law:
        return polarfw.Law().draw("x", [0.5, 0.5]).observe(self.output, self.channel, "x")

    def receivers(self) -> list[Receiver]:
        return [Receiver(self.output, ("r", "w"), [polarfw.Single("x")])]

    def asymptotic_rates(self) -> dict[str, float]:
        return {"r": 0.0, "w": 0.0}

    def choose(self) -> polarfw.Sets:
        raise polarfw.InputError("a link takes its sets from wiretap-hashed")


class HashedCode(polarfw.Code):
    """Sends (R, W xor T R). T is public, and fresh for each frame."""

    scheme: WiretapHashed

    def __init__(self, scheme: WiretapHashed, sets: polarfw.Sets) -> None:
        self.links = {name: scheme.link(name).build(sets) for name in ("bob", "eve")}
        inner = self.links["bob"].messages
        self.noise, chain = inner["r"].bits, sets["x"]
        # The bound needs a uniform codeword, whatever the message.
        allowed = {(Role.PUBLIC, None), (Role.CHECK, "public"), (Role.MESSAGE, "public")}
        others = [s for s in chain.blocks[0].sets if (s.role, s.message) != (Role.MESSAGE, "r")]
        if (
            not self.noise
            or len(chain.blocks) > 1
            or inner["r"].key_bits
            or any((s.role, s.mask) not in allowed for s in others)
        ):
            raise polarfw.InputError("a hashed code is one block of random, masked and public bits")
        message = Message(inner["w"].bits, limit=scheme.secret_rate())
        parties = Receiver("bob", "w"), Receiver("eve", "w", eavesdrops=True)
        super().__init__(scheme, sets, scheme.n, {"w": message}, parties)

    def assess(self) -> Figures:
        value = min(leakage_bound(self.scheme.density(), self.noise), self.messages["w"].bits)
        notes = [
            f"the leakage to eve is up to {value:.4g} bits, over leakage={self.scheme.leakage:g}"
        ]
        leakage = {"eve": Figure(value, "bound")}
        inner = self.links["bob"].figures
        return Figures(inner.fer, leakage, (*inner.notes, *notes * (value > self.scheme.leakage)))

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: Any,
    ) -> dict[str, Array]:
        noise = private.bits(self.noise)
        inner = {"r": noise, "w": messages["w"] ^ self._hash(noise, public)}
        return self.links["bob"].send(inner, {}, public, private, None)

    def carry(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: Any
    ) -> dict[str, Any]:
        return {name: link.carry(signals, rng, None)[name] for name, link in self.links.items()}

    def receive(self, reception: Reception) -> Decoded:
        name = reception.receiver.name
        link = self.links[name]
        inner = link.receive(attrs.evolve(reception, receiver=link.receivers[name]))
        return Decoded({"w": inner["w"] ^ self._hash(inner["r"], reception.public)}, inner.ok)

    def erasures(self, receiver: Receiver) -> Exposure | None:
        link = self.links["eve"]
        if (found := link.erasures(link.receivers["eve"])) is None:
            return None
        return attrs.evolve(
            found,
            words=lambda w, keys, shared, own: [self.send(w, keys, shared, own, None)["x"]],
            fresh=True,
        )

    def surprises(self, receiver: Receiver, draw: Draw) -> Floats:
        """The bound's own expectation, sampled: the density is n less Eve's log-loss on x."""
        x = self.encode(draw.messages, first_frame=draw.first_frame, rng=draw.rng)["x"]
        source = self.scheme.link("eve").joint_law.source("x", "eve")
        llr = source.llr(x.shape, Heard(self.scheme.eve.sample(x, draw.rng)), None)
        density = (1 - np.logaddexp(0, np.where(x, llr, -llr)) / np.log(2)).sum(axis=1)
        t = best_slack(self.scheme.density(), self.noise)
        return np.asarray(np.logaddexp2(0, density - self.noise + t) + 2**-t / np.log(2))

    def _hash(self, noise: Bits, public: Public) -> Bits:
        diagonals = public.bits("toeplitz", self.noise + self.messages["w"].bits - 1)
        return toeplitz_hash(diagonals, noise)
