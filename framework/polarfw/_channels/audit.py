"""Testing a channel's two tables against what it samples.

Every bound rests on them. Take two input symbols, and guess from the output which was sent. Through
a better channel the best guess is never wrong more often, whatever the prior (Blackwell). So that
chance must lie between those of the two tables. This can refute a table, but not prove it.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from polarfw._base.arrays import Array, Floats
from polarfw._channels.finite import checked_table
from polarfw.core.protocols import Channel

SAMPLES, MOST_PAIRS, BINS, TABLE_SIZE = 1 << 17, 28, 64, 4096
CHANCE = 1e-12
"""Of a false alarm, in each of some thousands of comparisons."""
_THRESHOLDS = np.array([0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8])[:, None] * [1, -1] + 1e-3


def table_faults(channel: Channel, sizes: Sequence[int] = (TABLE_SIZE,)) -> dict[str, str]:
    """What is wrong with "upgraded" and with "degraded", for those that the samples refute."""
    upgraded = [checked_table(channel, channel.upgraded(size)) for size in sizes]
    degraded = [checked_table(channel, channel.degraded(size)) for size in sizes]
    faults: dict[str, str] = {}
    rng = np.random.default_rng(0)
    pairs = list(itertools.combinations(range(math.prod(channel.inputs)), 2))
    for pair in (pairs[place] for place in sorted(rng.permutation(len(pairs))[:MOST_PAIRS])):
        own, *learnt = _scores(channel, pair, rng)
        for threshold in _THRESHOLDS.ravel():
            best = max(_least_risk(table[list(pair)], threshold) for table in upgraded)
            worst = min(_least_risk(table[list(pair)], threshold) for table in degraded)
            what = f"in telling the inputs {pair[0]} and {pair[1]} apart, the channel errs"
            risks = [_risk(scores, threshold) for scores in (own, *learnt)]
            if (most := min(high for _, high in risks)) < best:
                rates = _with_distinct_digits(
                    "at most {} of the time, and that table {}", most, best
                )
                cause = "`upgraded` is worse than the channel"
                faults.setdefault("upgraded", f"{cause}: {what} {rates}")
            if risks[0][0] > worst:
                rates = _with_distinct_digits(
                    "at least {} of the time, and that table {}", risks[0][0], worst
                )
                cause = "`degraded` is better than the channel, or `log_likelihoods` is wrong"
                faults.setdefault("degraded", f"{cause}: {what} {rates}")
            if best > worst * (1 + 1e-9) + 1e-12:
                rates = _with_distinct_digits(
                    "{} of the time by the one, and {} by the other", best, worst
                )
                faults.setdefault("order", f"`upgraded` is worse than `degraded`: {what} {rates}")
    if (order := faults.pop("order", None)) and not faults:
        return dict.fromkeys(("upgraded", "degraded"), order)
    return faults


def _with_distinct_digits(text: str, a: float, b: float) -> str:
    """The text with two numbers, in enough digits to tell them apart."""
    digits = next((d for d in range(4, 17) if f"{a:.{d}g}" != f"{b:.{d}g}"), 17)
    return text.format(f"{a:.{digits}g}", f"{b:.{digits}g}")


def _scores(channel: Channel, pair: tuple[int, int], rng: np.random.Generator) -> Iterator[Floats]:
    """LLRs in favour of the first symbol, a row for each symbol sent.

    The first are the channel's own. Those may be as false as its tables, so the others are learnt
    from further samples.
    """
    sent = np.repeat(np.array(pair, np.uint8)[:, None], SAMPLES, axis=1)
    y, training = channel.sample(sent, rng), channel.sample(sent, rng)
    first, second = np.moveaxis(channel.log_likelihoods(y)[..., list(pair)], -1, 0)
    with np.errstate(invalid="ignore"):
        yield np.where(first == second, 0, first - second)
    for part, examples in zip(_parts(y), _parts(training), strict=True):
        edges = np.unique(examples)
        if len(edges) > BINS:
            edges = np.quantile(examples, np.linspace(0, 1, BINS), method="nearest")
        counts = [
            np.bincount(edges.searchsorted(row), minlength=BINS + 1) + 0.5 for row in examples
        ]
        yield np.log(counts[0] / counts[1])[edges.searchsorted(part)]


def _parts(y: Array) -> Array:
    """The first few real numbers of each output."""
    values = np.asarray(y).reshape(2, SAMPLES, -1)
    if values.dtype.kind == "c":
        values = np.concatenate([values.real, values.imag], axis=2)
    return np.moveaxis(values[..., :4], -1, 0).astype(np.float64)


def _prior(threshold: float) -> Floats:
    return np.asarray(np.array([1, math.exp(threshold)]) / (1 + math.exp(threshold)))


def _least_risk(rows: Floats, threshold: float) -> float:
    return float((rows * _prior(threshold)[:, None]).min(axis=0).sum())


def _risk(scores: Floats, threshold: float) -> tuple[float, float]:
    """An interval for the chance of a wrong guess, under the prior that suits the threshold."""
    from scipy.special import betaincinv

    wrong = np.array([(scores[0] <= threshold).sum(), (scores[1] > threshold).sum()])
    low = np.where(wrong > 0, betaincinv(np.maximum(wrong, 1), SAMPLES - wrong + 1, CHANCE), 0)
    right = SAMPLES - wrong
    high = 1 - np.where(right > 0, betaincinv(np.maximum(right, 1), wrong + 1, CHANCE), 0)
    return float(low @ _prior(threshold)), float(high @ _prior(threshold))
