"""Several codes laid end to end in one frame."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

import polarfw
from polarfw import Code, InputError
from polarfw.coding import Decoded, Figure, Figures, Message, Private, Public, Reception, weakest
from polarfw.typing import Array, Bits, State
from polarfw_timesharing.silence import error_figures


class SharedCode(Code):
    """Messages, keys and signals are the pieces' own, joined in order."""

    def __init__(self, scheme: polarfw.Scheme, pieces: Sequence[Code]) -> None:
        self.pieces, first = tuple(pieces), pieces[0]
        for piece in pieces:
            if _parties(piece) != _parties(first):
                raise InputError(
                    f"{first.scheme.name} and {piece.scheme.name} have different messages or "
                    "receivers; time sharing needs parts with the same ones"
                )
            if not piece.is_self_contained:
                raise InputError(
                    f"{piece.scheme.name} has a channel state or a genie, and cannot share time"
                )
        uses = sum(piece.channel_uses for piece in pieces)
        messages = {
            name: Message(
                sum(piece.messages[name].bits for piece in pieces),
                sum(piece.messages[name].key_bits for piece in pieces),
                sum((piece.messages[name].limit or 0) * piece.channel_uses for piece in pieces)
                / uses,
            )
            for name in first.messages
        }
        sets = {
            f"{k}/{name}": chain for k, p in enumerate(pieces) for name, chain in p.sets.items()
        }
        super().__init__(scheme, sets, uses, messages, tuple(first.receivers.values()))

    def assess(self) -> Figures:
        """Error rates add by the union bound, and the rest because the pieces are independent."""
        figures = [piece.figures for piece in self.pieces]
        summed = Figures(
            _summed([error_figures(piece) for piece in self.pieces], 1),
            _summed([each.leakage for each in figures], np.inf),
            tuple(
                f"piece {k}: {note}" for k, p in enumerate(self.pieces) for note in self._notes(p)
            ),
            advantage=_summed([each.advantage for each in figures], 1),
        )
        # A part with a budget of its own can take the sum over the budget of the whole.
        limits = polarfw.SchemeCapabilities.of(self.scheme).budget
        warnings = limits.secrecy_warnings(Figures(advantage=summed.advantage))
        return attrs.evolve(summed, notes=(*summed.notes, *warnings))

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        shares = zip(
            self.pieces, self._split(messages, "bits"), self._split(keys, "key_bits"), strict=True
        )
        signals = [
            piece.send(own, key, public.within(str(place)), private, None)
            for place, (piece, own, key) in enumerate(shares)
        ]
        return _joined(signals)

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> dict[str, Array]:
        for name, signal in signals.items():
            self._check_uses(signal, f"signal {name!r}")
        outputs = [
            piece.apply_channels({name: x[:, start:stop] for name, x in signals.items()}, rng, None)
            for piece, start, stop in self._spans()
        ]
        return _joined(outputs)

    def receive(self, reception: Reception) -> Decoded:
        self._check_uses(reception.heard.values, "the channel output")
        found = []
        shares = zip(self._spans(), self._split(reception.keys, "key_bits"), strict=True)
        for place, ((piece, start, stop), keys) in enumerate(shares):
            own = attrs.evolve(
                reception,
                receiver=piece.receivers[reception.receiver.name],
                heard=reception.heard.uses(start, stop),
                public=reception.public.within(str(place)),
                keys=keys,
            )
            found.append(piece.receive(own))
        checks = [each.ok for each in found if each.ok is not None]
        return Decoded(_joined(found), np.all(checks, axis=0) if checks else None)

    def independent_parts(self) -> Sequence[Code]:
        return self.pieces

    def _notes(self, piece: Code) -> list[str]:
        """A user that is silent on purpose, and sends in another piece, needs no warning."""
        silent = tuple(
            f"message {name} has no bits"
            for name, message in piece.messages.items()
            if (message.limit or 0) < 1e-4 and self.messages[name].bits
        )
        return [note for note in piece.figures.notes if not note.startswith(silent)]

    def _spans(self) -> Iterator[tuple[Code, int, int]]:
        ends = itertools.accumulate(piece.channel_uses for piece in self.pieces)
        return ((p, end - p.channel_uses, end) for p, end in zip(self.pieces, ends, strict=True))

    def _split(self, arrays: Mapping[str, Bits], size: str) -> list[dict[str, Bits]]:
        shares: list[dict[str, Bits]] = [{} for _ in self.pieces]
        for name, bits in arrays.items():
            ends = np.cumsum([getattr(piece.messages[name], size) for piece in self.pieces])
            for share, own in zip(shares, np.split(bits, ends[:-1], axis=1), strict=True):
                share[name] = own
        return shares

    def _check_uses(self, array: Array, what: str) -> None:
        if array.shape[1:2] != (self.channel_uses,):
            raise InputError(
                f"{what} has shape {array.shape}, but must be (frames, {self.channel_uses})"
            )


def _parties(code: Code) -> object:
    return {k: (r.messages, r.hears, r.eavesdrops) for k, r in code.receivers.items()}


def _joined(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([part[name] for part in parts], axis=1) for name in parts[0]}


def _summed(parts: Sequence[Mapping[str, Figure]], most: float) -> dict[str, Figure]:
    return {
        name: Figure(
            min(sum(part[name].value for part in parts), most),
            weakest([part[name].kind for part in parts]),
            sum(part[name].lower or 0 for part in parts) or None,
            note=next(filter(None, (part[name].note for part in parts)), None),
        )
        for name in parts[0]
        if all(name in part for part in parts)
    }
