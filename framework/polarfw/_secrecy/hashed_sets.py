"""The sets of a hashed code: any code that suits the receivers, with enough random bits in it."""

from __future__ import annotations

import functools
from collections.abc import Collection, Mapping

import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import DesignError
from polarfw._design.layered import LayeredScheme
from polarfw._secrecy.hash_bound import noise_needed, overheard
from polarfw._secrecy.hashed_code import noise_of
from polarfw.core.chain import Chain, Partition, Sets
from polarfw.core.roles import IndexSet, Role

LEAST_LEAKAGE = 1e-30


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
    law, blocks = scheme.joint_law, getattr(scheme, "blocks", None) or 1
    sizes = {message: 1 for message in layers.values() if message not in idle}
    for party in (party for party in scheme.receivers() if party.eavesdrops):
        attacked = [message for message in party.messages if message in sizes]
        for message in attacked:
            own = tuple(name for name in layers if layers[name] == message)
            side = (party.hears, *(name for name in layers if name not in own))
            share, most = leakage / len(attacked), scheme.n * blocks * len(own)
            needed = law.memo(
                ("noise", own, side, scheme.rate_matching.name, most, blocks, share),
                functools.partial(noise_needed, overheard(scheme, own, side, blocks), share, most),
            )
            if needed > most and leakage < LEAST_LEAKAGE:
                raise DesignError(
                    f"no noise proves leakage={leakage:g} at this n; give 1e-30 or more"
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
    goods = {k: np.asarray(inner[k], np.intp)[: n * (layers[k] in noise)] for k in layers}
    rooms = {name: max(len(good) - crc, 0) for name, good in goods.items()}
    sets = {}
    for message in dict.fromkeys(layers.values()):
        own, total = [name for name in layers if layers[name] == message], noise.get(message, 0)
        room = np.tile([rooms[name] for name in own], blocks)
        if message in noise and room.sum() <= total:
            raise DesignError(
                f"no secret bit is left for {message}: its receiver decodes {room.sum()} bits "
                f"of a frame, and {total} of them must be random"
            )
        # Each block of each level takes its share of the random bits.
        counts = np.diff(room.cumsum() * total // max(room.sum(), 1), prepend=0).reshape(blocks, -1)
        for name, column in zip(own, counts.T.tolist(), strict=True):
            good = goods[name][: n * (rooms[name] > 0)]
            made = {count: _block(good, count, message, n) for count in set(column)}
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
