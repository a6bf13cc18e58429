"""Several antennas: the order of the antennas' gains selects the frozen pattern."""

import math
from typing import ClassVar, Literal

import attrs
import numpy as np

from polarfw import InputError, param
from polarfw.channels import Qam, complex_normal
from polarfw.coding import Private
from polarfw.typing import Array, Bits, Floats, Mask
from polarfw_sopc.code import Sopc
from polarfw_sopc.codebook import Choice, binary


@attrs.frozen(kw_only=True)
class SopcMimo(Sopc):
    """Frozen bits that follow the order of the gains; no information-theoretic secrecy.

    The first rx antennas each send a stream. Spare ones let Alice add artificial noise in the
    null space of Bob's channel. The key has only log2(tx!) bits.
    """

    name: ClassVar[str] = "sopc-mimo"

    snr: float = param(-3.0, "Es / sigma^2 in dB, with complex noise", low=-100, high=100)
    k: int | None = param(None, "message bits at a fixed rate; 3n/8 if unset", low=0)
    threshold: float | None = param(
        None, "Bhattacharyya threshold, to adapt the rate", low=0, high=1
    )
    intervals: int = param(16, "gain intervals of the adaptive rate", low=1, high=256)
    tx: int = param(4, "Alice's antennas, M", low=1, high=8)
    rx: int = param(4, "Bob's antennas, and the number of streams", low=1, high=8)
    eve_rx: int = param(4, "Eve's antennas", low=1, high=64)
    beta: float = param(1.0, "the share of power that is not artificial noise", low=0, high=1)
    patterns: Literal["plain", "cautious"] = param(
        "plain", "(17), or on the least reliable indices"
    )
    csi_error: float = param(
        0.0, "epsilon of (20), in Alice's and in Bob's estimate", low=0, high=100
    )

    def validate(self) -> None:
        if self.tx < self.rx:
            raise InputError(f"tx={self.tx} cannot send rx={self.rx} streams; give tx >= rx")
        if self.beta < 1 and self.tx == self.rx:
            raise InputError(
                f"artificial noise (beta={self.beta:g}) needs a spare antenna; "
                f"give tx={self.rx + 1} or more, or beta=1"
            )
        if self.k is not None and self.threshold is not None:
            raise InputError("k fixes the rate and threshold adapts it; give one of them")
        if self.threshold is None:
            self.set_defaults(k=3 * self.n // 8 if self.k is None else self.k)
        if (self.k or 0) > self.n:
            raise InputError(f"k={self.k} is more than n={self.n}; give k from 0 to {self.n}")
        if math.factorial(self.tx) * self.n * len(self.edges()) > 1 << 28:
            raise InputError("the table of patterns is past the limit of 2^28 bits; lower tx or n")
        super().validate()

    def surroundings(self) -> tuple[str, ...]:
        return (*super().surroundings(), "eve_rx", "csi_error")

    @property
    def modem(self) -> Qam:
        return Qam(self.qam, self.rx)

    @property
    def amplitude(self) -> float:
        return math.sqrt(self.beta)

    def edges(self) -> Floats:
        """Quantiles of the equivalent gain (beta / rx) sum(gamma), which is gamma-distributed."""
        from scipy.special import gammaincinv

        count = 1 if self.threshold is None else self.intervals
        return np.asarray(self.beta / self.rx * gammaincinv(self.rx**2, np.arange(count) / count))

    def information_sets(self) -> list[Mask]:
        gains = [self.beta * self.rx] if self.threshold is None else self.edges().tolist()
        return [self.best(gain, self.k, self.threshold) for gain in gains]

    def frozen_patterns(self, information: Mask) -> Bits:
        """B(p) for p = 1 to tx!, by (17); or on just the least reliable indices, as in Fig. 11."""
        numbers, frozen = np.arange(1, math.factorial(self.tx) + 1), np.flatnonzero(~information)
        if self.patterns == "plain":
            return binary(numbers, len(frozen))
        # The fewer ones an index has, the less reliable it is and the fewer code bits it touches.
        weakest = sorted(range(len(frozen)), key=lambda j: int(frozen[j]).bit_count())
        places = sorted(weakest[: (len(numbers) - 1).bit_length()])
        patterns = np.zeros((len(numbers), len(frozen)), np.uint8)
        patterns[:, places] = binary(numbers, len(places))
        return patterns

    def choice(self, gains: Array) -> Choice:
        """Patterns are numbered by the lexicographic rank of the gains' descending order."""
        gamma = (abs(gains) ** 2).sum(axis=1)
        order, rank = np.argsort(-gamma, axis=1, kind="stable"), np.zeros(len(gains), np.intp)
        for place in range(self.tx):
            rank = rank * (self.tx - place) + (order[:, place:] < order[:, place, None]).sum(axis=1)
        equivalent = self.beta / self.rx * gamma[:, : self.rx].sum(axis=1)
        return Choice(np.searchsorted(self.edges(), equivalent, side="right") - 1, rank)

    def gain_shape(self, party: str) -> tuple[int, ...]:
        return (self.eve_rx if party == "eve" else self.rx, self.tx)

    def draw_gains(self, frames: int, rng: np.random.Generator) -> dict[str, Array]:
        h, first, second = complex_normal((3, frames, *self.gain_shape("bob")), rng)
        state = {"alice": h + self.csi_error * first, "bob": h + self.csi_error * second}
        state["eve"] = complex_normal((frames, *self.gain_shape("eve")), rng)
        return {**state, "channel": h} if self.csi_error else state

    def radiate(self, symbols: Array, gains: Array, private: Private) -> Array:
        """The symbols, plus artificial noise in the null space of Bob's channel, by (14)."""
        frames, uses, spare = len(symbols), symbols.shape[1], self.tx - self.rx
        x = np.zeros((frames, uses, self.tx), np.complex64 if self.beta == 1 else np.complex128)
        x[..., : self.rx] = symbols
        if self.beta == 1:
            return x
        uniform = (private.words(2 * uses * spare).reshape(frames, 2, uses, spare) + 0.5) / 2**32
        noise = np.sqrt(-np.log(uniform[:, 0])) * np.exp(2j * np.pi * uniform[:, 1])
        basis = np.linalg.qr(gains.astype(np.complex128).conj().transpose(0, 2, 1), "complete")[0]
        artificial_noise = noise @ basis[..., self.rx :].transpose(0, 2, 1)
        noise_amplitude = math.sqrt((1 - self.beta) * self.rx / spare)
        return np.asarray(self.amplitude * x + noise_amplitude * artificial_noise)
