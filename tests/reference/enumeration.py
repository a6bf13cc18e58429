"""Exact figures of tiny codes, by listing every word."""

import functools

import numpy as np

from reference import twins


def words(length):
    """Every binary word, the first bit being most significant."""
    return (np.arange(1 << length)[:, None] >> np.arange(length)[::-1] & 1).astype(np.uint8)


def number(bits):
    return bits.astype(np.int64) @ (1 << np.arange(bits.shape[1])[::-1])


def entropy(p):
    p = p[p > 0]
    return float(-(p * np.log2(p)).sum())


def bit_figures(joint):
    """Error, Bhattacharyya and capacity of each bit of u, from P(u, y) shaped (2^n, outputs)."""
    rows, with_bit = [], entropy(joint)
    while len(joint) > 1:  # each round rates the last bit, and sums it out
        zero, one = joint[0::2], joint[1::2]
        joint = zero + one
        without_bit = entropy(joint)
        capacity = 1 - (with_bit - without_bit)
        rows.append([np.minimum(zero, one).sum(), 2 * np.sqrt(zero * one).sum(), capacity])
        with_bit = without_bit
    return np.array(rows[::-1]).T


def bit_channels(letter, n):
    """The same for n uses of the joint table P(x, y)."""
    joint = functools.reduce(np.kron, [np.asarray(letter)] * n)
    return bit_figures(joint[number(twins.transform(words(n)))])


def chain_law(chain, p1=0.5, dither=None):
    """For every input word of a chain: its probability, public part, message, and codeword.

    `dither` gives a uniform number for each publicly sampled position. Without it they are
    averaged over.
    """
    n, size = chain.n, chain.n * len(chain.blocks)
    u, block_words = words(size), words(n)
    ones = twins.transform(block_words).sum(axis=1)
    prior = p1**ones * (1 - p1) ** (n - ones)
    weight, public, message = np.ones(len(u)), [], []
    for b, block in enumerate(chain.blocks):
        for each in block.sets:
            for place, i in enumerate(each.indices):
                bit = u[:, b * n + i]
                pair = prior.reshape(1 << i, 2, -1).sum(axis=2)[number(u[:, b * n : b * n + i])]
                one = pair[:, 1] / pair.sum(axis=1)
                if each.role == "copy":
                    origin = chain.blocks[b + each.offset][each.source].indices[place]
                    difference = bit ^ u[:, (b + each.offset) * n + origin]
                    weight *= 0.5 if each.mask else difference == 0
                    public += [difference] * (each.mask == "public")
                elif each.role == "argmax":
                    weight *= bit == (one > 0.5 + 1e-12)
                elif each.role == "sampled" and dither is not None:
                    weight *= bit == (dither[b * n + i] < one)
                elif each.role in ("sampled", "drawn"):
                    weight *= np.where(bit, one, 1 - one)
                else:
                    weight *= bit == 0 if each.role == "fixed" else 0.5
                    public += [bit] * (each.role == "public")
                    message += [bit] * (each.role == "message" and each.mask != "key")
    labels = [number(np.array(bits).reshape(len(bits), len(u)).T) for bits in (public, message)]
    return weight, *labels, number(twins.transform(u.reshape(-1, n)).reshape(u.shape))


def information(weight, public, message, codeword, table, uses):
    """I(message; outputs | public), where each symbol of the codeword passes through `table`."""
    table = np.asarray(table, np.float64)

    def doubt(labels):
        total = 0.0
        for label in np.unique(labels[weight > 0]):
            own = labels == label
            law = np.bincount(codeword[own], weight[own], len(table) ** uses)
            mass = law.sum()
            for _ in range(uses):
                law = (law.reshape(len(table), -1).T @ table).ravel()
            total += mass * entropy(law / mass)
        return total

    return doubt(public) - doubt(public * (message.max() + 1) + message)


def leakage(chain, table, p1=0.5):
    """The exact leakage of a chain, averaged over a grid of dithers if it has any."""
    size = chain.n * len(chain.blocks)
    count = 32 if chain.count("sampled") else 1
    grid = np.tile((np.arange(count) + 0.5) / count, (size, 1))
    dithers = np.random.default_rng(0).permuted(grid, axis=1).T
    return np.mean([information(*chain_law(chain, p1, d), table, size) for d in dithers])
