"""Samples as a real receiver saves them: cut short, too long, or with holes."""

from pathlib import Path

import numpy as np
import pytest

import polarfw
from polarfw.files import DamagedError, decode_file, encode_file, transmit_file

DATA = np.random.default_rng(3).bytes(700)


@pytest.fixture
def send(cli):
    def through(scheme="polar", **parameters):
        usual = {"n": 256, "k": 160, "channel": "awgn:esn0=4"} if scheme == "polar" else {}
        code = polarfw.design(scheme, **{**usual, **parameters})
        code.save("code.json")
        Path("in").write_bytes(DATA)
        label = encode_file(code, dict.fromkeys(code.messages, "in"), "x.npy", label="l.json")
        transmit_file(code, "x.npy", "y.npy", rng=1)
        return code, label, np.load("y.npy")

    return through


def decode(cli, more=""):
    Path("out").unlink(missing_ok=True)
    outcome = cli(f"decode code.json own.npy --label l.json --out out {more}")
    assert Path("out").exists() == (outcome.status == 0)
    assert outcome.status or Path("out").read_bytes() == DATA
    return outcome


@pytest.mark.parametrize("k", [40, 160])
def test_as_many_missing_frames_as_parity_are_mended_and_no_more(cli, send, k):
    code, label, y = send(k=k)
    layout = label.layouts["w"]
    most = layout.parity * layout.frames
    for missing, lost in ((1, layout.frames), (most, most)):
        np.save("own.npy", y[:-missing])
        found = decode_file(code, "own.npy", "out", label="l.json")
        assert (found, Path("out").read_bytes()) == (list(range(len(y) - lost, len(y))), DATA)
    np.save("own.npy", y[: -most - 1])
    outcome = decode(cli)
    assert (outcome.status, f"lacks {256 * (most + 1)} samples" in outcome.err) == (2, True)


def test_a_capture_may_end_within_a_frame(cli, send):
    _, _, y = send()
    for samples in (y.ravel()[:-100], y.reshape(-1, 1)[:-100]):
        np.save("own.npy", samples)
        assert "made up for by the outer code: 1" in decode(cli).out
    whole = Path("y.npy").read_bytes()
    Path("own.npy").write_bytes(whole[: whole.rindex(b"\n{") - 101])
    assert decode(cli).status == 0
    assert "add --label" in cli("decode code.json own.npy --out out").err
    np.save("own.npy", np.asfortranarray(y))
    Path("own.npy").write_bytes(Path("own.npy").read_bytes()[:-101])
    assert "cut short" in decode(cli).err


def test_a_capture_that_starts_late_is_told_so(cli, send):
    code, _, y = send()
    np.save("own.npy", y[1:])
    with pytest.raises(DamagedError, match="If what it lacks is not its end"):
        decode_file(code, "own.npy", "out", label="l.json")


def test_missing_frames_spend_their_key_too(cli):
    keyed = "wiretap n=512 bob=bsc:0.03 eve=bec:0.65 blocks=2 start=key leakage=1"
    cli(f"design {keyed} --out code.json")
    Path("in").write_bytes(DATA)
    for name in ("alice", "bob"):
        Path(name).write_bytes(np.random.default_rng(1).bytes(20_000))
    cli("encode code.json in --key alice --label l.json --out x.npy")
    np.save("own.npy", np.load("x.npy")[:-1])
    assert decode(cli, "--key bob").status == 0
    assert Path("bob.used").read_text() == Path("alice.used").read_text()


@pytest.mark.parametrize("extra", [1, 256, 300])
def test_surplus_samples_are_counted(cli, send, extra):
    np.save("own.npy", np.append(send()[2], np.ones(extra)))
    outcome = decode(cli)
    assert (outcome.status, f"with {extra} samples too many" in outcome.err) == (2, True)
    assert "cut short" not in outcome.err


def test_a_transposed_capture_is_told_so(cli, send):
    np.save("own.npy", send()[2].T)
    assert "transpose it" in decode(cli).err


@pytest.mark.parametrize(
    ("channel", "flag"),
    [("awgn:esn0=4", ""), ("awgn:esn0=4", "--llr"), ("qam:16,esn0=18", ""), ("bsc:0.005", "")],
)
def test_a_nan_in_every_frame_loses_none(cli, send, rng, channel, flag):
    _, _, y = send(channel=channel)
    y = y * 1.0
    y[np.arange(len(y)), rng.integers(0, y.shape[1], len(y))] = np.nan
    np.save("own.npy", y)
    outcome = decode(cli, flag)
    assert (outcome.status, outcome.err.count("NaN"), "lost" in outcome.out) == (0, 1, False)
    y[2] = np.nan
    np.save("own.npy", y)
    assert "made up for by the outer code: 1" in decode(cli, flag).out


def test_a_torn_label_gives_way_to_a_whole_one_of_the_same_signal(cli, send):
    send()
    whole = Path("y.npy").read_bytes()
    for cut in (2, 60, len(whole) - whole.rindex(b"\n{") - 2):
        Path("own.npy").write_bytes(whole[:-cut])
        outcome = decode(cli)
        assert (outcome.status, "l.json is used" in outcome.err) == (0, True)
    Path("own.npy").write_bytes(whole[:-9])
    assert "add --label" in cli("decode code.json own.npy --out out").err
    send()
    assert "label of another signal" in decode(cli).err


def test_a_torn_label_still_tells_whose_channel_it_was(cli, send):
    code, _, _ = send("wiretap-hashed", n=1024)
    transmit_file(code, "x.npy", "z.npy", receiver="eve", rng=1)
    Path("own.npy").write_bytes(Path("z.npy").read_bytes()[:-9])
    assert decode(cli).err == decode(cli, "--receiver eve").err
    assert decode(cli).status == 1


def test_a_label_whose_format_was_saved_as_text_is_told_so(cli, send):
    np.save("own.npy", send()[2])
    Path("l.json").write_text(Path("l.json").read_text().replace('"format": 3', '"format": "3"'))
    assert '"3" in its place' in decode(cli).err
