"""Sorting indices into the classes of a secrecy code: by budget, or by the papers' threshold.

`SecrecyClasses` defines the words *good*, *blind* and *free*.
"""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._base.errors import DesignError, InputError
from polarfw._design.layered import LayeredScheme
from polarfw._engine.uniform_bit_cost import MARGIN, UniformBitCost, usual_divergence
from polarfw._secrecy.chain import Opening, SecrecyClasses
from polarfw.core.cost_scale import any_estimated
from polarfw.core.profile import SAFETY, Profile, select_within_budget, weakest

DIVERGENCE_SHARE = 0.05
"""The share of the leakage budget that a shaped code spends on divergence from its law."""
SPEED_SHARE = 1e-3
"""The share of a budget that goes to indices which gain only speed by it."""


@attrs.frozen(eq=False, kw_only=True)
class LayerProfiles:
    """A coded variable as its receiver, its eavesdropper and its encoder see it."""

    reader: Profile
    eavesdropper: Profile
    prior: Profile | None
    """None where the variable is uniform."""
    recomputable: bool
    """Whether the receiver has the prior, and so can recompute shaped bits."""
    bit_cost: UniformBitCost


def receiver_profiles(scheme: LayeredScheme, layers: Iterable[str]) -> dict[str, Profile]:
    """Each layer's profile at its receiver. A layer needs one, and an eavesdropper too."""
    profiles: dict[str, Profile] = {}
    attacked: set[str] = set()
    for party in scheme.receivers():
        if party.eavesdrops:
            attacked.update(party.readings[-1].layers)
        else:
            for reading in party.readings:
                profiles.update(scheme.profiles(party.hears, reading))
    for name in layers:
        if name not in profiles or name not in attacked:
            missing = "a receiver" if name not in profiles else "a receiver with eavesdrops=True"
            raise InputError(f"layers() names {name!r}, so receivers() needs {missing} to read it")
    return profiles


def layer_profiles(scheme: LayeredScheme, layers: Iterable[str]) -> dict[str, LayerProfiles]:
    """All that the choice of classes needs to know of each layer."""
    readers = receiver_profiles(scheme, layers)
    eavesdroppers: dict[str, Profile] = {}
    known_before = {}
    for party in scheme.receivers():
        if party.eavesdrops:
            for name, profile in scheme.profiles(party.hears, party.readings[-1]).items():
                earlier = eavesdroppers.get(name)
                eavesdroppers[name] = profile if earlier is None else _stronger(earlier, profile)
        else:
            for reading in party.readings:
                known_before.update(dict.fromkeys(reading.layers, reading.given))
    found = {}
    for name in layers:
        prior = None if scheme.is_uniform(name) else scheme.prior_profile(name)
        parents = scheme.joint_law.variables[name].parents
        found[name] = LayerProfiles(
            reader=readers[name],
            eavesdropper=eavesdroppers[name],
            prior=prior,
            recomputable=prior is None or set(parents) <= set(known_before[name]),
            bit_cost=scheme.uniform_bit_cost(name),
        )
    return found


def good_and_free(
    layers: Sequence[LayerProfiles], *, fer: float, leakage: float, receivers: int, argmax: bool
) -> tuple[list[Mask], list[Mask]]:
    """The good indices of each layer and the free ones, within one block's shared budgets.

    The leakage figure of a shaped code assumes the ideal law, so the divergence from that law
    counts as leakage too.
    """
    cost = UniformBitCost.join([layer.bit_cost for layer in layers])
    readers = [layer.reader for layer in layers]
    errors = fer * MARGIN if cost.divergence.any() or any_estimated(readers) else fer
    goods = np.split(Profile.join(readers).decodable(errors), len(layers))
    needs_uniform = []
    for layer, good in zip(layers, goods, strict=True):
        blind = layer.eavesdropper.unknowable(leakage)
        if layer.recomputable and not argmax:
            # A blind index that is not good can be sampled instead, at no cost.
            needs_uniform.append((good & blind) | (~good & ~blind))
        else:
            needs_uniform.append(blind | ~good)
    wanted = np.concatenate(needs_uniform)
    failures = (fer - errors) / 2 / receivers
    divergence = min(DIVERGENCE_SHARE * leakage, usual_divergence(layers[0].reader.n))
    free = cost.affordable(0.0, failures, divergence, wanted)
    free |= cost.affordable(0.0, failures * SPEED_SHARE, divergence * SPEED_SHARE, ~wanted)
    return goods, np.split(free, len(layers))


def budget_classes(
    layers: Sequence[LayerProfiles],
    *,
    good: Sequence[Mask],
    free: Sequence[Mask],
    leakage: float,
    blocks: int,
    opening: Opening,
    argmax: bool,
) -> list[SecrecyClasses]:
    """The classes of the layers that one eavesdropper attacks, with the most blind indices.

    A blind index costs its capacity in every block. One that is neither blind nor good costs
    it once, in the first block, unless a key covers it there.
    """
    if any(layer.prior is not None for layer in layers):
        leakage *= 1 - DIVERGENCE_SHARE * (1 + SPEED_SHARE)
    unavoidable, blind_costs, may_be_blind, determined = 0.0, [], [], []
    for layer, is_good, is_free in zip(layers, good, free, strict=True):
        cost = layer.eavesdropper.capacity.upper
        is_determined = np.zeros(len(cost), np.bool_)
        if layer.prior is not None:
            cost = np.where(is_free, cost, np.maximum(cost - layer.prior.capacity.lower, 0))
            if argmax and layer.recomputable:
                # An index that the prior nearly determines hides nothing, so it can be public.
                is_determined = select_within_budget(
                    cost, SPEED_SHARE * leakage / blocks, layer.prior.error.upper < 1e-3
                )
        leaks_once = ~is_good & ~is_determined
        if opening == "key":
            leaks_once &= ~is_free
        elif opening == "block":
            leaks_once[:] = False
        unavoidable += float(cost[leaks_once].sum() + blocks * cost[is_determined].sum())
        blind_costs.append(cost * (blocks - leaks_once))
        may_be_blind.append(~is_determined & (is_free | (~is_good & layer.recomputable)))
        determined.append(is_determined)
    if unavoidable * SAFETY**2 > leakage:
        raise DesignError(
            f"the first block has bits that the receiver cannot decode and the eavesdropper "
            f"partly knows; made public, they leak up to {unavoidable:.3g} bits, "
            "which is over the leakage budget"
        )
    chosen = select_within_budget(
        np.concatenate(blind_costs), leakage - unavoidable * SAFETY**2, np.concatenate(may_be_blind)
    )
    blind = np.split(chosen, len(layers))
    return [
        _classes(layer, good[i], free[i], blind[i], determined[i], argmax)
        for i, layer in enumerate(layers)
    ]


def _classes(
    layer: LayerProfiles, good: Mask, free: Mask, blind: Mask, determined: Mask, argmax: bool
) -> SecrecyClasses:
    none = np.zeros_like(good)
    free = free & ~determined
    hiding = good & ~blind & ~determined
    exposed = ~good & ~blind & ~determined
    shaped = ~good & blind & ~free
    return SecrecyClasses(
        secret=good & blind,
        random=hiding if layer.prior is None else none,
        drawn=none if layer.prior is None else hiding,
        link=exposed & free,
        shaped_link=exposed & ~free,
        frozen=~good & blind & free,
        sampled=none if argmax else shaped,
        argmax=determined | shaped if argmax else determined,
    )


def public_classes(layer: LayerProfiles) -> SecrecyClasses:
    """The classes of a layer that has nothing to hide."""
    uniform = np.full(layer.reader.n, layer.prior is None)
    none = np.zeros_like(uniform)
    return SecrecyClasses(
        secret=none,
        random=none,
        drawn=none,
        link=none,
        shaped_link=none,
        frozen=uniform,
        sampled=~uniform,
        argmax=none,
    )


def threshold_for(readers: Sequence[Profile], errors: float) -> float:
    """The largest Bhattacharyya threshold whose indices' errors sum to at most `errors`."""
    joined = Profile.join(readers)
    z = joined.bhattacharyya.upper
    left_out = ~select_within_budget(joined.error.upper, errors, order=np.argsort(z, kind="stable"))
    return float(z[z < z[left_out].min(initial=0.5)].max(initial=0.0))


def threshold_classes(
    layer: LayerProfiles, delta: float, argmax: bool, marginal: Profile | None
) -> SecrecyClasses:
    """The sets of Wei and Ulukus, (36) and (60).

    `marginal` is the variable's profile given nothing, or None if it is then uniform.
    """
    none = np.zeros(layer.reader.n, np.bool_)
    high_entropy = ~none if marginal is None else marginal.bhattacharyya.lower >= 1 - delta
    good = layer.reader.bhattacharyya.upper <= delta
    known = layer.eavesdropper.bhattacharyya.upper <= delta
    forced = none
    if layer.prior is not None and not layer.recomputable:
        forced = layer.prior.bhattacharyya.upper <= delta
    return SecrecyClasses(
        secret=high_entropy & good & ~known & ~forced,
        random=high_entropy & good & known & ~forced,
        drawn=high_entropy & good & forced,
        link=high_entropy & ~good & known & ~forced,
        shaped_link=high_entropy & ~good & forced,
        frozen=high_entropy & ~good & ~known & ~forced,
        sampled=none if argmax else ~high_entropy,
        argmax=~high_entropy if argmax else none,
    )


def _stronger(one: Profile, other: Profile) -> Profile:
    """Two eavesdroppers of one variable: at each index, the one who learns more of it."""

    def least_she_learns() -> Floats:
        error = np.minimum(one.error.upper, other.error.upper)
        z = np.minimum(one.bhattacharyya.upper, other.bhattacharyya.upper)
        return np.array([error, z, np.maximum(one.capacity.lower, other.capacity.lower)])

    def most_she_learns() -> Floats:
        error = np.minimum(one.error.lower, other.error.lower)
        z = np.minimum(one.bhattacharyya.lower, other.bhattacharyya.lower)
        return np.array([error, z, np.maximum(one.capacity.upper, other.capacity.upper)])

    return Profile(
        one.n, weakest([one.kind, other.kind]), worse=least_she_learns, better=most_she_learns
    )
