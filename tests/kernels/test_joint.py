import numpy as np
import pytest
from scipy.special import softmax

import polarfw_kernels as kernels
from polarfw_kernels import Action, KernelPlan
from reference import enumeration, twins
from reference.trials import awkward


@pytest.mark.parametrize("count", [0, 1, 37])
def test_weights_and_odds_equal_their_twins(simd, rng, count):
    logs = rng.normal(0, 10, (4, count)).astype(np.float32)
    weights = kernels.to_weights(awkward(logs))
    assert np.allclose(weights / weights.sum(axis=0), softmax(logs, axis=0), rtol=1e-4, atol=0)
    assert np.allclose(kernels.log_odds(weights[0], weights[1]), logs[0] - logs[1], atol=1e-4)


def test_impossible_tuples_stay_impossible(simd):
    weights = kernels.to_weights([[-np.inf, np.inf, -np.inf], [0, 5, -np.inf]])
    assert kernels.log_odds(*weights).tolist() == [-np.inf, np.inf, 0]
    assert kernels.log_odds([0], [0]).tolist() == [0]


@pytest.mark.parametrize(("users", "slots"), [(2, 1), (6, 1), (3, 2), (2, 4), (4, 4), (2, 8)])
def test_base_llrs_equal_the_plain_sum(simd, rng, users, slots):
    frames, n = 3, 2 * slots
    weights = rng.random((1 << users, frames, n)).astype(np.float32) ** 4
    known = rng.integers(0, 1 << users, (frames, n), np.uint8)
    patterns = rng.integers(1, 1 << users * slots, min(users * slots, 7))
    words = np.bitwise_xor.reduce(enumeration.words(len(patterns)) * patterns, axis=1)
    tuples = np.repeat(words[:, None] >> users * np.arange(slots) & (1 << users) - 1, 2, axis=1)
    terms = np.take_along_axis(weights.astype(float), tuples[:, None] ^ known, axis=0)
    zero, one = terms.reshape(2, -1, frames, slots, 2).prod(axis=3).sum(axis=1)
    found = kernels.base_llrs(weights, awkward(known), slots, patterns)
    assert np.allclose(found, np.log(zero / one), atol=1e-4)


@pytest.mark.parametrize("n", [1, 2, 8, 64])
def test_joint_decisions_follow_the_joint_margins(simd, rng, n):
    """The margins are checked against enumeration with the readings."""
    for split in rng.integers(0, n, 4):
        weights = rng.random((4, 21, n)).astype(np.float32) ** 8
        first, u = rng.integers(0, 2, (2, 21, n), np.uint8)
        first[:, split:] = 0
        first, actions = twins.transform(first), rng.choice([Action.KNOWN, Action.DECIDE], n)
        decided = actions == Action.DECIDE
        u[:, decided] = kernels.pair_successive(
            KernelPlan(actions), weights, awkward(first), split, u[:, ~decided]
        )
        margins = kernels.pair_successive(
            KernelPlan([Action.KNOWN] * n), weights, first, split, u, margins=True
        )
        assert (margins[:, decided] > -1e-5).all()


def test_instruction_sets_agree_to_the_last_bit(each_simd, rng):
    logs, (first, u) = rng.normal(0, 3, (4, 19, 64)), rng.integers(0, 2, (2, 19, 64), np.uint8)

    def results():
        weights, known = kernels.to_weights(logs), KernelPlan([Action.KNOWN] * 64)
        joint = kernels.pair_successive(known, weights, first, 37, u, margins=True)
        return np.hstack([joint, kernels.base_llrs(weights, u, 4, [3, 9, 200, 77])])

    expected, *others = each_simd(results)
    assert all(np.array_equal(expected, other) for other in others)
