"""The two sides of a key agreement in rounds. They exchange bytes over the caller's transport."""

from __future__ import annotations

import secrets

import numpy as np

from polarfw import Decoder, InputError, RunError
from polarfw.typing import Array, Bits, Llrs, Mask
from polarfw_keys.messages import Header, header_of, pack_message, unpack_message
from polarfw_keys.reconciler import Reconciler


class Party:
    """What both sides keep. A message that is refused changes nothing.

    Attributes:
        done: Whether the talk has ended.
        messages: How many messages have passed, both ways.
    """

    def __init__(self, reconciler: Reconciler, code: bytes, frames: int) -> None:
        self.done, self.messages = False, 0
        self._reconciler, self._code, self._session = reconciler, code, b""
        self._words = np.zeros((frames, reconciler.matching.length), np.uint8)
        self._hash_seeds = self._words[:, :0]
        self._pending: Array = np.arange(frames)
        self._last_round = np.zeros(frames, np.intp)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self._last_round)} frames, done={self.done}>"

    @property
    def ok(self) -> Mask:
        """Whether each frame is agreed."""
        return ~np.isin(np.arange(len(self._last_round)), self._pending)

    @property
    def disclosed(self) -> int:
        """The public bits so far that depend on the readings."""
        if self.messages == 0:
            return 0
        return int(self._reconciler.disclosed[self._last_round].sum())

    @property
    def key(self) -> Bits:
        """The keys of the frames that are agreed, end to end. Their leakages add."""
        if not self.done:
            raise RunError("there is no key: the talk has not ended")
        keys = []
        for row in np.flatnonzero(self.ok):
            longest = self._reconciler.keys(self._words[row, None], self._hash_seeds[row, None])
            keys.append(longest[0, : self._reconciler.key_lengths[self._last_round[row]]])
        if not keys:
            raise RunError("there is no key: no frame was agreed")
        return np.concatenate(keys)

    @property
    def _round(self) -> int:
        return self.messages // 2

    def _header(self, sender: bytes) -> Header:
        return Header(sender, self._round, self._code, self._session, len(self._last_round))

    def _check_not_done(self) -> None:
        if self.done:
            raise InputError("the message is out of turn: the talk has ended")

    def _end_round(self, agreed: Mask) -> None:
        self._pending, self.messages = self._pending[~agreed], self.messages + 1
        self.done = not len(self._pending) or self._round == len(self._reconciler.rounds)


class Alice(Party):
    """She speaks first, and sends more for each frame that Bob reports as failed.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> code = polarfw.design("secret-key", n=1024, bob="bsc:0.02", rounds=4)
        >>> readings = np.random.default_rng(0).integers(0, 2, (2, 1024))
        >>> alice, bob = code.alice(readings), code.bob(readings ^ (np.arange(1024) % 47 == 0))
        >>> message = alice.start()
        >>> while message is not None:
        ...     message = alice.receive(bob.receive(message))
        >>> bool((alice.key == bob.key).all())
        True
    """

    def __init__(
        self, reconciler: Reconciler, code: bytes, readings: Bits, seeds: tuple[Bits, Bits]
    ) -> None:
        super().__init__(reconciler, code, len(readings))
        self._words, self._session = reconciler.words(readings), secrets.token_bytes(8)
        self._tag_seeds, self._hash_seeds = seeds

    def start(self) -> bytes:
        """Her first message, to send to Bob."""
        if self.messages:
            raise InputError("start is out of turn: alice has sent her first message")
        tags = self._reconciler.tags(self._words, self._tag_seeds)
        return self._send(tags, self._tag_seeds[:1], self._hash_seeds)

    def receive(self, message: bytes) -> bytes | None:
        """Her answer to a message of Bob's, or None once the talk has ended."""
        self._check_not_done()
        if not self.messages:
            raise InputError("the message is out of turn: alice speaks first, by start()")
        (agreed,) = unpack_message(message, self._header(b"B"), [(1, len(self._pending))])
        self._end_round(agreed[0] > 0)
        return None if self.done else self._send()

    def _send(self, *more: Bits) -> bytes:
        bits = self._words[np.ix_(self._pending, self._reconciler.rounds[self._round])]
        message = pack_message(self._header(b"A"), [bits, *more])
        self._last_round[self._pending], self.messages = self._round, self.messages + 1
        return message


class Bob(Party):
    """He answers each message of Alice's with the frames that now agree. See `Alice`.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> code = polarfw.design("secret-key", n=256, bob="bsc:0.02", rounds=2)
        >>> reading = np.random.default_rng(0).integers(0, 2, (1, 256))
        >>> bob = code.bob(reading)
        >>> reply = bob.receive(code.alice(reading).start())
        >>> bob.done, bob.ok
        (True, array([ True]))
    """

    def __init__(self, reconciler: Reconciler, code: bytes, llr: Llrs, decoder: Decoder) -> None:
        super().__init__(reconciler, code, len(llr))
        self._llr, self._decoder = llr, decoder
        self._tags = self._tag_seed = self._words[:, :0]

    def receive(self, message: bytes) -> bytes:
        """His answer to a message of Alice's. She needs it even when it ends the talk."""
        self._check_not_done()
        reconciler, rows, round_number = self._reconciler, self._pending, self._round
        shapes, expected = [(len(rows), len(reconciler.rounds[round_number]))], self._header(b"A")
        if round_number == 0:
            shapes += [
                (len(rows), reconciler.check),
                (1, reconciler.seed_bits[0]),
                (len(rows), reconciler.seed_bits[1]),
            ]
            expected = expected._replace(session=header_of(message).session)
        bits, *extras = unpack_message(message, expected, shapes)
        if round_number == 0:  # only the first message carries the tags and the seeds
            tags, tag_seed, hash_seeds = extras
        else:
            tags, tag_seed, hash_seeds = self._tags, self._tag_seed, self._hash_seeds
        words, seeds = self._words[rows], tag_seed.repeat(len(rows), axis=0)
        words[:, reconciler.rounds[round_number]] = bits
        agreed = reconciler.correct(
            self._llr[rows], words, round_number, tags[rows], seeds, self._decoder
        )
        self._tags, self._tag_seed, self._hash_seeds = tags, tag_seed, hash_seeds
        self._words[rows], self._last_round[rows] = words, round_number
        self._session = expected.session
        reply = pack_message(self._header(b"B"), [agreed.view(np.uint8)])
        self.messages += 1
        self._end_round(agreed)
        return reply
