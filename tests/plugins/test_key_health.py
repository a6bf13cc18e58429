"""Readings that contradict their source are refused or doubted, and damaged helpers are noticed."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw import InputError
from polarfw_keys import correlation
from polarfw_keys.health import HealthTests
from reference import enumeration


def spoilt(kind, rng, n=2048, p1=0.5):
    cells = (rng.random(n) < p1).astype(np.uint8)
    if kind == "constant":
        cells[:] = 0
    elif kind == "dead end":
        cells[-96:] = 0
    elif kind == "stuck at one":
        cells[701:790] = 1
    elif kind == "nearly dead":
        cells[500:800] = np.arange(300) % 7 == rng.integers(0, 7, 300)
    elif kind == "copied":
        cells[1203:1303] = cells[40:140]
    elif kind == "inverted":
        cells[1203:1303] = 1 - cells[40:140]
    elif kind == "two captures":
        cells[1100:] = cells[:948] ^ (np.arange(948) % 19 == 0)
    elif kind == "filled":
        cells[512:768] = np.unpackbits(np.frombuffer(b"\xde\xad\xbe\xef" * 8, np.uint8))
    return cells


KINDS = {
    "constant": "cells 0 to 2047 are all 0",
    "dead end": "to 2047 are all 0",
    "stuck at one": "are all 1",
    "nearly dead": "are 0",
    "copied": "come again from cell 120",
    "inverted": "come again, inverted, from cell 120",
    "two captures": "cells 1100 apart agree 9",
    "filled": "come again from cell 54",
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("more", [{}, {"p1": 0.49}, {"entropy": 0.95}])
def test_the_library_refuses_a_spoilt_reading_among_good_ones(rng, kind, more):
    readings = [spoilt("healthy", rng), spoilt(kind, rng)]
    with pytest.raises(InputError, match=f"row 1 fails a health test: .*{KINDS[kind]}"):
        polarfw.design("secret-key", n=2048, **more).enroll(readings)
    with pytest.raises(InputError, match="health test"):
        polarfw.design("secret-key", n=2048, rounds=2, **more).alice(readings)


@pytest.mark.parametrize("kind", KINDS)
def test_a_refused_enrolment_changes_no_file(cli, rng, kind):
    np.packbits(spoilt("healthy", rng)).tofile("good.bin")
    np.packbits(spoilt(kind, rng)).tofile("bad.bin")
    assert cli("key enroll good.bin --helper h.json --out key").status == 0
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for outputs in ("--helper h.json --out key", "--helper new.json --out new"):
        outcome = cli(f"key enroll bad.bin --format raw {outputs}")
        assert (outcome.status, KINDS[kind] in outcome.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("p1", [0.02, 0.01])
def test_a_constant_reading_is_refused_however_biased_the_source(p1):
    code = polarfw.design("secret-key", n=2000, p1=p1, bob="bsc:0", check=8)
    assert code.scheme.health_tests.refusal >= (1 - p1) ** 2000
    for value in (0, 1):
        with pytest.raises(InputError, match="health test"):
            code.enroll(np.full((1, 2000), value))


@pytest.mark.parametrize(("p1", "allowed"), [(0.5, 0.3), (0.5, 0.02), (0.3, 0.3)])
def test_enumeration_finds_no_more_false_alarms_than_are_stated(p1, allowed):
    tests, words = HealthTests(12, (1 - p1, p1), allowed), enumeration.words(12)
    refused = np.array([tests.fault(word[None]) is not None for word in words])
    chance = np.where(words, p1, 1 - p1).prod(axis=1)[refused].sum()
    assert allowed / 40 < chance <= allowed


def test_long_readings_have_no_more_false_alarms_than_are_stated(rng):
    tests = HealthTests(600, (0.6, 0.4), 0.3)
    faults = [tests.fault((rng.random((1, 600)) < 0.4).view(np.uint8)) for _ in range(500)]
    assert 5 < 500 - faults.count(None) < 150
    ones = tests.window_cutoffs[1]
    assert stats.binom.sf(ones - 1, 256, 0.4) <= 0.3 / 8 / 345 < stats.binom.sf(ones - 2, 256, 0.4)


def test_the_copy_test_agrees_with_a_plain_search(rng):
    tests = HealthTests(200, (0.5, 0.5), 1e-3)
    length = tests.copy_cutoff
    for copied in range(length - 3, length + 3):
        cells = rng.integers(0, 2, 200, np.uint8)
        cells[117 : 117 + copied] = cells[9 : 9 + copied]
        blocks = [(cells[at : at + length] ^ cells[at]).tobytes() for at in range(201 - length)]
        assert (tests.fault(cells[None]) is not None) == (len(set(blocks)) < len(blocks))


@pytest.mark.parametrize("margin", [0, 2])
def test_the_leakage_figure_covers_the_readings_that_are_refused(monkeypatch, margin):
    """With frequent false alarms, enumeration shows what a refusal takes from the key."""
    monkeypatch.setattr("polarfw_keys.scheme.FALSE_ALARM_BITS", 1)
    monkeypatch.setattr("polarfw_keys.scheme.MAX_FALSE_ALARM_BITS", 1)
    code = polarfw.design("secret-key", n=8, bob="bsc:0", check=0, margin=margin)
    tests, own = code.scheme.health_tests, code.reconciler
    passed = np.array([x for x in enumeration.words(8) if tests.fault(x[None]) is None])
    seeds, leaks = enumeration.words(own.seed_bits[1])[::7] if margin else np.ones((1, 0), "u1"), []
    for seed in seeds:
        keys = own.keys(own.words(passed), np.tile(seed, (len(passed), 1)))
        law = np.bincount(enumeration.number(keys)) / len(passed)
        leaks.append(own.key_lengths[0] - enumeration.entropy(law))
    assert 0.01 < np.mean(leaks) <= code.figures.leakage["eve"].value


@pytest.mark.parametrize("leakage", [0.01, 1e-20, 1e-60])
def test_refusals_fit_in_any_leakage_budget_without_a_hash(rng, leakage):
    code = polarfw.design("secret-key", n=2048, leakage=leakage)
    chance = code.scheme.health_tests.false_alarm
    assert code.scheme.margin == 0
    assert -math.log1p(-chance) / math.log(2) < code.figures.leakage["eve"].value < leakage
    assert chance <= 2**-48


def test_a_dead_block_that_a_tiny_budget_lets_through_gets_no_bound(rng):
    code = polarfw.design("secret-key", n=2048, leakage=1e-60)
    assert code.figures_for([spoilt("dead end", rng)]).leakage["eve"].kind == "estimate"


@pytest.mark.slow
def test_a_weak_correlation_is_found_alike_by_measure_enroll_and_the_library(cli, rng):
    cells = rng.random((64, 512)) < 0.5
    cells[1:] = np.where(rng.random((63, 512)) < 0.035, cells[:-1], cells[1:])
    first = cells.reshape(1, -1)
    np.save("both.npy", [first[0], first[0] ^ (rng.random(32768) < 0.01)])
    assert "cells 512 apart" in cli("key measure both.npy").err
    outcome = cli("key enroll both.npy --row 0 bits=128 --helper h --out k --json")
    assert outcome.record["leakage"]["eve"]["kind"] == "estimate"
    with pytest.warns(UserWarning, match="cells 512 apart"):
        polarfw.design("secret-key", n=32768).enroll(first)


@pytest.mark.parametrize("p1", [0.02, 0.5])
def test_independent_cells_are_called_correlated_about_as_often_as_stated(rng, monkeypatch, p1):
    monkeypatch.setattr(correlation, "FALSE_ALARM", 0.1)
    found = [correlation.strongest_correlation(rng.random((1, 2000)) < p1) for _ in range(400)]
    assert 4 < sum(each.is_significant for each in found) < 60


def test_a_long_reading_is_tested_in_segments(rng, monkeypatch):
    monkeypatch.setattr(correlation, "SEGMENT", 1000)
    cells = rng.random(20_000) < 0.3
    cells[10_007::2] = cells[10_000:-7:2]
    found, parts = correlation.strongest_correlation(cells[None]), cells[:20_000].reshape(20, -1)
    expected = np.corrcoef(parts[:, :-7].ravel(), parts[:, 7:].ravel())[0, 1]
    assert (found.lag, found.value) == (7, pytest.approx(expected))


def test_less_bias_than_stated_is_warned_of_only_if_it_loses_the_key(rng):
    uniform = rng.integers(0, 2, (1, 8192))
    figures = polarfw.design("secret-key", n=8192, p1=0.4).figures_for(uniform)
    assert (figures.notes, figures.leakage["eve"].kind) == ((), "bound")
    assert figures.fer["bob"].kind == "estimate"
    code = polarfw.design("secret-key", n=8192, p1=0.9, bob="bsc:0.01", fer=0.1, bob_p1=0.98)
    with pytest.warns(UserWarning, match="may well miss the key"):
        code.enroll(rng.random((1, 8192)) < 0.9)


def test_frames_that_may_depend_on_each_other_are_warned_of(rng):
    readings = rng.integers(0, 2, (5, 1024))
    code = polarfw.design("secret-key", n=1024, entropy=0.8)
    code.enroll(readings[:1])
    with pytest.warns(UserWarning, match="for each frame given all the others"):
        code.enroll(readings)
    readings[4] = readings[2] ^ (rng.random(1024) < 0.1)
    with pytest.warns(UserWarning, match="rows 0 and 2 agree in"):
        polarfw.design("secret-key", n=1024).enroll(readings[2:])


def test_one_biased_row_does_not_hide_among_others(rng):
    readings = rng.random((64, 4096)) < np.where(np.arange(64) == 9, 0.58, 0.5)[:, None]
    with pytest.warns(UserWarning, match="of row 9's bits are ones"):
        polarfw.design("secret-key", n=4096).enroll(readings)


def test_a_bias_the_other_way_puts_the_error_figure_in_doubt(rng):
    code = polarfw.design("secret-key", n=4096, bob="bsc:0.08", p1=0.25, bob_p1=0.27)
    figures = code.figures_for(rng.random((1, 4096)) < 0.67)
    assert (figures.fer["bob"].kind, "may well miss" in figures.notes[0]) == ("estimate", True)


def test_measure_names_dead_cells(cli, rng):
    first = spoilt("dead end", rng)
    np.save("both.npy", [first, first ^ (rng.random(2048) < 0.02)])
    assert "to 2047 are all 0" in cli("key measure both.npy").err


def test_any_flipped_bit_of_a_helper_is_noticed(rng):
    code = polarfw.design("secret-key", n=256, bob="bsc:0.01", p1=0.45)
    reading = rng.random((1, 256)) < 0.45
    _, helper = code.enroll(reading)
    damaged = np.vstack([helper ^ np.eye(helper.size, dtype=np.uint8), 0 * helper, helper])
    found = code.reconstruct(reading.repeat(len(damaged), 0), damaged)
    assert np.flatnonzero(found.ok).tolist() == [len(damaged) - 1]


def test_a_helper_with_no_digest_is_read_unless_its_seed_is_wiped(rng):
    code = polarfw.design("secret-key", n=256, bob="bsc:0.01", p1=0.45)
    reading = rng.random((1, 256)) < 0.45
    key, helper = code.enroll(reading)
    both = helper[:, :-64].repeat(2, 0)
    both[1, -code.reconciler.seed_bits[1] :] = 0
    found = code.reconstruct(reading.repeat(2, 0), both)
    assert (found.ok.tolist(), found["key"][0].tolist()) == ([True, False], key[0].tolist())


def test_with_no_tag_a_damaged_helper_is_refused(rng):
    code, reading = polarfw.design("secret-key", n=256, check=0), rng.integers(0, 2, (1, 256))
    _, helper = code.enroll(reading)
    helper[0, 3] ^= 1
    with pytest.raises(InputError, match="row 0 of the helper is damaged"):
        code.reconstruct(reading, helper)
