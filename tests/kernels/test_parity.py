import numpy as np
import pytest

import polarfw_kernels as kernels
from polarfw_kernels import Action, KernelPlan, Precoder
from reference import enumeration, twins


def random_precoder(rng, n):
    """A precoder, and its matrix: u = v T."""
    slots = np.where(rng.random(n) < 0.6, rng.choice([0, 1, 7, 31], n), -1)
    feeds = rng.integers(0, 1 << 32, n) * (rng.random(n) < 0.7)
    matrix = np.eye(n, dtype=np.uint8)
    for source in range(n):
        for slot in np.flatnonzero(feeds[source] >> np.arange(32) & 1):
            matrix[source, source + 1 + np.flatnonzero(slots[source + 1 :] == slot)[:1]] = 1
    return Precoder(slots, feeds), matrix


def planned(unknown, precoder):
    return KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN), precoder)


@pytest.mark.parametrize("n", [1, 4, 64, 256])
def test_precoding_is_its_matrix(simd, rng, n):
    precoder, matrix = random_precoder(rng, n)
    v = rng.integers(0, 2, (37, n), np.uint8)
    assert np.array_equal(precoder.apply(v), v.astype(int) @ matrix % 2)


@pytest.mark.slow
@pytest.mark.parametrize("n", [2, 16, 128])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.95])
def test_successive_cancellation_follows_the_parities(simd, rng, n, share):
    (precoder, matrix), unknown = random_precoder(rng, n), rng.random(n) < share
    v, llr = rng.integers(0, 2, (19, n), np.uint8) * ~unknown, rng.normal(0, 3, (19, n))
    llr, schedule = llr.astype(np.float32), planned(unknown, precoder)
    found = schedule.run(llr, v[:, ~unknown], exact=False)
    listed = kernels.list_decode(schedule, 1, llr, v[:, ~unknown], exact=False)
    for index in np.flatnonzero(unknown):
        u = v.astype(int) @ matrix % 2
        leaf = twins.successive(llr, [1] * n, u, twins.check_minsum)[1][:, index]
        v[:, index] = (leaf < 0) ^ u[:, index]
    assert np.array_equal(found, v[:, unknown])
    assert np.array_equal(listed, v[:, unknown])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "k"), [(4, 2), (16, 3), (32, 4), (64, 5), (256, 7), (128, 9), (128, 12)]
)
@pytest.mark.parametrize("checked", [False, True])
def test_a_list_of_every_precoded_word_is_maximum_likelihood(simd, rng, n, k, checked):
    precoder, matrix = random_precoder(rng, n)
    unknown = np.isin(np.arange(n), rng.permutation(n)[:k])
    known, llr = rng.integers(0, 2, (5, n)) * ~unknown, rng.normal(0, 2, (5, n))
    words, rows = enumeration.words(k), matrix @ twins.generator_matrix(n) % 2
    x = (known @ rows)[:, None] + words @ rows[unknown]
    costs, options = (x % 2 * llr[:, None]).sum(axis=2), {}
    if checked:
        checks = rng.integers(0, 4, k, np.uint32)
        sums = np.bitwise_xor.reduce(words * checks, axis=1)
        options = {"checks": checks, "targets": sums[-1:].repeat(5)}
        costs[:, sums != sums[-1]] = np.inf
    schedule = planned(unknown, precoder)
    found = kernels.list_decode(schedule, 1 << k, llr, known[:, ~unknown], **options)
    assert np.array_equal(found, words[costs.argmin(axis=1)])


@pytest.mark.parametrize("paths", [1, 3, 8, 24, 100])
def test_a_stage_keeps_the_paths_of_a_plain_list(simd, rng, paths):
    unknown, width = rng.random(64) < 0.6, kernels.list_width(paths)
    schedule = planned(unknown, random_precoder(rng, 64)[0])
    llr, known = rng.normal(0, 2, (7, 64)), rng.integers(0, 2, (7, (~unknown).sum()))
    start = np.where(np.arange(7 * width) % width, np.inf, 0)
    bits, origins, metrics = kernels.list_stage(
        schedule, paths, start, llr.repeat(width, axis=0), known.repeat(width, axis=0)
    )
    assert (np.isfinite(metrics).reshape(7, width).sum(axis=1) == paths).all()
    assert (origins[np.isfinite(metrics)] % width == 0).all()
    best = metrics.reshape(7, width).argmin(axis=1) + np.arange(7) * width
    assert np.array_equal(bits[best], kernels.list_decode(schedule, paths, llr, known))
