"""Helpers that tests of many schemes share."""

import math

import numpy as np
from scipy import stats


class WeakCheckError(Exception):
    """A statistical check has so few samples that a bad code would pass it too."""


def inputs(code, frames, rng):
    """Random messages and keys."""
    sizes = code.messages.items()
    messages = {name: rng.integers(0, 2, (frames, m.bits), np.uint8) for name, m in sizes}
    keys = {name: rng.integers(0, 2, (frames, m.key_bits), np.uint8) for name, m in sizes}
    return messages, keys


def allowed_errors(frames, budget):
    """The count of frame errors that a true rate of `budget` keeps to 999 times in 1000."""
    return stats.binom.ppf(0.999, frames, budget)


def has_power(frames, budget):
    """Whether a code that errs three times as often as `budget` fails 99 times in 100."""
    return stats.binom.sf(allowed_errors(frames, budget), frames, min(3 * budget, 1)) >= 0.99


def errors_within_budget(errors, frames, budget):
    """Whether a count of frame errors agrees with a rate of at most `budget`."""
    if not has_power(frames, budget):
        raise WeakCheckError(
            f"{frames} frames cannot tell an error rate of {budget:.3g} from three times that; "
            f"run {math.ceil(15 / budget)} frames, or design a short code for a looser budget"
        )
    return errors <= allowed_errors(frames, budget)


def within_budget(result, budget):
    """Whether a simulation's frame errors agree with a rate of at most `budget`."""
    return errors_within_budget(result.errors, result.frames, budget)


def within_figures(result):
    """Whether each legitimate receiver's frame errors agree with its own figure."""
    figures = result.code.figures.fer
    assert figures, "the code has no figure for its error rate"
    return all(
        errors_within_budget(result.receivers[name].frame_errors, result.frames, figure.value)
        for name, figure in figures.items()
    )


def guesses(counts):
    """Whether a bit error rate is one half, within four deviations.

    With 25,000 bits, an eavesdropper who gets 52% of them right fails 99 times in 100.
    """
    if counts.bits < 25_000:
        raise WeakCheckError(f"{counts.bits} bits cannot tell 52% from a guess; send 25,000")
    return abs(counts.ber - 0.5) < 2 / np.sqrt(counts.bits)


def awkward(array):
    """The same values as a reversed, strided and read-only view."""
    holder = np.zeros((2 * array.shape[0], 3 * array.shape[1]), array.dtype)
    view = holder[::-2, ::3]
    view[...] = array
    view.flags.writeable = False
    return view
