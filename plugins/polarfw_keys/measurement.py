"""The noise, bias and correlation of real readings, and the parameters that they suggest."""

from collections.abc import Iterator, Sequence

import numpy as np

from polarfw import DesignError
from polarfw.typing import Array, Bits, Record
from polarfw_keys.correlation import strongest_correlation
from polarfw_keys.scheme import SecretKey
from polarfw_keys.suggestions import Suggestion, suggestions

ANOTHER_SOURCE = 0.35
"""Readings that differ in more than this share of their cells may not be of one source."""
CONFIDENCES = 0.999, 0.99, 0.95
"""A suggestion has the first of these that leaves a useful key."""
USEFUL_BITS, USEFUL_FER = 128, 1e-6
MAX_DESIGNED_CELLS = 1 << 17
"""Longer readings have narrow margins, and no code is designed to try their suggestion."""
MAX_TESTED_CELLS = 1 << 21
"""Only so many cells go through the health tests here, which bounds the memory."""


def measure_source(first: Bits, later: Sequence[Bits]) -> Record:
    """The figures of one source, from the reading to be enrolled and some later ones."""
    cells, ones = len(first), int(np.count_nonzero(first))
    counts = np.array([_pair_counts(first, ones, each) for each in later])
    zero_to_one, one_to_zero = counts[:, 0, 1], counts[:, 1, 0]
    noise = (zero_to_one + one_to_zero) / cells
    suggestion, advice = _choose_suggestion(counts, cells)
    correlation = strongest_correlation(first[None])
    notes = list(_noise_notes(float(noise.max())))
    tested = first[None, :MAX_TESTED_CELLS]
    scheme = SecretKey.create({"n": tested.size, "margin": 1, **suggestion.parameters()})
    fault = scheme.health_tests.fault(tested)
    if fault is not None:
        notes.append(
            f"the first reading fails a health test, and cannot be enrolled: {fault[1]}; leave "
            "out cells that are dead, written to or copied"
        )
    if correlation.is_significant:
        notes.append(
            f"{correlation}, but the proof assumes independent cells, so the leakage will be an "
            "estimate; ask for a short key with bits=, or give an entropy= that you can justify"
        )
    else:
        flips = strongest_correlation(first[None] ^ later[noise.argmax()])
        if flips.is_significant:
            notes.append(
                f"the flips of {flips}, but the proof assumes independent noise; allow for more "
                "noise than is suggested"
            )
    return {
        "readings": 1 + len(later),
        "cells": cells,
        "noise": float(noise.mean()),
        "worst_noise": float(noise.max()),
        "noise_of_zeros": float(zero_to_one.mean() / max(cells - ones, 1)),
        "noise_of_ones": float(one_to_zero.mean() / max(ones, 1)),
        "p1": ones / cells,
        "bias": ones / cells - 0.5,
        "correlation": correlation.value,
        "correlation_lag": correlation.lag,
        "correlation_by_chance": correlation.by_chance,
        "suggested": suggestion.parameters(),
        "confidence": suggestion.confidence,
        "notes": [*notes, *advice],
    }


def _pair_counts(first: Bits, ones: int, later: Bits) -> list[list[int]]:
    """How many cells are x in the first reading, and y in the later one."""
    zero_to_one, one_to_zero = (
        int(np.count_nonzero(flips)) for flips in (later > first, later < first)
    )
    return [[len(first) - ones - zero_to_one, zero_to_one], [one_to_zero, ones - one_to_zero]]


def _choose_suggestion(counts: Array, cells: int) -> tuple[Suggestion, list[str]]:
    """The most confident suggestion that leaves a useful key, or else the most confident.

    The list holds notes for the user.
    """
    safest, *others = (each for level in CONFIDENCES for each in suggestions(counts, level))
    if safest.rate > 0 and (cells > MAX_DESIGNED_CELLS or _is_useful(safest, cells)):
        return safest, []
    useful = f"key of {USEFUL_BITS} bits at fer={USEFUL_FER:g}"
    if cells > MAX_DESIGNED_CELLS or not _is_useful(others[-1], cells):
        return safest, [f"these readings are too short, biased or noisy for a {useful}"]
    found = next(each for each in others if each is others[-1] or _is_useful(each, cells))
    if found.confidence == safest.confidence:
        return found, []
    note = (
        f"the suggestion has a confidence of only {found.confidence:.0%}, since a wider margin "
        f"leaves no {useful}; a longer reading would be surer"
    )
    return found, [note]


def _is_useful(suggestion: Suggestion, cells: int) -> bool:
    scheme = SecretKey.create({"n": cells, "fer": USEFUL_FER, **suggestion.parameters()})
    try:
        return scheme.design().messages["key"].bits >= USEFUL_BITS
    except DesignError:
        return False


def _noise_notes(worst: float) -> Iterator[str]:
    if worst > ANOTHER_SOURCE:
        yield (
            f"a reading differs from the first in {worst:.0%} of its cells; is it another "
            "source's, or are its words in the other byte order?"
        )
    if worst == 0:
        yield "the readings are all the same; take each from a fresh start"
