"""Design, sending and receiving over block fading. A party's state is the gains that it knows."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

import polarfw
from polarfw import Chain, IndexSet, InputError, Partition, Receiver, Role
from polarfw.channels import complex_normal
from polarfw.coding import Decoded, Figures, Heard, Message, Private, Public, Reception, transform
from polarfw.information import Curve
from polarfw.typing import Array, Bits, Llrs, Mask, Seed, State
from polarfw_sopc.codebook import Codebook
from polarfw_sopc.link import FadingLink

MAX_SEARCH = 1 << 20
"""The most patterns times n that an attack may try for each frame."""
MAX_PATTERNS = 1 << 13
"""The most patterns that an attack may try for each frame."""

ATTACKS = {
    "blind": "decides every bit, frozen or not",
    "guess": "takes the pattern that her own gain selects",
    "search": "tries each pattern and keeps the largest sum of absolute LLRs",
    "map": "tries each pattern and keeps the most probable word",
    "informed": "is told the pattern",
}


@attrs.frozen(kw_only=True)
class Sopc(FadingLink):
    """Frozen bits as a key that Alice and Bob both read off their fading channel."""

    def design(self) -> polarfw.Code:
        def chain(mask: Mask) -> Chain:
            sets = [IndexSet("message", mask, Role.MESSAGE), IndexSet("pattern", ~mask, Role.FIXED)]
            return Chain([Partition(self.n, sets)])

        return self.build(
            {f"interval {p + 1}": chain(m) for p, m in enumerate(self.information_sets())}
        )

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        return SopcCode(self, sets)

    def limits(self) -> polarfw.Limits:
        sets, grid = self.information_sets(), np.arange(-10, 21, 2.0)
        sizes = [int(mask.sum()) for mask in sets]
        patterns = sum(len(np.unique(self.frozen_patterns(mask), axis=0)) for mask in sets)
        facts = {
            "secrecy": "none that is information-theoretic",
            "key_bits": float(np.log2(patterns)),
            "interval_edges": self.edges(),
            "sizes": sizes,
            "average_code_rate": float(np.mean(sizes)) / self.n,
        }
        curve = [[snr, attrs.evolve(self, snr=snr).ergodic_rate()] for snr in grid]
        curves = [Curve("Bob's ergodic rate, with no secrecy", curve)]
        # Only for one stream of BPSK or QPSK do uniform bits, read one by one, lose nothing.
        rate = self.ergodic_rate()
        capacity = rate if self.modem.bits_per_use <= 2 and self.modem.streams == 1 else None
        return polarfw.Limits({"w": rate}, capacity, facts, ("SNR (dB)", "bits a use"), curves)


class SopcCode(polarfw.Code):
    """Messages are padded to the longest set, and `lengths` says how many bits count."""

    scheme: FadingLink

    def __init__(self, scheme: FadingLink, sets: polarfw.Sets) -> None:
        names = [f"interval {p + 1}" for p in range(len(scheme.edges()))]
        if set(sets) != set(names) or any(chain.n != scheme.n for chain in sets.values()):
            raise InputError(f"the scheme needs {len(names)} sets of length {scheme.n}")
        masks = [sets[name].blocks[0].where(Role.MESSAGE) for name in names]
        self.book = book = Codebook(masks, [scheme.frozen_patterns(mask) for mask in masks])
        tries = sum(1 << p.shape[1] if scheme.exhaustive else len(p) for p in book.patterns)
        searches = {"search", "map"} & set(scheme.attack)
        if searches and (tries * scheme.n > MAX_SEARCH or tries > MAX_PATTERNS):
            raise InputError(
                f"the search has about 2^{tries.bit_length() - 1} patterns to try for each frame, "
                "past the limit of 2^13 patterns and 2^20 bits; use a shorter code, or attack=blind"
            )
        single = len(scheme.attack) == 1
        self.attacks = {"eve" if single else f"eve:{attack}": attack for attack in scheme.attack}
        eavesdroppers = [Receiver(name, "w", hears="eve", eavesdrops=True) for name in self.attacks]
        mean = float(book.sizes.mean()) if np.ptp(book.sizes) else None
        message = Message(int(book.sizes.max()), limit=scheme.ergodic_rate(), mean_bits=mean)
        uses = scheme.modem.uses(scheme.n)
        super().__init__(scheme, sets, uses, {"w": message}, (Receiver("bob", "w"), *eavesdroppers))

    def assess(self) -> Figures:
        gain = "Bob's own gain" if self.scheme.eve_has_bobs_gain else "her own fading"
        eves = [f"{name} {ATTACKS[attack]} ({attack})" for name, attack in self.attacks.items()]
        note = (
            "SOPC gives no information-theoretic secrecy, so Eve's error rate holds only for the "
            f"Eve assumed. Here she has {gain}, and {'; '.join(eves)}."
        )
        modem = self.scheme.modem
        grouped = (
            f"Bob and Eve detect {modem.joint_streams} of the {modem.streams} streams at a time, "
            "and take the rest as noise. A full search would do better, for either of them."
        )
        if modem.joint_streams < modem.streams:
            return Figures(notes=(note, grouped))
        return Figures(notes=(note,))

    def draw_state(self, frames: int, rng: Seed = None) -> dict[str, State]:
        state: dict[str, State] = {**self.scheme.draw_gains(frames, np.random.default_rng(rng))}
        for name, attack in self.attacks.items():
            if attack == "informed":
                state[name] = {"gain": state["eve"], "told": state["alice"]}
        return state

    def lengths(self, state: State = None) -> dict[str, Array]:
        return {"w": self.book.sizes[self.scheme.choice(self._gains_of(state, "alice")).sets]}

    def scored(self, decoded: Decoded, state: State) -> Mapping[str, Bits]:
        """As in the paper, a genie fetches Eve's bits from the true information indices."""
        if decoded.inputs is None:
            return decoded
        choice = self.scheme.choice(self._gains_of(state, "alice"))
        return {"w": self.book.message(decoded.inputs, choice)}

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        gains = self._gains_of(state, "alice", public.frames)
        codeword = transform(self.book.inputs(messages["w"], self.scheme.choice(gains)))
        modem = self.scheme.modem
        spare = -self.scheme.n % modem.bits_per_use
        if spare:
            # Uniform padding keeps both the symbols' mean energy and the detector's uniform prior.
            codeword = np.hstack([codeword, public.bits("padding", spare)])
        x = self.scheme.radiate(modem.modulate(codeword), gains, private)
        return {"x": x if self.scheme.gain_shape("bob") else x[..., 0]}

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> dict[str, Array]:
        if "x" not in signals or not isinstance(state, Mapping):
            raise InputError('transmit needs the signal "x" and state={"bob": h, "eve": g}')
        x = self._samples(signals["x"], "signal 'x'", self.scheme.gain_shape("bob")[1:])
        outputs = {}
        # With estimation errors, "bob" is only his estimate, and "channel" is the true gain.
        bob_truth = "channel" if "channel" in state else "bob"
        for name, truth in (("bob", bob_truth), ("eve", "eve")):
            gains = self._gains_of(state.get(truth), name, len(x))
            y = x * gains if gains.shape[1:] == (1, 1) else x @ gains.transpose(0, 2, 1)
            y += complex_normal(y.shape, rng, 10 ** (-self.scheme.snr / 10))
            outputs[name] = y if self.scheme.gain_shape(name) else y[..., 0]
        return outputs

    def receive(self, reception: Reception) -> Decoded:
        party, book, decoder = reception.receiver, self.book, reception.decoder
        gains = self._gains_of(reception.state, party.hears, reception.public.frames)
        llr, attack = self._llrs(reception.heard, party.hears, gains), self.attacks.get(party.name)
        if attack in ("search", "map"):
            u, choice = book.search(
                llr, decoder, likeliest=attack == "map", exhaustive=self.scheme.exhaustive
            )
            return Decoded({"w": book.message(u, choice)}, inputs=u)
        if attack == "informed":
            if not isinstance(reception.state, Mapping) or "told" not in reception.state:
                raise InputError('an informed Eve needs state={"gain": g, "told": Alice\'s gains}')
            gains = self._gains_of(reception.state["told"], "alice", len(llr))
        choice = self.scheme.choice(gains)
        u = book.blind(llr, decoder) if attack == "blind" else book.decode(llr, choice, decoder)
        return Decoded({"w": book.message(u, choice)}, inputs=u if attack else None)

    def _llrs(self, heard: Heard, party: str, gains: Array) -> Llrs:
        """The LLRs of (18) and (19). Eve does not know the artificial noise, and leaves it out."""
        scheme, modem = self.scheme, self.scheme.modem
        if heard.soft:
            if heard.values.shape[1:] != (scheme.n,):
                raise InputError(
                    f"the LLRs have shape {heard.values.shape}; give (frames, {scheme.n})"
                )
            return np.asarray(np.clip(heard.values, -1e30, 1e30), np.float32)
        y = self._samples(heard.values, "the channel output", scheme.gain_shape(party)[:1])
        gains = scheme.amplitude * gains[..., : modem.streams]
        return np.ascontiguousarray(modem.llrs(y, gains, 10 ** (-scheme.snr / 10))[:, : scheme.n])

    def _samples(self, values: Array, what: str, antennas: tuple[int, ...]) -> Array:
        """Check the shape of `values`, and give them an axis of antennas if they have none."""
        wanted = (self.channel_uses, *antennas)
        if values.shape[1:] != wanted:
            raise InputError(f"{what} has shape {values.shape}, but each frame must be {wanted}")
        return values if antennas else values[..., None]

    def _gains_of(self, state: State, party: str, frames: int | None = None) -> Array:
        """A party's gains, shaped (frames, antennas, tx)."""
        for name in (party, "gain"):
            if isinstance(state, Mapping) and name in state:
                state = state[name]
        gains, shape = np.asarray(state), self.scheme.gain_shape(party)
        if (
            gains.dtype.kind not in "iufc"
            or gains.shape[1:] != shape
            or gains.ndim == 0
            or frames not in (None, len(gains))
            or not np.isfinite(gains).all()
        ):
            wanted = (frames or "frames", *shape)
            raise InputError(
                f"{party} needs the channel's state: pass state=code.draw_state(frames), "
                f"or finite complex gains shaped {wanted}"
            )
        gains = gains.astype(np.result_type(gains, np.complex64))
        return gains.reshape(len(gains), *(shape or (1, 1)))
