"""The quick ways through successive cancellation decide as the plain one does."""

import numpy as np
import pytest
from scipy.stats import chisquare, kstest, norm

import polarfw
import polarfw_kernels as kernels
from polarfw_kernels import Action, KernelPlan, Screen
from reference import twins


def good_set(n):
    code = polarfw.design("polar", n=n, k=n // 2, channel="bec:0.4")
    unknown = code.sets["x"].blocks[0].where(polarfw.Role.MESSAGE)
    return unknown, KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN))


def sent(rng, frames, n, mean):
    inputs = rng.integers(0, 2, (frames, n), np.uint8)
    word = kernels.transform(inputs)
    llr = (1 - 2.0 * word) * rng.normal(mean, (2 * mean) ** 0.5, (frames, n))
    return inputs, word, llr.astype(np.float32)


@pytest.mark.slow
@pytest.mark.parametrize("n", [0, 256, 4096, 16384])
@pytest.mark.parametrize("rule", ["exact", "minsum", "bytes"])
@pytest.mark.parametrize("ties", [False, True])
def test_a_screen_passes_most_right_frames_and_no_wrong_one(simd, rng, n, rule, ties):
    n = n or kernels.shortest_screen(rule == "bytes")
    (unknown, schedule), (inputs, word, llr) = good_set(n), sent(rng, 203, n, 2.7)
    llr, known = llr.round() if ties else llr, inputs[:, ~unknown]
    if rule == "bytes":
        found = schedule.run_bytes(llr, known, scale=4)
    else:
        found = schedule.run(llr, known, exact=rule == "exact")
    wrong = (found != inputs[:, unknown]).any(axis=1)
    doubtful = Screen(schedule, rule == "exact", 0.25 * (rule == "bytes")).given(llr, word)
    assert wrong.any()
    assert not (wrong & ~doubtful).any()
    assert doubtful.mean() < wrong.mean() + 0.4


def test_drawn_frames_are_normal_and_the_same_on_every_instruction_set(each_simd, rng):
    seed, screen = rng.integers(0, 1 << 32, 64, np.uint32), Screen(good_set(256)[1], True)
    (doubtful, llr), *others = each_simd(lambda: screen.drawn(seed, 301, 2.0))
    for flags, own in others:  # wider vectors may leave more doubts
        assert np.array_equal(llr[flags[doubtful]], own[doubtful[flags]])
    assert 0 < doubtful.sum() < 301
    doubtful, llr = screen.drawn(seed, 301, 0.02)
    assert doubtful.all()
    assert kstest(llr.ravel(), norm(0.02, 0.2).cdf).pvalue > 1e-3


@pytest.mark.parametrize(("mean", "step"), [(0.02, 0.01), (0.3, 0.375), (0.5, 0.02)])
def test_drawn_steps_are_rounded_normal_values(each_simd, rng, mean, step):
    seed, screen = rng.integers(0, 1 << 32, 64, np.uint32), Screen(good_set(256)[1], False, step)
    (doubtful, llr), *others = each_simd(lambda: screen.drawn(seed, 8000, mean))
    assert doubtful.all()
    assert all(np.array_equal(llr, own) for _, own in others)
    edges = np.r_[-np.inf, np.arange(-62.5, -1), 0, np.arange(1.5, 63), np.inf] * step
    expected = np.diff(norm.cdf(edges, mean, (2 * mean) ** 0.5)) * llr.size
    counts, common = np.histogram(llr, edges)[0], expected > 5
    assert np.allclose(llr / step, np.rint(llr / step))
    assert counts[~common].sum() < 12 + 3 * expected[~common].sum()
    share = counts[common].sum() / expected[common].sum()
    assert chisquare(counts[common], expected[common] * share).pvalue > 1e-3


def test_the_law_of_steps_is_right_to_six_sigma():
    edges = kernels.screen._step_law(2.0, 0.25)[:126] / 2.0**48
    sigmas = (np.r_[np.arange(-62.5, -1), 0, 0, np.arange(1.5, 63)] * 0.25 - 2) / 2
    inside = abs(sigmas) < 6.2
    assert np.allclose(edges[inside], norm.cdf(sigmas[inside]), rtol=1e-4, atol=0)
    assert np.allclose(1 - edges[inside], norm.sf(sigmas[inside]), rtol=1e-4, atol=0)


@pytest.mark.parametrize("n", [512, 2048])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e30])
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("exact", [False, True])
def test_a_frame_is_decoded_alike_in_any_company(simd, rng, n, scale, systematic, exact):
    """One frame goes along the vectors, 16 across them, and 40 by the near rule first."""
    inputs, _, llr = sent(rng, 40, n, 2.4)
    llr[::3] = llr[::3].round()
    llr *= np.float32(scale)
    for unknown in (good_set(n)[0], rng.random(n) < 0.6):
        schedule = KernelPlan(np.where(unknown, Action.DECIDE, Action.KNOWN))
        options = {"exact": exact, "systematic": systematic}
        together = schedule.run(llr, inputs[:, ~unknown], **options)
        for rows in (slice(0, 1), slice(1, 2), slice(5, 21)):
            found = schedule.run(llr[rows], inputs[rows][:, ~unknown], **options)
            assert np.array_equal(found, together[rows])


def test_one_frame_equals_the_twin_and_refuses_nan(simd, rng):
    (unknown, schedule), (inputs, _, llr) = good_set(1024), sent(rng, 1, 1024, 1.5)
    actions = np.where(unknown, twins.DECIDE, twins.KNOWN)
    expected = twins.successive(llr, actions, inputs, twins.check_minsum)[0][:, unknown]
    assert np.array_equal(schedule.run(llr, inputs[:, ~unknown], exact=False), expected)
    llr[0, 777] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        schedule.run(llr, inputs[:, ~unknown])
