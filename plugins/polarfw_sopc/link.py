"""A link over block fading, whose gains select an information set and a frozen pattern."""

import abc
from typing import ClassVar, Literal, TypeAlias

import attrs
import numpy as np

import polarfw
from polarfw import Polarizer, param
from polarfw.channels import PolarizerCapabilities, Qam, complex_normal
from polarfw.coding import Private
from polarfw.typing import Array, Bits, Floats, Mask
from polarfw_sopc.codebook import Choice

Attack: TypeAlias = Literal["blind", "guess", "search", "map", "informed"]


@attrs.frozen(kw_only=True)
class FadingLink(polarfw.Scheme):
    """The parameters that both schemes have, and what their code asks of them."""

    paper: ClassVar[str] = (
        "The paper on security-oriented polar coding (SOPC) by channel-gain-mapped frozen bits"
    )

    n: int = param(64, "block length, a power of two")
    snr: float = param(3.0, "Es / sigma^2 in dB, with complex noise", low=-100, high=100)
    design_snr: float = param(0.0, "the SNR in dB that the sets are chosen for", low=-100, high=100)
    qam: int = param(2, "constellation size: 2 (BPSK), 4, 16 or 64")
    attack: tuple[Attack, ...] = param(
        "blind", "Eve: blind, guess, search, map, informed; or a list"
    )
    exhaustive: bool = param(False, "search and map try all 2^(N-K) patterns, not just the rule's")
    polarizer: Polarizer = param("erasure", "erasure is the Bhattacharyya recursion")

    @property
    @abc.abstractmethod
    def modem(self) -> Qam:
        """The constellation and the number of streams."""

    @abc.abstractmethod
    def edges(self) -> Floats:
        """The lower edges of the equally likely intervals of the gain that selects a set."""

    @abc.abstractmethod
    def information_sets(self) -> list[Mask]:
        """A set for each interval."""

    @abc.abstractmethod
    def frozen_patterns(self, information: Mask) -> Bits:
        """The patterns that go with a set."""

    @abc.abstractmethod
    def choice(self, gains: Array) -> Choice:
        """The set and pattern that gains, shaped (frames, antennas, tx), select."""

    @abc.abstractmethod
    def draw_gains(self, frames: int, rng: np.random.Generator) -> dict[str, Array]:
        """The gains that each party knows, shaped (frames, *gain_shape(party))."""

    @abc.abstractmethod
    def gain_shape(self, party: str) -> tuple[int, ...]:
        """The shape of one frame's gains."""

    def radiate(self, symbols: Array, gains: Array, private: Private) -> Array:
        """The signal of each transmit antenna, shaped (frames, uses, tx)."""
        return symbols

    @property
    def amplitude(self) -> float:
        """The scale of the information symbols."""
        return 1.0

    @property
    def eve_has_bobs_gain(self) -> bool:
        """Whether Eve's gain is Bob's, and not her own."""
        return False

    def validate(self) -> None:
        if not self.attack or len(set(self.attack)) < len(self.attack):
            raise polarfw.InputError("name at least one attack, and each only once")
        Qam(self.qam)  # refuses an order that is not offered

    def surroundings(self) -> tuple[str, ...]:
        return ("snr", "attack", "exhaustive")

    def profile(self, gain: float) -> polarfw.Profile:
        """The bit-channels at a power gain, each bit at the constellation's least distance."""
        points = self.modem.points
        distance = float(abs(points[1:] - points[0]).min())
        snr = gain * 10 ** (self.design_snr / 10) * distance**2 / 4
        if PolarizerCapabilities.of(self.polarizer).erasures_only or snr == 0:
            return polarfw.polarize(f"bec:{float(np.exp(-snr))!r}", self.n)
        return polarfw.polarize(f"awgn:variance={0.5 / snr!r}", self.n, polarizer=self.polarizer)

    def best(self, gain: float, size: int | None, threshold: float | None) -> Mask:
        """The `size` most reliable indices, or those whose Bhattacharyya is under `threshold`."""
        profile = self.profile(gain)
        if size is None:
            return np.asarray(profile.bhattacharyya.upper < (threshold or 0))
        return np.isin(np.arange(self.n), profile.ranking[:size])

    def ergodic_rate(self) -> float:
        """The mutual information of Bob's bit LLRs per channel use, by Monte Carlo."""
        modem, rng = self.modem, np.random.default_rng(0)
        frames = int(np.clip((1 << 22) // modem.order**modem.joint_streams, 256, 1 << 16))
        bits = rng.integers(0, 2, (frames, modem.bits_per_use), np.uint8)
        gains = self.amplitude * complex_normal((frames, modem.streams, modem.streams), rng)
        variance, y = 10 ** (-self.snr / 10), modem.modulate(bits) @ gains.transpose(0, 2, 1)
        llr = modem.llrs(y + complex_normal(y.shape, rng, variance), gains, variance)
        # The binary entropy, in nats, of each bit given its LLR.
        entropy = np.logaddexp(0, -abs(llr)) + abs(llr) * np.exp(-np.logaddexp(0, abs(llr)))
        return modem.bits_per_use * max(1 - float(entropy.mean(dtype=np.float64)) / np.log(2), 0.0)
