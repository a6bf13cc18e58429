"""The random bits and seeds that the proofs of secrecy need are drawn anew for each frame."""

import os

import numpy as np
import pytest

import polarfw
from reference import twins

FRAMES = 200


def distinct(rows):
    return len(np.unique(rows, axis=0))


@pytest.fixture(scope="module")
def hashed():
    return polarfw.design("wiretap-hashed", n=256, bob="bsc:0.01", eve="bsc:0.3")


def sent_bits(code, name, frames, **options):
    """The bits of one set, read back from the codewords of messages that are all zeros."""
    zeros = np.zeros((frames, code.messages["w"].bits), np.uint8)
    u = twins.transform(code.encode({"w": zeros}, **options)["x"])
    return u[:, code.sets["x"].blocks[0][name].indices]


@pytest.mark.parametrize("seed", [None, 3])
def test_each_frame_of_a_hashed_code_has_its_own_random_bits(hashed, seed):
    noise = sent_bits(hashed, "random", FRAMES, rng=seed)
    assert distinct(noise) == FRAMES
    assert distinct(noise.T) == hashed.noise["w"]


def test_each_frame_of_a_hashed_code_has_its_own_matrix(monkeypatch, hashed):
    """Random bits of all zeros and of all ones differ by T times ones, whatever the public mask."""

    def sent(byte):
        monkeypatch.setattr(os, "urandom", lambda count: byte * count)
        return np.vstack([sent_bits(hashed, "message", 10, first_frame=k) for k in (0, 10)])

    assert distinct(sent(b"\x00") ^ sent(b"\xff")) == 20


def test_each_frame_of_an_enrolment_has_its_own_hash(rng):
    """Two copies of one reading give different keys only if their seeds differ."""
    code = polarfw.design("secret-key", n=512, bob="bsc:0.01", eve="bsc:0.3")
    readings = rng.integers(0, 2, (1, 512)).repeat(2, axis=0)
    with pytest.warns(UserWarning, match="enrol each source once"):
        keys, _ = code.enroll(readings, rng=3)
    assert distinct(keys) == 2
