"""The NumPy twin of each kernel."""

import numpy as np

KNOWN, DECIDE, ARGMAX, SAMPLE = 1, 2, 4, 8


def generator_matrix(n):
    matrix = np.ones((1, 1), np.int64)
    while len(matrix) < n:
        matrix = np.kron(matrix, [[1, 0], [1, 1]])
    return matrix


def transform(u):
    x = np.array(u, np.uint8)
    half = 1
    while half < x.shape[1]:
        pairs = x.reshape(len(x), x.shape[1] // (2 * half), 2, half)
        pairs[:, :, 0] ^= pairs[:, :, 1]
        half *= 2
    return x


def check_minsum(a, b):
    return np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b))


def check_exact(a, b):
    low, high = np.minimum(abs(a), abs(b)), np.maximum(abs(a), abs(b))
    small = 2 * np.arctanh(np.tanh(np.minimum(low, 1) / 2) * np.tanh(high / 2))
    large = low + np.log1p(np.exp(-low - high)) - np.log1p(np.exp(low - high))
    return np.sign(a) * np.sign(b) * np.where(low < 1, small, large)


def successive(llr, actions, known, check=check_exact, prior=None, dither=None, flips=None):
    """The input bits, and the margin of each. `known`, `dither` and `flips` are (frames, n)."""
    u = np.zeros(llr.shape, np.uint8)
    leaves = np.zeros(llr.shape, llr.dtype)

    def node(llr, prior, first):
        half = llr.shape[1] // 2
        if half == 0:
            action = actions[first]
            leaves[:, first] = llr[:, 0] if action in (KNOWN, DECIDE) else prior[:, 0]
            if action == SAMPLE:
                tail = ((dither[:, first] & 0x7FFFFFFF) + 0.5) / 2**32
                leaves[:, first] -= np.where(dither[:, first] >> 31, -1, 1) * np.log(1 / tail - 1)
            u[:, first] = known[:, first] if action == KNOWN else leaves[:, first] < 0
            if flips is not None and action == DECIDE:
                u[:, first] ^= flips[:, first]
            return u[:, first : first + 1]
        shaped = prior is not None
        a, b = llr[:, :half], llr[:, half:]
        p, q = (prior[:, :half], prior[:, half:]) if shaped else (None, None)
        left = node(check(a, b), check_exact(p, q) if shaped else None, first)
        sign = 1 - 2 * left.astype(np.int8)
        right = node(b + sign * a, q + sign * p if shaped else None, first + half)
        return np.hstack([left ^ right, right])

    node(llr, prior, 0)
    return u, leaves


def uniform_words(seed, count):
    a, b, c, d = np.array(seed, np.uint32).reshape(4, 16)
    steps = []
    for _ in range(count // 16 + 1):
        total = a + d
        steps.append((total << 7 | total >> 25) + a)
        shifted = b << 9
        c, d = c ^ a, d ^ b
        b, a, c = b ^ c, a ^ d, c ^ shifted
        d = d << 11 | d >> 21
    return np.concatenate(steps)[:count]


def box_muller(first, second):
    radius = np.sqrt(-2 * np.log(((first >> 1) + ((second & 255) + 0.5) / 256) / 2**31))
    angle = ((second.view(np.int32) >> 10) + 0.5) * np.pi / 2**23
    cosine, sine = np.cos(angle) * np.where(second >> 9 & 1, -1, 1), np.sin(angle)
    return radius * np.where(second >> 8 & 1, [sine, cosine], [cosine, sine])


def normal(seed, count):
    words = uniform_words(seed, (count // 32 + 1) * 32).reshape(-1, 2, 16)
    return box_muller(words[:, 0], words[:, 1]).transpose(1, 0, 2).ravel()[:count]


def pick(table, symbols, draws):
    edges = np.rint(np.cumsum(table, axis=1)[:, :-1] * 2**31)
    return ((draws >> 1)[..., None] >= edges[symbols]).sum(axis=-1)


def pivot_columns(matrix):
    rows, pivots = np.array(matrix, np.uint8), []
    for column in range(rows.shape[1]):
        holders = np.flatnonzero(rows[:, column])
        if len(holders):
            rows[holders] ^= rows[holders[0]]
            pivots.append(column)
    return pivots


def bit_channels(weight, p, n, components, upgrade):
    """Tal and Vardy's greedy merges by Bhattacharyya loss, straight from their definitions."""

    def z(p):
        return 2 * np.sqrt(p * (1 - p))

    def reduced(w, p):
        p, places = np.unique(np.minimum(p, 1 - p).round(14), return_inverse=True)
        w = np.bincount(places, w)
        while len(p) > components:
            if upgrade:
                share = (p[1:-1] - p[:-2]) / (p[2:] - p[:-2])
                i = np.argmin(w[1:-1] * (z(p[1:-1]) - (1 - share) * z(p[:-2]) - share * z(p[2:])))
                w[[i, i + 2]] += w[i + 1] * np.array([1 - share[i], share[i]])
            else:
                total, wz = w[1:] + w[:-1], w * z(p)
                mean = (w[1:] * p[1:] + w[:-1] * p[:-1]) / total
                i = np.argmin(total * z(mean) - wz[1:] - wz[:-1])
                w[i], p[i] = total[i], mean[i]
            w, p = np.delete(w, i + 1), np.delete(p, i + 1)
        return w, p

    def walk(w, p, size):
        if size == 1:
            return [(w @ p, w @ z(p), 1 + w @ (p * np.log2(p) + (1 - p) * np.log2(1 - p)))]
        w, p = reduced(w, p)
        both, a, b = np.outer(w, w).ravel(), np.repeat(p, len(p)), np.tile(p, len(p))
        differ = a * (1 - b) + b * (1 - a)
        plus = np.concatenate([a * b / (1 - differ), np.minimum(a * (1 - b), b * (1 - a)) / differ])
        weights = np.concatenate([both * (1 - differ), both * differ])
        return walk(both, differ, size // 2) + walk(weights, plus, size // 2)

    return np.array(walk(np.array(weight), np.array(p), n)).T


def leaf_llr(llr, u, index, check):
    """The LLR of one input bit, for each row of earlier bits in `u`."""
    half = llr.shape[1] // 2
    if half == 0:
        return llr[:, 0]
    a, b = llr[:, :half], llr[:, half:]
    if index < half:
        return leaf_llr(check(a, b), u[:, :half], index, check)
    sign = 1 - 2.0 * transform(u[:, :half])
    return leaf_llr(b + sign * a, u[:, half:], index - half, check)


def listed(llr, known, unknown, paths, exact):
    """One frame, index by index, with every path's LLR computed from scratch."""
    n, u, metric = len(llr), known[None], np.zeros(1)
    check, cost = (check_exact, np.logaddexp) if exact else (check_minsum, np.maximum)
    for i in range(n):
        leaf = leaf_llr(np.tile(llr.astype(float), (len(u), 1)), u, i, check)
        if unknown[i]:
            u, metric, leaf = np.repeat(u, 2, axis=0), metric.repeat(2), leaf.repeat(2)
            u[:, i] = np.arange(len(u)) % 2
        metric = metric + cost(np.where(u[:, i], leaf, -leaf), 0)
        kept = np.argsort(metric)[:paths]
        u, metric = u[kept], metric[kept]
    return u[0]


def whole_steps(steps):
    """The nearest int8 values, where only 0 becomes 0."""
    return (np.sign(steps) * np.rint(abs(steps)).clip(1, 127)).astype(np.int8)


def successive_bytes(steps, unknown, known):
    """The codeword, from LLRs rounded and held within 63."""

    def node(llr, unknown):
        half = len(unknown) // 2
        if unknown.all() or not unknown.any():
            return ((llr < 0) & unknown).astype(np.uint8)
        a, b = llr[:, :half], llr[:, half:]
        left = node(check_minsum(a, b), unknown[:half])
        right = node(np.clip(b + np.where(left, -a, a), -63, 63), unknown[half:])
        return np.hstack([left ^ right, right])

    offset = transform(known * ~unknown)
    return node(np.clip(whole_steps(steps), -63, 63) * (1 - 2.0 * offset), unknown) ^ offset


def belief_propagation(llr, unknown, iterations, check):
    """One frame's input bits, with frozen zeros, by Arikan's update rules."""
    n = len(llr)
    stages = n.bit_length() - 1
    left, right = np.zeros((2, stages + 1, n), llr.dtype)
    left[-1], right[0] = llr, np.where(unknown, 0, 2.0**100)
    index = np.arange(n)
    pairs = [(index[index >> s & 1 == 0], index[index >> s & 1 == 1]) for s in range(stages)]
    for _ in range(iterations):
        for s, (i, j) in enumerate(pairs):
            right[s + 1, i] = check(right[s, i], right[s, j] + left[s + 1, j])
            right[s + 1, j] = check(right[s, i], left[s + 1, i]) + right[s, j]
        for s, (i, j) in reversed(list(enumerate(pairs))):
            left[s, i] = check(left[s + 1, i], left[s + 1, j] + right[s, j])
            left[s, j] = check(left[s + 1, i], right[s, i]) + left[s + 1, j]
        u, belief = (unknown & (left[0] < 0)).astype(np.uint8), left[-1] + right[-1]
        if np.array_equal(1 - 2.0 * transform(u[None])[0], np.sign(belief)):
            break
    return u
