"""Testing a channel's capabilities against its likelihoods and its tables."""

import math

import numpy as np

from polarfw._base.arrays import Array, Floats, llr_of
from polarfw._channels.finite import checked_table
from polarfw._channels.joint_tables import TABLE_SIZE
from polarfw._kit.outcomes import BreachError
from polarfw.core import specs
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.parties import Heard
from polarfw.core.protocols import Channel

_LLR_GRID = np.linspace(-12, 12, 49) + 0.0123
"""Where laws of the LLR are compared. The offset keeps clear of round values that have mass."""


def check_claims(channel: Channel, x: Array, y: Array, logs: Floats) -> None:
    """Raise `BreachError` for a false capability. `logs` are the likelihoods of `y`, from `x`."""
    offers = ChannelCapabilities.of(channel)
    odds = np.exp(logs - logs.max(axis=2, keepdims=True))
    quick = np.moveaxis(Heard(y).likelihoods(channel), 0, 2)
    if not np.allclose(quick / quick.max(axis=2, keepdims=True), odds, atol=1e-3):
        raise BreachError("`scaled_likelihoods` differs from `log_likelihoods`")
    if offers.never_erases and (odds.min(axis=2) == 1).mean() > 1e-4:
        raise BreachError("`never_erases` is set, but some outputs leave all inputs equally likely")
    if offers.remark is not None and not isinstance(offers.remark(0.5), str):
        raise BreachError("`remark` returns no text")
    if logs.shape[2] == 2:
        _check_binary(channel, x, y, llr_of(*np.moveaxis(logs, 2, 0)))
    _check_level_llr(offers, y, odds)
    _check_axes(channel)
    _check_degraded_forms(channel)


def _check_binary(channel: Channel, x: Array, y: Array, llr: Array) -> None:
    from scipy.special import ndtr

    offers = ChannelCapabilities.of(channel)
    if not np.allclose(np.tanh(Heard(y).llrs(channel)), np.tanh(llr), atol=1e-3):
        raise BreachError("`llr` differs from `log_likelihoods`")
    if offers.output_is_scaled_llr:
        scale = np.median(llr / y) if y.shape == llr.shape else 0
        if not (scale > 0 and np.allclose(llr, scale * y, rtol=1e-3)):
            raise BreachError("`output_is_scaled_llr` is set, but the LLR is no such multiple")
    of_zeros, mirrored = llr[x == 0], -llr[x == 1]
    # A sample's distribution function strays further with a chance under 1e-9 (the DKW inequality).
    slack = math.sqrt(11 / min(len(of_zeros), len(mirrored)))
    if offers.symmetric:
        gaps = _share_below(of_zeros, _LLR_GRID) - _share_below(mirrored, _LLR_GRID)
        if abs(gaps).max() > 2 * slack:
            raise BreachError("`symmetric` is set, but the LLRs of a 1 do not mirror those of a 0")
    # At a larger mean, the likelihoods may be clipped.
    if (mean := offers.llr_mean) is not None and min(mean, np.median(of_zeros)) < 1e6:
        deviations = np.linspace(-3, 3, 25)
        for own in (of_zeros, mirrored):
            shares = _share_below(own, mean + deviations * math.sqrt(2 * mean))
            if abs(shares - ndtr(deviations)).max() > slack:
                raise BreachError(f"`llr_mean` is {mean:.4g}, but the LLR has no such normal law")


def _share_below(sample: Array, values: Floats) -> Floats:
    return np.asarray(np.sort(sample).searchsorted(values) / len(sample))


def _check_level_llr(offers: ChannelCapabilities, y: Array, odds: Floats) -> None:
    """Try the lowest bit of the symbol's number in the natural order, with no bits known."""
    if offers.level_llr is None:
        return
    symbols = odds.shape[2]
    order = np.arange(symbols) if offers.natural_order is None else np.asarray(offers.natural_order)
    weights = np.zeros((2, 1, symbols))
    weights[np.arange(symbols) % 2, 0, order] = 1 / symbols
    if (found := offers.level_llr(y, weights, None)) is None:
        return
    zero, one = odds @ weights[0, 0], odds @ weights[1, 0]
    if np.shape(found) != zero.shape:
        raise BreachError(f"`level_llr` is shaped {np.shape(found)}, and not {zero.shape}")
    if not np.allclose(np.tanh(found / 2), (zero - one) / (zero + one), atol=1e-2):
        raise BreachError("`level_llr` differs from `log_likelihoods`")


def _check_axes(channel: Channel) -> None:
    """Two symbols that differ on one axis are as hard to tell apart as their inputs on that axis.

    The two tables of the channel, and those of the axis, each give an interval for that.
    """
    axes = ChannelCapabilities.of(channel).axes
    if axes is None:
        return
    low, high = _overlap_bounds(channel)
    for (axis, inputs), (_, others) in zip(axes, axes[::-1], strict=True):
        pairs = np.ix_(inputs, inputs)
        own_low, own_high = (bound[pairs] for bound in _overlap_bounds(axis))
        is_apart = (own_low > high + 1e-6) | (own_high < low - 1e-6)
        if (is_apart & np.equal.outer(others, others)).any():
            raise BreachError("one of `axes` is noisier or quieter than the channel on that axis")


def _check_degraded_forms(channel: Channel) -> None:
    """A channel that tells something is no degraded form of one that tells nothing."""
    is_degraded_form_of = ChannelCapabilities.of(channel).is_degraded_form_of
    if is_degraded_form_of is None:
        return
    useless = specs.channel(np.ones((math.prod(channel.inputs), 1)))
    if is_degraded_form_of(useless) and _overlap_bounds(channel)[1].min() < 1 - 1e-6:
        raise BreachError("`is_degraded_form_of` is true of a channel that tells nothing")


def _overlap_bounds(channel: Channel) -> tuple[Floats, Floats]:
    """A lower and an upper bound on the Bhattacharyya parameter of each pair of symbols."""
    better = np.sqrt(checked_table(channel, channel.upgraded(TABLE_SIZE)))
    worse = np.sqrt(checked_table(channel, channel.degraded(TABLE_SIZE)))
    return better @ better.T, worse @ worse.T
