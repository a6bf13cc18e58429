"""The sets of a hashed code: any code that suits the receivers, with enough random bits in it."""

from __future__ import annotations

import functools
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import DesignError
from polarfw._design.layered import LayeredScheme
from polarfw._design.shaping import level_indices, message_sets
from polarfw._design.state_indices import indices_under_state
from polarfw._engine.steady_laws import frame_states
from polarfw._secrecy.hash_bound import frame_looks, member_bounds, noise_against
from polarfw._secrecy.hashed_code import noise_of
from polarfw._secrecy.index_classes import receiver_profiles
from polarfw.core.budget import LEAKAGE, OUTAGE, Budget
from polarfw.core.chain import Chain, Partition, Sets, crc_width
from polarfw.core.profile import Profile
from polarfw.core.roles import IndexSet, Role
from polarfw.core.scheme_capabilities import SchemeCapabilities

LEAST_BUDGET = 1e-30


def choose_hashed_sets(
    scheme: LayeredScheme, layers: Mapping[str, str], silent: Sequence[str] | None = None
) -> Sets:
    """The largest sets of a `HashedCode` within a scheme's budget, with room for its CRC.

    Args:
        scheme: A scheme whose layers are uniform and independent.
        layers: The message that each layer carries.
        silent: For a part of a longer frame, the messages that are not sent. Any other that has no
            room is then left out too, as long as one remains.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import choose_hashed_sets
        >>> sets = choose_hashed_sets(polarfw.scheme("wiretap", n=1024), {"v": "w"})
        >>> len(sets["v"].blocks[0]["random"])
        371
    """
    own = SchemeCapabilities.of(scheme)
    blocks, crc = own.blocks or 1, crc_width(own.crc_polynomial)
    readers = receiver_profiles(scheme, layers)
    unsent = list(silent or ())
    while True:
        noise = _noise_within(scheme, layers, own.budget, unsent)
        inner = _inner_indices(scheme, {k: readers[k] for k in layers if layers[k] in noise})
        room = {m: blocks * sum(len(inner[k]) for k in inner if layers[k] == m) for m in noise}
        too_small = [message for message in noise if room[message] <= noise[message]]
        if silent is None or not too_small or len(noise) == 1:
            break
        unsent.append(too_small[0])
    inner = {name: inner.get(name, np.zeros(0, np.intp)) for name in layers}
    try:
        return hashed_sets(inner, layers, noise, scheme.rate_matching.length, blocks, crc)
    except DesignError as error:
        if own.k is None or not own.k_counts_message_indices:
            raise
        least = sum(noise.values()) // blocks + 1
        raise DesignError(error.cause, advice=f"give k={least} or more") from None


def _inner_indices(scheme: LayeredScheme, readers: Mapping[str, Profile]) -> dict[str, Array]:
    """The indices of each layer that its receiver can decode, best first."""
    party = next(party for party in scheme.receivers() if not party.eavesdrops)
    if party.hears in frame_states(scheme.real_law):
        return indices_under_state(scheme, party)
    own = SchemeCapabilities.of(scheme)
    fer = own.budget.shared_among(own.blocks or 1).fer
    # The two ways differ only for an estimated profile, which the second gives a margin, and for
    # a level too small for the CRC, whose budget the first gives to the others. Both are released.
    if own.k_counts_message_indices or fer is None:
        return level_indices(readers, fer, own.k, crc_width(own.crc_polynomial))
    good = message_sets(readers, {name: scheme.uniform_bit_cost(name) for name in readers}, fer)
    return {name: each.ranking[good[name][each.ranking]] for name, each in readers.items()}


def noise_sizes(
    scheme: LayeredScheme, layers: Mapping[str, str], leakage: float, idle: Collection[str] = ()
) -> dict[str, int]:
    """How many random bits each message needs in a frame, against each of its eavesdroppers.

    Args:
        scheme: A scheme whose layers are uniform and independent.
        layers: The message that each layer carries.
        leakage: Each eavesdropper's budget, which the messages that she attacks share equally.
        idle: Messages that are not sent.

    Returns:
        The number of bits, by message.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import noise_sizes
        >>> noise_sizes(polarfw.scheme("wiretap", n=1024), {"v": "w"}, 0.01)
        {'w': 371}
    """
    return _noise_within(scheme, layers, Budget(secrecy={LEAKAGE: leakage}), idle)


def _noise_within(
    scheme: LayeredScheme, layers: Mapping[str, str], budget: Budget, unsent: Collection[str]
) -> dict[str, int]:
    """`noise_sizes`, for a budget in any measures."""
    blocks = SchemeCapabilities.of(scheme).blocks or 1
    sizes = {message: 1 for message in layers.values() if message not in unsent}
    for party in scheme.receivers():
        if not party.eavesdrops:
            continue
        attacked = [message for message in party.messages if message in sizes]
        for message in attacked:
            carriers = tuple(name for name in layers if layers[name] == message)
            known = (party.hears, *(name for name in layers if name not in carriers))
            bounds = member_bounds(scheme.joint_law, carriers, known, frame_looks(scheme, blocks))
            most = scheme.n * blocks * len(carriers)
            frame = (carriers, known, scheme.rate_matching.name, most, blocks)
            for measure, share in budget.shared_among(len(attacked)).secrecy.items():
                if measure is OUTAGE:  # no hash lowers it; it has set her channel in the law
                    continue
                needed = scheme.joint_law.memo(
                    ("noise", frame, measure.name, share),
                    functools.partial(noise_against, bounds, measure, share, most),
                )
                if needed > most and measure is LEAKAGE and budget.secrecy[measure] < LEAST_BUDGET:
                    raise DesignError(
                        f"no noise proves {measure.name}={budget.secrecy[measure]:g} at this n",
                        advice=f"give {LEAST_BUDGET:g} or more",
                    )
                sizes[message] = max(sizes[message], needed)
    return sizes


def hashed_sets(
    inner: Mapping[str, Array],
    layers: Mapping[str, str],
    noise: Mapping[str, int],
    n: int,
    blocks: int = 1,
    crc: int = 0,
) -> Sets:
    """The chains of a `HashedCode`, before any CRC.

    Args:
        inner: The indices of each layer that its receiver can decode, best first.
        layers: The message that each layer carries.
        noise: From `noise_sizes`. A layer whose message is not in it is all public.
        n: The number of indices in a block.
        blocks: The blocks of a frame, which share each message's hash.
        crc: The width of the CRC that is to come, for which each block keeps room.

    Returns:
        A chain for each layer.

    Example:
        >>> from polarfw.sets import hashed_sets
        >>> chain = hashed_sets({"x": [7, 6, 5, 3]}, {"x": "w"}, {"w": 3}, 8)["x"]
        >>> chain.blocks[0]["message"].indices.tolist()
        [3]
    """
    messages = list(dict.fromkeys(layers.values()))
    sets = {}
    for message in messages:
        names = [name for name in layers if layers[name] == message]
        usable = {name: np.asarray(inner[name], np.intp)[:n] for name in names}
        for name in names:
            if message not in noise or len(usable[name]) <= crc:
                usable[name] = usable[name][:0]
        room = np.tile([max(len(usable[name]) - crc, 0) for name in names], blocks)
        total = noise.get(message, 0)
        if message in noise and room.sum() <= total:
            whose = f" for {message}" if len(messages) > 1 else ""
            raise DesignError(
                f"no secret bit is left{whose}: the code has {room.sum()} bits, "
                f"and {total} must be random"
            )
        # Each block of each level takes its share of the random bits.
        counts = np.diff(room.cumsum() * total // max(room.sum(), 1), prepend=0).reshape(blocks, -1)
        for name, column in zip(names, counts.T.tolist(), strict=True):
            made = {count: _block(usable[name], count, message, n) for count in set(column)}
            sets[name] = Chain([made[count] for count in column])
    return {name: sets[name] for name in layers}


def _block(good: Array, noise: int, message: str, n: int) -> Partition:
    """The random bits take the best indices, which the eavesdropper would read first."""
    sets = [
        IndexSet("random", good[:noise], Role.MESSAGE, message=noise_of(message)),
        IndexSet("message", good[noise:], Role.MESSAGE, message=message, mask="public"),
        IndexSet("frozen", np.setdiff1d(np.arange(n), good), Role.PUBLIC),
    ]
    return Partition(n, sets)
