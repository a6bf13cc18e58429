import numpy as np
import pytest

import polarfw_kernels as kernels
from polarfw_kernels import Action, KernelPlan
from reference import enumeration, twins
from reference.trials import awkward


def case(rng, frames, n, share, spread=3):
    unknown = rng.random(n) < share
    known = rng.integers(0, 2, (frames, n), np.uint8)
    llr = rng.normal(0, spread, (frames, n)).astype(np.float32)
    return unknown, KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN)), known, llr


@pytest.mark.parametrize("n", [1, 2, 8, 64, 256])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_list_of_one_is_successive_cancellation(simd, rng, n, share):
    for frames in (0, 1, 19):
        unknown, schedule, known, llr = case(rng, frames, n, share)
        found = kernels.list_decode(schedule, 1, awkward(llr), known[:, ~unknown], exact=False)
        assert np.array_equal(found, schedule.run(llr, known[:, ~unknown], exact=False))


@pytest.mark.parametrize(("n", "k"), [(2, 2), (8, 3), (16, 5), (64, 6), (128, 8)])
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("checked", [False, True])
def test_a_list_of_every_word_is_maximum_likelihood(simd, rng, n, k, exact, systematic, checked):
    unknown = np.isin(np.arange(n), rng.permutation(n)[:k])
    known, llr = rng.integers(0, 2, (11, n), np.uint8), rng.normal(0, 2, (11, n))
    u = np.repeat(known[:, None], 1 << k, axis=1)
    u[..., unknown] = enumeration.words(k)
    x = twins.transform(u.reshape(-1, n)).reshape(u.shape)
    shown, costs = (x if systematic else u)[..., unknown], (x * llr[:, None]).sum(axis=2)
    options = {"exact": exact, "systematic": systematic}
    if checked:
        checks = rng.integers(0, 4, k, np.uint32)
        sums = np.bitwise_xor.reduce(shown * checks, axis=2)
        options |= {"checks": checks, "targets": sums[:, -1]}
        costs[sums != sums[:, -1:]] = np.inf
    schedule = KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN))
    found = kernels.list_decode(schedule, 1 << k, llr, known[:, ~unknown], **options)
    assert np.array_equal(found, shown[np.arange(11), costs.argmin(axis=1)])


@pytest.mark.parametrize("paths", [2, 3, 8, 20, 32, 70, 300])
def test_pruning_equals_its_twin(each_simd, rng, paths):
    unknown, schedule, known, llr = case(rng, 9, 64, 0.6)
    expected = [twins.listed(*each, unknown, paths, False) for each in zip(llr, known, strict=True)]
    frozen = known[:, ~unknown]
    for found in each_simd(lambda: kernels.list_decode(schedule, paths, llr, frozen, exact=False)):
        assert np.array_equal(found, np.array(expected)[:, unknown])


@pytest.mark.parametrize("paths", [4, 8, 20])
@pytest.mark.parametrize("scale", [0.02, 1, 3, 8, 40])
def test_an_exact_list_equals_its_twin_on_odds_and_past_them(each_simd, rng, paths, scale):
    """The scales keep to LLRs, to odds, and change between the two inside the tree."""
    unknown = (np.arange(64) % 4 == 3) & (np.arange(64) > 8)  # no node is decided at once
    unknown[::8] |= np.arange(8) > 4
    known = rng.integers(0, 2, (8, 64), np.uint8)
    llr = scale * (1 - 2.0 * twins.transform(known)) * rng.normal(0.8, 1.6, known.shape)
    schedule = KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN))
    expected = [twins.listed(*each, unknown, paths, True) for each in zip(llr, known, strict=True)]
    for found in each_simd(lambda: kernels.list_decode(schedule, paths, llr, known[:, ~unknown])):
        assert np.array_equal(found, np.array(expected)[:, unknown])


@pytest.mark.parametrize("paths", [8, 32])
def test_an_exact_list_decodes_a_frame_alike_in_any_company(each_simd, rng, paths):
    unknown = np.array([i.bit_count() > 4 for i in range(512)])
    schedule = KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN))
    llr = rng.choice([1e-3, 1, 2, 30], (19, 1)) * rng.normal(2, 2.2, (19, 512)).round()
    alone = np.vstack([kernels.list_decode(schedule, paths, row[None]) for row in llr])
    assert alone.any()
    for found in each_simd(lambda: kernels.list_decode(schedule, paths, llr)):
        assert np.array_equal(found, alone)


@pytest.mark.parametrize("size", [1e30, np.inf])
@pytest.mark.parametrize("exact", [True, False])
def test_certainties_do_not_hide_the_cost_of_a_repetition(simd, rng, size, exact):
    unknown = np.isin(np.arange(32), [7, 15, 23, 30, 31])
    u = np.zeros((32, 32), np.uint8)
    u[:, unknown] = enumeration.words(5)
    words = twins.transform(u)
    sent = words[rng.integers(0, 32, 300)]
    llr, certain = rng.normal(0, 1, sent.shape), rng.random(sent.shape) < 0.15
    costs = ((words[:, None] != sent) & certain).sum(axis=2) * 1e6 + words @ (llr * ~certain).T
    llr[certain] = size * (1 - 2.0 * sent[certain])
    schedule = KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN))
    found = kernels.list_decode(schedule, 32, llr, exact=exact)
    assert np.array_equal(found, u[costs.argmin(axis=0)][:, unknown])


def test_eight_bit_decoding_keeps_the_sign_of_all_but_zero(simd):
    llr = np.resize(np.float32([-1e-30, 1e-30, -0.0, 0.0, -0.2, 0.2, -9]), (70, 128))
    found = KernelPlan([Action.DECIDE] * 128).run_bytes(llr, scale=1, systematic=True)
    assert np.array_equal(found, llr < 0)
    pairs = np.float32([[-0.0, 0], [0, -0.0], [1e-9, -1], [0, -1e-9]])
    found = KernelPlan([Action.KNOWN, Action.DECIDE]).run_bytes(pairs, scale=1)
    assert found.ravel().tolist() == [0, 0, 0, 1]


def test_a_full_list_finds_the_likeliest_shaped_word(simd, rng):
    actions = np.array([8, 1, 8, 2, 4, 2, 8, 2, 8, 2, 2, 8, 8, 4, 8, 8])
    known, decided = rng.integers(0, 2, (30, 16), np.uint8), actions == Action.DECIDE
    dither = rng.integers(0, 1 << 32, (30, 16), np.uint32)
    llr, prior = rng.normal(0, 3, (30, 16)), np.full((30, 16), 0.3) + rng.normal(0, 0.05, (30, 16))
    words = []
    for message in enumeration.words(5):
        known[:, decided] = message
        fixed = np.where(decided, Action.KNOWN, actions)
        words.append(twins.successive(llr, fixed, known, prior=prior, dither=dither)[0])
    costs = [(twins.transform(u) * llr).sum(axis=1) for u in words]
    best = np.array(words)[np.argmin(costs, axis=0), np.arange(30)]
    given = known[:, actions == Action.KNOWN], prior, dither[:, actions == Action.SAMPLE]
    found = kernels.list_decode(KernelPlan(actions), 32, llr + prior, *given)
    assert (found == best[:, actions != Action.KNOWN]).all(axis=1).mean() > 0.9


@pytest.mark.parametrize("paths", [4, 16, 32, 64, 700])
@pytest.mark.parametrize("exact", [True, False])
def test_instruction_sets_agree_even_on_ties_and_certainties(each_simd, rng, paths, exact):
    unknown, schedule, known, llr = case(rng, 21, 256, 0.5, spread=1)
    llr = np.where(abs(llr) > 2.8, llr * np.inf, llr.round())
    first, *others = each_simd(
        lambda: kernels.list_decode(schedule, paths, llr, known[:, ~unknown], exact=exact)
    )
    assert all(np.array_equal(first, other) for other in others)
    assert first.shape == (21, unknown.sum())


@pytest.mark.parametrize("n", [1, 2, 8, 32, 256])
@pytest.mark.parametrize("share", [0, 0.5, 1])
@pytest.mark.parametrize("systematic", [False, True])
def test_eight_bit_decoding_equals_its_twin(simd, rng, n, share, systematic):
    for frames in (0, 1, 17, 150):
        unknown, schedule, known, llr = case(rng, frames, n, share, spread=8)
        found = schedule.run_bytes(awkward(llr), known[:, ~unknown], scale=2, systematic=systematic)
        steps = awkward(twins.whole_steps(2 * llr))
        assert np.array_equal(
            found, schedule.run_bytes(steps, known[:, ~unknown], scale=1, systematic=systematic)
        )
        x = twins.successive_bytes(2 * llr, unknown, known)
        assert np.array_equal(found, (x if systematic else twins.transform(x))[:, unknown])


def test_eight_bit_decoding_equals_its_twin_over_several_stripes(simd, rng):
    unknown, schedule, known, llr = case(rng, 70, 4096, 0.5, spread=30)
    expected = twins.transform(twins.successive_bytes(llr, unknown, known))[:, unknown]
    for given in (llr, twins.whole_steps(llr)):
        assert np.array_equal(schedule.run_bytes(given, known[:, ~unknown], scale=1), expected)


def test_eight_bit_decoding_takes_infinities_but_not_nan(simd):
    schedule, llr = KernelPlan([Action.DECIDE] * 32), np.full((70, 32), -np.inf, np.float32)
    assert schedule.run_bytes(llr, scale=2, systematic=True).all()
    llr[66, 20] = np.nan
    with pytest.raises(kernels.NotANumberError):
        schedule.run_bytes(llr, scale=2)
