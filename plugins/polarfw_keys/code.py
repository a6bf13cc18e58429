"""A key code: enrolment and reconstruction, and the same steps as a simulation runs them."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Mapping
from typing import Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike

import polarfw
from polarfw import Channel, Decoder, InputError, Receiver, Role
from polarfw.coding import (
    Agreed,
    AgreementCode,
    Figures,
    Heard,
    Message,
    Private,
    Public,
    Reception,
    as_bits,
)
from polarfw.sets import RateMatching
from polarfw.typing import Array, Bits, Llrs, Mask, Record, Seed, State
from polarfw_keys.digest import DIGEST_BITS, digests
from polarfw_keys.parties import Alice, Bob
from polarfw_keys.reconciler import Reconciler
from polarfw_keys.released import BobsInput, transcript_of
from polarfw_keys.screening import Doubt, StatedSource, check_health, doubted, doubts

SHARED_FRAMES = 1 << 16
"""In a simulation, this many frames in a row share the seed of their tags."""
LEAST_CHECK = 16
"""A shorter tag is often fooled. Each frame has its own seed then, so that they fail apart."""
LEAST_SEED_BITS = 128
"""A hash's seed of this many zeros or more comes from damage, and not from chance."""


class Design(StatedSource, Protocol):
    """What a key code reads of its scheme."""

    @property
    def law(self) -> polarfw.Law: ...
    @property
    def rate_matching(self) -> RateMatching: ...
    @property
    def conditional_entropy(self) -> float: ...
    @property
    def limit(self) -> float: ...
    def parameters(self) -> Record: ...
    def figures(self, secret: Array, margin: int, longest: int) -> Figures: ...


def round_name(place: int) -> str:
    """The set that a round publishes."""
    return f"round {place + 1}"


class KeyCode(AgreementCode):
    """Makes keys from readings, and gets them back from noisy copies.

    A *helper* is all that Alice publishes, as bits with a row for each frame: each round's bits,
    the tag, the tag's seed, the hash's seed, and a digest of all those.

    Example:
        >>> import polarfw
        >>> polarfw.design("secret-key", n=1024, bob="bsc:0.05").figures.leakage["eve"].kind
        'bound'
        >>> code = polarfw.design("secret-key", n=1024, p1=0.4, advantage="2^-64")
        >>> code.figures.advantage["eve"].value <= 2**-64
        True
    """

    def __init__(self, scheme: Design, sets: polarfw.Sets, margin: int) -> None:
        self._design, self._given, matching = scheme, scheme.parameters(), scheme.rate_matching
        n, check, count = (self._given[name] for name in ("n", "check", "rounds"))
        if set(sets) != {"x"} or len(sets["x"].blocks) > 1 or sets["x"].n != matching.length:
            raise InputError(f"a key code has one block of {matching.length} indices, named x")
        block, none = sets["x"].blocks[0], np.empty(0, np.int32)
        named = {each.name: each.indices for each in block.sets if each.role is Role.PUBLIC}
        rounds = tuple(named.get(round_name(place), none) for place in range(count))
        self._secret = np.flatnonzero(block.where(Role.MESSAGE))
        spare = n - check - np.cumsum([len(each) for each in rounds])
        if not np.array_equal(block.where(Role.FIXED), matching.is_shortened) or (
            not margin < spare[-1] == len(self._secret) - check
        ):
            raise InputError("these sets are not the rounds, the secret and the padding of a key")
        lengths = np.minimum(spare - margin, self._given["bits"] or n)
        self._margin = int((spare - lengths).min())
        self.spare_bits = self._margin - margin
        self.reconciler = Reconciler(matching, rounds, check, tuple(lengths.tolist()), margin > 0)
        messages = {"key": Message(int(lengths[0]), limit=scheme.limit)}
        super().__init__(scheme, sets, n, messages, [Receiver("bob", "key")])  # type: ignore[arg-type]

    def enroll(self, readings: ArrayLike, *, rng: Seed = None) -> tuple[Bits, Bits]:
        """Make a key from each reading.

        A reading that fails a health test is refused, and one that puts a figure in doubt is
        warned of. See `figures_for`.

        Args:
            readings: Alice's bits, shaped (frames, n). Enrol a reading, or a copy, only once.
            rng: For tests, a seed in place of the operating system's randomness.

        Returns:
            The keys, shaped (frames, bits), and the public helper, with a row for each frame.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> code = polarfw.design("secret-key", n=1024, fer=1e-6)
            >>> readings = np.random.default_rng(0).integers(0, 2, (3, 1024))
            >>> key, helper = code.enroll(readings)
            >>> found = code.reconstruct(readings ^ (np.arange(1024) % 29 == 0), helper)
            >>> bool((found["key"] == key).all()), found.ok
            (True, array([ True,  True,  True]))
        """
        if len(self.reconciler.rounds) > 1:
            raise InputError("with rounds, Alice must hear from Bob; use code.alice and code.bob")
        bits = self._checked(readings)
        words, seeds = self.reconciler.words(bits), self._seeds(len(bits), rng)
        helper = self._helper(words, *seeds)
        return self.reconciler.keys(words, seeds[1]), np.hstack([helper, digests(helper)])

    def figures_for(self, readings: ArrayLike) -> Figures:
        """The figures, as far as these readings bear out the source that they assume.

        Args:
            readings: Alice's bits, shaped (frames, n).

        Returns:
            `figures`, but a figure that the readings put in doubt is an estimate, and the notes
            say why.

        Raises:
            InputError: If a reading fails a health test.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> code = polarfw.design("secret-key", n=1024)
            >>> biased = np.random.default_rng(0).random((1, 1024)) < 0.4
            >>> code.figures_for(biased).leakage["eve"].kind
            'estimate'
        """
        bits = as_bits(readings, "the reading", self.channel_uses)
        figures = self.figures
        if figures.leakage["eve"].value == 0:  # as saved by a release with no health tests
            figures = attrs.evolve(figures, leakage=self.assess().leakage)
        return doubted(figures, self._screen(bits))

    def reconstruct(
        self, readings: ArrayLike, helper: ArrayLike, *, decoder: str | Decoder = "sc"
    ) -> Agreed:
        """Get the keys back, as in the example of `enroll`.

        Args:
            readings: Bob's readings, shaped (frames, n): outputs of the channel `bob`.
            helper: From `enroll`, with a row for each frame, or one row for all of them.
            decoder: The decoder. A list picks its path by the tag.

        Returns:
            The keys as "key", and in `ok` whether each helper is whole and its tag agrees. Never
            use a key that is not ok.
        """
        heard = Heard.of(readings, "the reading")
        helper = np.asarray(helper)
        if helper.shape[:1] == (1,) and helper.ndim == heard.values.ndim == 2:
            helper = helper.repeat(len(heard.values), axis=0)
        llr = self._llrs(heard)
        helper, is_whole = self._without_digest(helper, len(llr))
        if not self.reconciler.check and not is_whole.all():
            raise InputError(f"row {is_whole.argmin()} of the helper is damaged; use a whole copy")
        found = self._reconciled(llr, helper, polarfw.decoder(decoder))
        if found.ok is not None:
            found.ok &= is_whole
        return found

    def alice(self, readings: ArrayLike, *, rng: Seed = None) -> Alice:
        """Start Alice's side of a talk in rounds. The example of `Alice` shows the whole talk.

        Args:
            readings: Her bits, shaped (frames, n).
            rng: For tests, a seed in place of the operating system's randomness.

        Returns:
            Her party.
        """
        self._check_talk()
        bits = self._checked(readings)
        return Alice(self.reconciler, self._name, bits, self._seeds(len(bits), rng))

    def bob(self, readings: ArrayLike, *, decoder: str | Decoder = "sc") -> Bob:
        """Start Bob's side of that talk.

        Args:
            readings: His readings of the same frames, shaped (frames, n).
            decoder: A decoder, or its spec, such as "scl:8".

        Returns:
            His party.
        """
        self._check_talk()
        llr = self._llrs(Heard.of(readings, "the reading"))
        return Bob(self.reconciler, self._name, llr, polarfw.decoder(decoder))

    def assess(self) -> Figures:
        lengths = self.reconciler.key_lengths
        figures = self._design.figures(self._secret, self._margin, lengths[0])
        if lengths[0] == lengths[-1]:
            return figures
        note = (
            f"the key has {lengths[0]} bits after the first round, and {lengths[-1]} after the last"
        )
        return attrs.evolve(figures, notes=(*figures.notes, note))

    def draw_state(self, frames: int, rng: Seed = None) -> Mapping[str, State]:
        source, p1 = Private(frames, np.random.default_rng(rng)), self._design.prior
        if p1 == 0.5:
            return {"alice": source.bits(self.channel_uses), "bob": None}
        return {
            "alice": (source.words(self.channel_uses) < p1 * 2.0**32).view(np.uint8),
            "bob": None,
        }

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        readings, (tag_bits, hash_bits) = np.asarray(state, np.uint8), self.reconciler.seed_bits
        size = 1 if 0 < self.reconciler.check < LEAST_CHECK else SHARED_FRAMES
        first, place = divmod(public.first_frame, size)
        groups = (place + np.arange(public.frames)) // size
        shared = Public(public.seed, first, int(groups.max(initial=0)) + 1).bits("tag", tag_bits)
        seeds = shared[groups], public.bits("hash", hash_bits)
        return {"x": readings, "helper": self._helper(self.reconciler.words(readings), *seeds)}

    def results(self, sent: Mapping[str, Array]) -> Mapping[str, Bits]:
        seeds = self._parts(sent["helper"], len(sent["x"]))[-1]
        return {"key": self.reconciler.keys(self.reconciler.words(sent["x"]), seeds)}

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> dict[str, object]:
        y = self._channel.sample(signals["x"], rng)
        return {"bob": BobsInput(y=y, transcript=signals["helper"])}

    def receive(self, reception: Reception) -> Agreed:
        if (helper := transcript_of(reception.heard)) is None:
            raise InputError("bob needs the helper too; use code.reconstruct(readings, helper)")
        return self._reconciled(self._llrs(reception.heard), helper, reception.decoder)

    def run_facts(self, means: Mapping[str, float]) -> Record:
        least = self.channel_uses * self._design.conditional_entropy
        return {**means, "efficiency": means["disclosed"] / least if least else None}

    @property
    def _channel(self) -> Channel:
        return self._design.law.outputs["bob"].channel

    @functools.cached_property
    def _name(self) -> bytes:
        """What the two parties must share."""
        own = self.reconciler
        return self.public(0, 1).within(f"{own.disclosed} {own.key_lengths} {own.hashed}").seed[:8]

    def _check_talk(self) -> None:
        if not self.reconciler.check:
            raise InputError("with check=0, Bob cannot tell whether he agrees; give a check")
        if len(self.reconciler.rounds) == 1:
            warnings.warn(
                "with rounds=1 the leakage figure leaves out Bob's reply, which can tell Eve up "
                "to 1 bit a frame, and so does the advantage; give rounds=2, or use enroll and "
                "reconstruct",
                stacklevel=3,
            )

    def _reconciled(self, llr: Llrs, helper: ArrayLike, decoder: Decoder) -> Agreed:
        """Bob reads a later round's bits only for the frames that have failed so far."""
        own, frames = self.reconciler, len(llr)
        *published, tags, tag_seeds, hash_seeds = self._parts(helper, frames)
        words = np.zeros((frames, own.matching.length), np.uint8)
        last, rows = np.zeros(frames, np.intp), np.arange(frames)
        for place, bits in enumerate(published):
            some, last[rows] = words[rows], place
            some[:, own.rounds[place]] = bits[rows]
            agree = own.correct(llr[rows], some, place, tags[rows], tag_seeds[rows], decoder)
            words[rows], rows = some, rows[~agree]
            if not len(rows):
                break
        lengths, keys = np.array(own.key_lengths)[last], own.keys(words, hash_seeds)
        if last.any():
            keys = keys * (np.arange(keys.shape[1]) < lengths[:, None])
        ok = ~np.isin(np.arange(frames), rows) if own.check else None
        tallies = {"disclosed": own.disclosed[last], "rounds": last + 1, "key_bits": lengths}
        return Agreed({"key": keys}, ok, {"key": lengths}, tallies)

    def _helper(self, words: Bits, tag_seeds: Bits, hash_seeds: Bits) -> Bits:
        published = words.take(np.concatenate(self.reconciler.rounds), axis=1)
        return np.hstack([published, self.reconciler.tags(words, tag_seeds), tag_seeds, hash_seeds])

    def _without_digest(self, helper: Array, frames: int) -> tuple[Bits, Mask]:
        """The helper's other bits, and whether each row is whole.

        A helper of release 0.1.0, or from a helper file, has no digest of this kind.
        """
        own = self.reconciler
        width, seed_bits = int(own.disclosed[-1]) + sum(own.seed_bits), own.seed_bits[1]
        if helper.shape[1:] != (width,):
            bits = as_bits(helper, "the helper", width + DIGEST_BITS, frames)
            return bits[:, :width], (digests(bits[:, :width]) == bits[:, width:]).all(axis=1)
        bits = as_bits(helper, "the helper", width, frames)
        if seed_bits < LEAST_SEED_BITS:
            return bits, np.ones(frames, bool)
        return bits, np.asarray(bits[:, -seed_bits:].any(axis=1))

    def _parts(self, helper: ArrayLike, frames: int) -> list[Bits]:
        own = self.reconciler
        ends = np.cumsum([*map(len, own.rounds), own.check, *own.seed_bits])
        return np.hsplit(as_bits(helper, "the helper", int(ends[-1]), frames), ends[:-1])

    def _seeds(self, frames: int, rng: Seed) -> tuple[Bits, Bits]:
        """One seed serves all the tags: it has only to be independent of the readings."""
        source = None if rng is None else np.random.default_rng(rng)
        tag_bits, hash_bits = self.reconciler.seed_bits
        shared = Private(1, source).bits(tag_bits).repeat(frames, axis=0)
        return shared, Private(frames, source).bits(hash_bits)

    def _llrs(self, heard: Heard) -> Llrs:
        shape, p1 = heard.values.shape, self._design.prior
        if shape[1:2] != (self.channel_uses,) or (llr := heard.llrs(self._channel)).ndim != 2:
            raise InputError(
                f"the reading has shape {shape}, but must be (frames, {self.channel_uses})"
            )
        if p1 == 0.5:
            return llr
        with np.errstate(divide="ignore"):
            return np.asarray(np.clip(llr, -1e30, 1e30) + np.float32(np.log1p(-p1) - np.log(p1)))

    def _checked(self, readings: ArrayLike) -> Bits:
        """Alice's bits, once they have been screened."""
        bits = as_bits(readings, "the reading", self.channel_uses)
        for doubt in self._screen(bits):
            if doubt.warning:
                warnings.warn(doubt.warning, stacklevel=3)
        return bits

    def _screen(self, bits: Bits) -> list[Doubt]:
        check_health(self._design, bits)
        published = sum(map(len, self.reconciler.rounds))
        return doubts(self._design, bits, published)
