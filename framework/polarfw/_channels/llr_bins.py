"""Shrinking the table of a bit by its LLR, so that it only gets worse or only gets better."""

import numpy as np

from polarfw._base.arrays import Floats


def llr_edges(count: int, reach: float) -> Floats:
    """An even number of edges from -reach to reach, closest near 0, and with none at 0."""
    half = np.sinh(np.linspace(1e-9, np.arcsinh(reach), max(count // 2, 2)))
    return np.concatenate([-half[::-1], half])


def at_edges(masses: Floats, edges: Floats) -> Floats:
    """Split each bin between two outputs whose LLRs are its edges. The result is an upgrade.

    `masses` is P(bit, bin), shaped (2, bins), with a bin beyond each of the outer edges too.
    Merging each pair of outputs gives the bins back, and any LLR within a bin is a mix of the pair.
    """
    from scipy.special import expit

    ends = np.concatenate([[-np.inf], edges, [np.inf]])
    low, high = ends[:-1], ends[1:]
    total, positive = masses.sum(axis=0), low >= 0
    # The rarer value of the bit has the digits.
    inner, outer = np.where(positive, [-low, -high], [high, low])
    rare = np.where(positive, masses[1], masses[0])
    span = total * (expit(inner) - expit(outer))
    share = np.divide(rare - total * expit(outer), span, out=np.zeros_like(span), where=span > 0)
    near = total * np.clip(share, 0, 1)
    weight = np.zeros(len(ends))
    weight[:-1] += np.where(positive, near, total - near)
    weight[1:] += np.where(positive, total - near, near)
    return np.array([weight * expit(ends), weight * expit(-ends)])


def shrunk(table: Floats, size: int, upgrade: bool) -> Floats:
    """P(bit, side) in about `size` columns. It is unchanged if it has no more distinct LLRs."""
    table = table[:, table.sum(axis=0) > 0]
    with np.errstate(divide="ignore"):
        llr = np.log(table[0]) - np.log(table[1])
    values, bins = np.unique(llr.round(12), return_inverse=True)
    if len(values) <= size:
        return np.array([np.bincount(bins, row) for row in table])
    edges = llr_edges(size, min(abs(llr[np.isfinite(llr)]).max() + 1e-6, 200))
    bins = edges.searchsorted(llr)
    masses = np.array([np.bincount(bins, row, len(edges) + 1) for row in table], np.float64)
    return at_edges(masses, edges) if upgrade else masses
