"""Plain arrays at the command line: `--raw` and `--llr`."""

from pathlib import Path

import numpy as np
import pytest

import polarfw
from reference import twins


@pytest.mark.parametrize("kind", [bool, np.int64, ">f8"])
def test_arrays_go_through_as_the_textbook_has_them(cli, rng, kind):
    cli("design polar n=16 k=7 channel=awgn:ebn0=3 --out code.json")
    u = np.zeros((9, 16), np.uint8)
    u[:, polarfw.load("code.json").sets["x"].blocks[0].where("message")] = bits = rng.integers(
        0, 2, (9, 7)
    )
    np.save("bits.npy", bits.astype(kind))
    assert cli("encode code.json bits.npy --raw --out x.npy").status == 0
    assert np.array_equal(np.load("x.npy"), twins.transform(u))
    np.save("soft.npy", 2.5 - 5.0 * twins.transform(u))
    for flag in ("", "--llr"):
        assert cli(f"decode code.json soft.npy --raw {flag} --out back.npy").status == 0
        assert np.array_equal(np.load("back.npy"), bits)


def test_several_senders_and_frame_numbers(cli, rng):
    cli("design mac-bases n=128 channel=adder:variance=0 --out code.json")
    code = polarfw.load("code.json")
    messages = {name: rng.integers(0, 2, (5, m.bits)) for name, m in code.messages.items()}
    for name, bits in messages.items():
        np.save(name, bits)
    cli("encode code.json w1=w1.npy w2=w2.npy --raw --first-frame 1e3 --out x.npy")
    assert np.array_equal(np.load("x.npy")[..., 1], code.encode(messages, first_frame=1000)["x2"])
    cli("transmit code.json x.npy --out y.npy")
    for first, right in ((1000, True), (0, False)):
        cli(f"decode code.json y.npy --raw --message w2 --first-frame {first} --out back.npy")
        assert np.array_equal(np.load("back.npy"), messages["w2"]) == right


def test_frames_that_fail_the_crc_are_named(cli, rng):
    cli("design polar n=64 k=20 crc=16 channel=awgn:ebn0=3 --out code.json")
    np.save("llr.npy", np.vstack([np.ones(64), rng.normal(size=64)]))
    assert (
        "1 of 2 frames failed their CRC: [1]"
        in cli("decode code.json llr.npy --raw --llr --out o").err
    )


@pytest.mark.parametrize(
    ("array", "line", "words"),
    [
        (np.zeros((2, 5)), "encode", "in.npy has shape (2, 5), but w needs (2, 4)"),
        (np.full((2, 4), 2), "encode", "use only 0 and 1"),
        (np.zeros((2, 4)), "encode --pad-to 1kB", "no framing"),
        (np.zeros((2, 7)), "decode --llr", "must be (frames, 8)"),
        (np.full((2, 8), np.nan), "decode --llr", "NaN"),
        (np.eye(8, dtype=np.uint8), "decode --llr", "1 - 2"),
    ],
)
def test_bad_arrays_are_refused(cli, array, line, words):
    cli("design polar n=8 k=4 channel=awgn:ebn0=3 --out code.json")
    np.save("in.npy", array)
    outcome = cli(f"{line} code.json in.npy --raw --out new.npy")
    assert (outcome.status, Path("new.npy").exists()) == (2, False)
    assert words in outcome.err
