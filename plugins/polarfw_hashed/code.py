"""The hash around the inner polar code."""

import functools
from collections.abc import Mapping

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
    LayeredCode,
    Private,
    Public,
    Reception,
    WrappedCode,
    toeplitz_hash,
)
from polarfw.information import Density
from polarfw.typing import Bits, Floats
from polarfw_hashed.bound import best_slack, leakage_bound

NOISE = "r"
"""The inner code's message that holds the random bits."""


class HashedCode(WrappedCode):
    """Sends (R, W xor T R). T is public, and fresh for each frame."""

    inner: LayeredCode

    def __init__(self, scheme: polarfw.LayeredScheme, sets: polarfw.Sets, budget: float) -> None:
        readers = [attrs.evolve(each, messages=(NOISE, "w")) for each in scheme.receivers()]
        inner = LayeredCode(scheme, sets, receivers=readers)
        self.noise, self._budget, chain = inner.messages[NOISE].bits, budget, sets["x"]
        # The bound needs a uniform codeword, whatever the message.
        allowed = {(Role.PUBLIC, None), (Role.CHECK, "public"), (Role.MESSAGE, "public")}
        others = [s for s in chain.blocks[0].sets if (s.role, s.message) != (Role.MESSAGE, NOISE)]
        if (
            not self.noise
            or len(chain.blocks) > 1
            or inner.messages[NOISE].key_bits
            or any((s.role, s.mask) not in allowed for s in others)
        ):
            raise polarfw.InputError("a hashed code is one block of random, masked and public bits")
        super().__init__(scheme, inner, {"w": inner.messages["w"]}, scheme.receivers())

    def wrap(
        self, messages: Mapping[str, Bits], public: Public, private: Private
    ) -> dict[str, Bits]:
        noise = private.bits(self.noise)
        return {NOISE: noise, "w": messages["w"] ^ self._hash(noise, public)}

    def unwrap(self, decoded: Decoded, reception: Reception) -> dict[str, Bits]:
        return {"w": decoded["w"] ^ self._hash(decoded[NOISE], reception.public)}

    def assess(self) -> Figures:
        value = min(leakage_bound(self._density, self.noise), self.messages["w"].bits)
        over = [f"the leakage to eve is up to {value:.4g} bits, over leakage={self._budget:g}"]
        inner = self.inner.assess_errors()
        notes = (*inner.notes, *over * (value > self._budget))
        return Figures(inner.fer, {"eve": Figure(value, "bound")}, notes)

    def erasures(self, receiver: Receiver) -> Exposure | None:
        if (found := self.inner.erasures(receiver)) is None:
            return None
        return attrs.evolve(
            found,
            words=lambda w, keys, shared, own: [self.send(w, keys, shared, own, None)["x"]],
            fresh=True,
        )

    def leakage_samples(self, receiver: Receiver, draw: Draw) -> Floats:
        """The bound's own expectation, sampled: the density is n less Eve's log-loss on x."""
        x = self.encode(draw.messages, first_frame=draw.first_frame, rng=draw.rng)["x"]
        heard = Heard(self.inner.channel_of(receiver).sample(x, draw.rng))
        llr = self.inner.law.source("x", "eve").llr(x.shape, heard, None)
        density = (1 - np.logaddexp(0, np.where(x, llr, -llr)) / np.log(2)).sum(axis=1)
        t = best_slack(self._density, self.noise)
        return np.asarray(np.logaddexp2(0, density - self.noise + t) + 2**-t / np.log(2))

    @functools.cached_property
    def _density(self) -> Density:
        return Density.of(self.inner.law.source("x", "eve"), self.channel_uses)

    def _hash(self, noise: Bits, public: Public) -> Bits:
        diagonals = public.bits("toeplitz", self.noise + self.messages["w"].bits - 1)
        return toeplitz_hash(diagonals, noise)
