import numpy as np
import pytest

import polarfw_kernels as kernels
from polarfw_kernels import Action, KernelPlan
from reference import enumeration, twins
from reference.trials import awkward

LENGTHS = [1, 2, 4, 8, 16, 32, 128]


def case(rng, frames, n, share):
    unknown = rng.random(n) < share
    known = rng.integers(0, 2, (frames, n), np.uint8)
    return unknown, np.where(unknown, Action.DECIDE, Action.KNOWN), known


def clear(leaves, where):
    """Frames with no decision so close that single and double precision may differ on it."""
    return (abs(leaves[:, where]) > 1e-4).all(axis=1)


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("share", [0, 0.5, 0.9, 1])
@pytest.mark.parametrize("ties", [False, True])
def test_minsum_equals_its_twin_bit_for_bit(simd, rng, n, share, ties):
    for frames in (0, 1, 5, 16, 37):
        unknown, actions, known = case(rng, frames, n, share)
        llr = rng.normal(0, 2, (frames, n)).astype(np.float32)
        llr = llr.round() if ties else llr
        expected = twins.successive(llr, actions, known, twins.check_minsum)[0][:, unknown]
        for view in (np.asarray, awkward):
            found = KernelPlan(actions).run(view(llr), view(known[:, ~unknown]), exact=False)
            assert np.array_equal(found, expected)


def test_rows_may_start_anywhere_in_a_cache_line(simd, rng):
    unknown, actions, known = case(rng, 19, 512, 0.5)
    llr, room = rng.normal(0, 2, (19, 512)).astype(np.float32), np.empty(20 * 512, np.float32)
    expected = twins.successive(llr, actions, known, twins.check_minsum)[0][:, unknown]
    for start in range(16):
        moved = room[start : start + llr.size].reshape(llr.shape)
        moved[:] = llr
        assert np.array_equal(
            KernelPlan(actions).run(moved, known[:, ~unknown], exact=False), expected
        )


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_exact_rule_equals_its_twin(simd, rng, n, share):
    unknown, actions, known = case(rng, 101, n, share)
    llr = rng.normal(0, 4 + n / 2, (101, n)).astype(np.float32)
    u, leaves = twins.successive(llr.astype(np.float64), actions, known)
    found, sure = KernelPlan(actions).run(awkward(llr), known[:, ~unknown]), clear(leaves, unknown)
    assert sure.mean() > 0.3
    assert np.array_equal(found[sure], u[sure][:, unknown])


@pytest.mark.parametrize("n", LENGTHS)
def test_shaped_bits_equal_their_twin(simd, rng, n):
    for _ in range(4):
        actions = rng.choice(list(Action), n)
        known = rng.integers(0, 2, (53, n), np.uint8)
        llr, prior = rng.normal(0, 4 + n / 2, (2, 53, n)).astype(np.float32)
        dither = rng.integers(0, 1 << 32, (53, n), np.uint32)
        u, leaves = twins.successive(
            llr.astype(float), actions, known, prior=prior.astype(float), dither=dither
        )
        open_ = actions != Action.KNOWN
        found = KernelPlan(actions).run(
            llr, known[:, ~open_], awkward(prior), awkward(dither[:, actions == Action.SAMPLE])
        )
        sure = clear(leaves, open_)
        assert sure.mean() > 0.5
        assert np.array_equal(found[sure], u[sure][:, open_])


def test_sampling_every_bit_gives_the_prior(simd, rng):
    frames, p1 = 40_000, np.array([0.1, 0.3, 0.5, 0.8])
    prior = np.broadcast_to(np.log((1 - p1) / p1), (frames, 4))
    dither = rng.integers(0, 1 << 32, (frames, 4), np.uint32)
    x = twins.transform(KernelPlan([Action.SAMPLE] * 4).run(None, None, prior, dither))
    expected = np.where(enumeration.words(4), p1, 1 - p1).prod(axis=1) * frames
    seen = np.bincount(enumeration.number(x), minlength=16)
    assert ((seen - expected) ** 2 / expected).sum() < 37.7  # chi-square, 15 degrees, 0.999


@pytest.mark.parametrize("n", LENGTHS)
def test_genie_margins_equal_their_twin(simd, rng, n):
    for frames in (0, 1, 21):
        u = rng.integers(0, 2, (frames, n), np.uint8)
        llr = rng.normal(0, 4, (frames, n)).astype(np.float32)
        leaves = twins.successive(llr.astype(float), [Action.KNOWN] * n, u)[1]
        found = kernels.genie_margins(awkward(llr), awkward(twins.transform(u)))
        assert np.allclose(found, leaves * (1 - 2.0 * u), rtol=1e-4, atol=1e-4)


def test_twin_gives_the_posteriors_of_enumeration(rng):
    llr, u = rng.normal(0, 2, (1, 8)), rng.integers(0, 2, (1, 8), np.uint8)
    leaves = twins.successive(llr, [Action.KNOWN] * 8, u)[1][0]
    words = enumeration.words(8)
    weights = np.exp(-(twins.transform(words) @ llr[0]))
    for i in range(8):
        past = (words[:, :i] == u[0, :i]).all(axis=1)
        zero, one = (weights[past & (words[:, i] == bit)].sum() for bit in (0, 1))
        assert leaves[i] == pytest.approx(np.log(zero / one))


def test_exact_rule_keeps_its_digits_at_every_scale(simd, rng):
    llr = (10.0 ** rng.uniform(-8, 8, (50_000, 2)) * rng.choice([-1, 1], (50_000, 2))).astype("f4")
    found = kernels.genie_margins(llr, np.zeros(llr.shape, np.uint8))[:, 0]
    assert np.allclose(found, twins.check_exact(*llr.astype(float).T), rtol=5e-6, atol=0)


def test_instruction_sets_agree_to_the_last_bit(each_simd, rng):
    llr, x = rng.normal(0.5, 1, (33, 1024)), rng.integers(0, 2, (33, 1024))
    first, *others = each_simd(lambda: kernels.genie_margins(llr, x))
    assert all(np.array_equal(first, other) for other in others)
    assert np.isfinite(first).all()


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("size", [np.inf, 3.4e38])
def test_the_largest_llrs_decode_at_length_65536(simd, rng, exact, size):
    unknown, actions, u = case(rng, 2, 1 << 16, 0.5)
    llr = np.float32(size) * (1 - 2 * twins.transform(u).astype(np.float32))
    assert np.array_equal(KernelPlan(actions).run(llr, u[:, ~unknown], exact=exact), u[:, unknown])
    assert np.isfinite(kernels.genie_margins(llr, u)).all()  # certainties that contradict


@pytest.mark.parametrize("place", [(0, 0), (16, 31), (19, 7)])
def test_nan_is_refused(simd, place):
    llr = np.ones((20, 32), np.float32)
    llr[place] = np.nan
    with pytest.raises(kernels.NotANumberError):
        KernelPlan([Action.KNOWN] * 32).run(llr)


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("share", [0.02, 0.5])
def test_flipped_decisions_equal_the_twins(simd, rng, n, share):
    unknown, actions, known = case(rng, 37, n, 0.6)
    llr = rng.normal(0, 2, (37, n)).astype(np.float32)
    flips = (rng.random((37, n)) < share).astype(np.uint8)
    expected = twins.successive(llr, actions, known, twins.check_minsum, flips=flips)[0]
    own = awkward(flips[:, unknown])
    found = KernelPlan(actions).run(llr, known[:, ~unknown], exact=False, flips=own)
    assert np.array_equal(found, expected[:, unknown])
