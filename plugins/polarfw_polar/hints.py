"""Notes for a user's set or sequence that seems to follow another convention."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

import polarfw
from polarfw import Role
from polarfw.coding import Figures, LayeredCode
from polarfw.sets import bit_reversal, order_violations
from polarfw.typing import Floats, Mask


@attrs.frozen
class Given:
    """Which parameter gave the indices, and how they were read."""

    parameter: str
    bit_reversed: bool
    count_from: int | None

    def notes(self, unfrozen: Mask, errors: Floats) -> list[str]:
        """A note if another convention is far more like a polar design, or if this one is poor.

        A good design for any channel respects the universal partial order, and a misread one
        violates it. So a set that was made for another channel gets no note.
        """
        violations = order_violations(unfrozen)
        # The last k indices break no order, but are what a list of sorted error rates gives.
        if not violations and (unfrozen[:-1] > unfrozen[1:]).any():
            return []
        own = errors[unfrozen].sum()
        others = [
            (order_violations(mask), len(changes), errors[mask].sum(), changes)
            for mask, changes in self._other_conventions(unfrozen)
            if errors[mask].sum() <= own or mask.sum() != unfrozen.sum()
        ]
        if others:
            fewest, _, error_sum, changes = min(others)
            if 3 * fewest < violations:
                symptoms, settings = zip(*changes, strict=True)
                gain = ""
                if error_sum < own:
                    gain = f", where the error rates sum to {error_sum:.2g} and not {own:.2g}"
                return [
                    f"{self.parameter} looks as if it {' and '.join(symptoms)}: read that way it "
                    f"is a usual design{gain}; try {' and '.join(settings)}"
                ]
        least = np.sort(errors)[: unfrozen.sum()].sum()
        if own > max(10 * least, 0.01) or (violations and unfrozen[0]):
            return [
                f"{self.parameter} leaves poor indices unfrozen: their error rates sum to "
                f"{own:.2g}, and those of the best to {least:.2g}; check that it is meant for "
                f"n={len(unfrozen)}, and has neither lost a row nor gained one"
            ]
        return []

    def _other_conventions(self, unfrozen: Mask) -> Iterator[tuple[Mask, list[tuple[str, str]]]]:
        """The unfrozen set in each other convention, with each change's symptom and setting."""
        n, first, is_set = len(unfrozen), self.count_from or 0, self.parameter != "sequence"
        reversal = bit_reversal(n)
        written = unfrozen[reversal] if self.bit_reversed else unfrozen
        listed = ~written if self.parameter == "frozen" else written
        # A set can be moved by one only if that takes no member past the end.
        movable = is_set and not listed[-1 if first else 0]
        both = (False, True)
        for invert, shift, reverse in itertools.product(both, both if movable else [False], both):
            mask, changes = written, []
            if shift:
                mask = np.roll(mask, 1 if first else -1)
                changes.append((f"counted from {1 - first}", f"count_from={1 - first}"))
            if invert and is_set:
                other = "information" if self.parameter == "frozen" else "frozen"
                mask = ~mask
                changes.append((f"held the {other} set", f"{other}= in its place"))
            elif invert:  # the worst indices are the mirror images of the best
                mask = mask[::-1]
                changes.append(("ran the other way", _DIRECTIONS))
            if reverse:
                word = "false" if self.bit_reversed else "true"
                symptom = "were in natural order" if self.bit_reversed else "were bit-reversed"
                changes.append((symptom, f"bit_reversed={word}"))
            if changes:
                yield (mask[reversal] if reverse != self.bit_reversed else mask), changes


_DIRECTIONS = (
    "the ranking that it has (ranking=worst-first or ranking=best-first for indices, "
    "ranking=lowest-best or ranking=highest-best for scores)"
)


class HintedCode(LayeredCode):
    """A code on the user's own indices. Its notes rest on its sets, and so need no file."""

    def __init__(self, scheme: polarfw.LayeredScheme, sets: polarfw.Sets, given: Given) -> None:
        super().__init__(scheme, sets)
        self._given = given

    def assess(self) -> Figures:
        figures = super().assess()
        unfrozen = self.sets["x"].blocks[0].where(Role.MESSAGE, Role.CHECK)
        bob = self.receivers["bob"]
        notes = self._given.notes(unfrozen, self.profiles(bob, bob.readings[0])["x"].error.upper)
        return attrs.evolve(figures, notes=(*figures.notes, *notes))
