"""A secrecy code that leaves the eavesdropper's side to a hash."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Floats
from polarfw._base.errors import InputError
from polarfw._engine.assessment import outage_figures, outage_notes
from polarfw._engine.law_scheme import LawScheme
from polarfw._engine.layered import LayeredCode
from polarfw._engine.own_parts import check_measurable
from polarfw._engine.probes import Draw, Exposure
from polarfw._engine.wrapped import WrappedCode
from polarfw._information.law import Law
from polarfw._secrecy.hash_bound import HashBounds, best_slack, frame_looks, member_bounds
from polarfw.core.chain import Sets
from polarfw.core.figures import Figure, Figures
from polarfw.core.parties import Decoded, Heard, Receiver, Reception
from polarfw.core.profile import Kind
from polarfw.core.randomness import Private, Public
from polarfw.core.roles import Role
from polarfw_kernels import toeplitz

_UNIFORM = {(Role.PUBLIC, None)} | {
    (role, "public") for role in (Role.MESSAGE, Role.CHECK, Role.PARITY)
}
"""The roles and masks of sets whose bits public randomness makes uniform."""
_SEED_NOTE = "holds only with a public seed"


def noise_of(message: str) -> str:
    """The inner code's message that holds the random bits of a hashed one."""
    return "r" if message == "w" else f"r:{message}"


def _checked_noises(scheme: LawScheme, sets: Sets, noises: set[str]) -> set[str]:
    """Which of these inner messages the sets carry. Sets that the proof misses are refused."""
    used, shortened = set(), scheme.rate_matching.is_shortened
    for layer, chain in sets.items():
        for block in set(chain.blocks):
            for each in block.sets:
                if each.role is Role.MESSAGE and each.mask is None and each.message in noises:
                    used.add(each.message)
                    continue
                is_shortened = np.isin(each.indices, np.flatnonzero(shortened)).all()
                if (each.role, each.mask) not in _UNIFORM and not is_shortened:
                    raise InputError("a hashed code has only random, masked and public bits")
        if not scheme.is_uniform(layer):
            raise InputError(f"a hash needs {layer} to be uniform, whatever the other layers")
    return used


class HashedCode(WrappedCode):
    """Sends each message W as (R, W xor T R), over a layered code for the receivers alone.

    R is private random bits, and T a public Toeplitz matrix that is fresh for each frame. The
    leakage and the advantage are bounds, so sets or a law that the proofs miss are refused.

    Args:
        scheme: A `LayeredScheme` whose layers are uniform and independent.
        sets: Its chains, from `polarfw.sets.hashed_sets`.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import HashedCode
        >>> scheme = polarfw.scheme("wiretap-hashed", n=1024)
        >>> HashedCode(scheme, scheme.choose()).noise
        {'w': 371}
    """

    inner: LayeredCode
    scheme: LawScheme

    def __init__(self, scheme: LawScheme, sets: Sets) -> None:
        parties = tuple(scheme.receivers())
        names = list(scheme.asymptotic_rates())
        used = _checked_noises(scheme, sets, {noise_of(name) for name in names})

        def with_noises(party: Receiver) -> Receiver:
            own = [noise_of(name) for name in party.messages if noise_of(name) in used]
            return attrs.evolve(party, messages=(*own, *party.messages))

        inner = LayeredCode(scheme, sets, receivers=map(with_noises, parties), simulate_sets=True)
        super().__init__(scheme, inner, {name: inner.messages[name] for name in names}, parties)
        self.noise = {k: inner.messages[noise_of(k)].bits for k in names if noise_of(k) in used}
        """The number of random bits behind each message that has any."""
        owned = {name: {name, noise_of(name)} for name in names}
        self._layers = {
            name: tuple(k for k, layout in inner.layouts.items() if layout.owners & owned[name])
            for name in names
        }
        for name, layers in self._layers.items():
            if self.messages[name].bits and name not in self.noise:
                raise InputError(f"a hashed code needs random bits for its message {name}")
            if any(inner.layouts[layer].owners - owned[name] for layer in layers):
                raise InputError(f"a hashed code has one message in a layer, but {name} shares one")

    def wrap(
        self, messages: Mapping[str, Bits], public: Public, private: Private
    ) -> dict[str, Bits]:
        inner = dict(messages)
        for name in (name for name in self.noise if name in messages):
            inner[noise_of(name)] = noise = private.bits(self.noise[name])
            inner[name] = messages[name] ^ self._hash(name, noise, public)
        return inner

    def unwrap(self, decoded: Decoded, reception: Reception) -> dict[str, Bits]:
        own = {name: decoded[name] for name in reception.receiver.messages}
        for name in own.keys() & self.noise.keys():
            own[name] = own[name] ^ self._hash(name, decoded[noise_of(name)], reception.public)
        return own

    def assess(self) -> Figures:
        kind: Kind = "estimate" if self.inner.own_encoder_layers else "bound"
        note = None if self.needs_public_seed else _SEED_NOTE
        leakage, advantage = {}, {}
        for party in (party for party in self.receivers.values() if party.eavesdrops):
            leaked, gained = self._secrecy(party)
            leakage[party.name] = Figure(leaked, kind)
            advantage[party.name] = Figure(min(gained, 1), kind, note=note)
        inner = self.inner.assess_errors()
        figures = Figures(
            inner.fer, leakage, advantage=advantage, outage=outage_figures(self.scheme)
        )
        notes = (*inner.notes, *self.scheme.remarks(figures), *outage_notes(self, figures))
        return attrs.evolve(figures, notes=notes)

    def erasures(self, receiver: Receiver) -> Exposure | None:
        def words(
            messages: Mapping[str, Bits], keys: Mapping[str, Bits], public: Public, own: Private
        ) -> list[Bits]:
            return self.inner.codewords(self.wrap(messages, public, own), keys, public, own)

        found = self.inner.erasures(receiver)
        return None if found is None else attrs.evolve(found, words=words, fresh=True)

    def leakage_samples(self, receiver: Receiver, draw: Draw) -> Floats:
        """The bound's own expectation, sampled. A bit's density is 1 less her log-loss.

        Args:
            receiver: The eavesdropper.
            draw: The random inputs of a batch of frames.

        Returns:
            A sample for each frame, in bits.
        """
        check_measurable(self.inner.own_encoder_layers)
        frames, inner = len(next(iter(draw.messages.values()))), self.inner
        public, private = self.public(draw.first_frame, frames), Private(frames, draw.rng)
        wrapped = self.wrap(draw.messages, public, private)
        values, words = inner.variables_and_words(wrapped, {}, public, private)
        heard = Heard(inner.apply_channels(values, draw.rng, None)[receiver.hears])
        view, total = inner.view(receiver, heard, words), np.zeros(frames)
        for name in (name for name in receiver.messages if name in self.noise):
            density, known = np.zeros(frames), self._granted(name)
            for layer in self._layers[name]:
                llr, known = view.llr(layer, known), (*known, layer)
                losses = np.logaddexp(0, np.where(words[layer], llr, -llr)) / np.log(2)
                density += (1 - losses) @ ~inner.layouts[layer].shortened
            if self.scheme.joint_law.class_capacity(receiver.hears) is not None:
                # This is the mean that the Rényi form bounds. It has no slack.
                total += np.logaddexp2(0, density - self.noise[name])
                continue
            # Of a list of channels, only the simulated member is sampled.
            law = self.scheme.joint_law.as_simulated()
            (bounds,) = self._bounds(law, receiver, name)
            t = best_slack(bounds.density, self.noise[name])
            total += np.logaddexp2(0, density - self.noise[name] + t) + 2**-t / np.log(2)
        return total

    def _secrecy(self, party: Receiver) -> tuple[float, float]:
        """An eavesdropper's leakage and advantage, each the largest over her channels."""
        terms = [
            [
                (min(each.leakage(noise), self.messages[name].bits), each.advantage(noise))
                for each in self._bounds(self.scheme.joint_law, party, name)
            ]
            for name in party.messages
            if (noise := self.noise.get(name)) and self.messages[name].bits
        ]
        if not terms:
            return 0.0, 0.0
        leaked, gained = np.sum(terms, axis=0).max(axis=0)
        return float(leaked), float(gained)

    def _granted(self, message: str) -> tuple[str, ...]:
        """The layers that the proof hands to the eavesdropper of a message: all the others."""
        return tuple(layer for layer in self.sets if layer not in self._layers[message])

    def _bounds(self, law: Law, party: Receiver, message: str) -> Sequence[HashBounds]:
        side = (party.hears, *self._granted(message))
        looks = frame_looks(self.scheme, self.channel_uses // self.scheme.n)
        return member_bounds(law, self._layers[message], side, looks)

    def _hash(self, message: str, noise: Bits, public: Public) -> Bits:
        label = "toeplitz" if message == "w" else f"toeplitz {message}"
        count = self.noise[message] + self.messages[message].bits - 1
        return toeplitz(public.bits(label, count), noise)
