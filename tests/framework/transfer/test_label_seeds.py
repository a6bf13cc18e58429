"""The seeds in a file's label."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import polarfw
from polarfw.coding import HashedCode
from polarfw.files import DamagedError, decode_file, encode_file, plan_transfer, transmit_file

SMALL = "wiretap-hashed n=256 bob=bsc:0.001 eve=bsc:0.4"


@pytest.fixture
def sent(cli):
    """The label of a short file, whose bare samples are in y.npy."""
    cli(f"design {SMALL} --out code.json")
    Path("in.bin").write_bytes(b"a secret")
    printed = cli("encode code.json in.bin --out x.npy --label label.json").out
    assert "send the label only after the whole signal" in " ".join(printed.split())
    np.save("y.npy", np.load("x.npy"))
    return json.loads(Path("label.json").read_text())


@pytest.mark.parametrize("field", ["public_seed", "mask_seeds"])
def test_each_file_has_new_seeds_and_needs_them(sent, field):
    code = polarfw.load("code.json")
    assert (sent["format"], decode_file(code, "y.npy", "out", label="label.json")) == (3, [])
    other = json.loads(encode_file(code, "in.bin", "again.npy").line())
    Path("label.json").write_text(json.dumps({**sent, field: other[field]}))
    with pytest.raises(DamagedError):
        decode_file(code, "y.npy", "out", label="label.json")


@pytest.mark.parametrize(
    "change",
    [
        {"public_seed": None},
        {"public_seed": "AAAA"},
        {"public_seed": "no base64 é"},
        {"public_seed": 7},
        {"mask_seeds": {}},
        {"mask_seeds": {"w": "AAAA"}},
    ],
)
def test_a_damaged_seed_is_named(cli, sent, change):
    Path("label.json").write_text(json.dumps(sent | change))
    refusal = cli("decode code.json y.npy --label label.json --out out").refusal
    assert ("label.json" in refusal, "seed" in refusal) == (True, True)


@pytest.mark.slow
def test_a_label_of_long_frames_travels_with_its_signal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scheme = {"n": 256, "blocks": 1024, "bob": "bsc:0", "eve": "bec:0.9"}
    code = polarfw.design("wiretap-hashed", **scheme)
    Path("in.bin").write_bytes(b"a secret")
    assert len(encode_file(code, "in.bin", "x.npy").line()) > 1 << 16
    transmit_file(code, "x.npy", "y.npy")
    decode_file(code, "y.npy", "out")
    assert Path("out").read_bytes() == b"a secret"


def test_seeds_that_no_label_holds_are_refused(cli, sent, monkeypatch):
    monkeypatch.setattr("polarfw._transfer.sending.MAX_SEED_BYTES", 10)
    assert "a label holds 10" in cli("encode code.json in.bin --out new.npy").refusal


class ReleasedOverrides(HashedCode):
    def encode(self, messages, *, first_frame=0, key=None, state=None, rng=None):
        return super().encode(messages, first_frame=first_frame)

    def decode(self, receiver, y, *, first_frame=0, key=None, state=None, decoder="sc"):
        return super().decode(receiver, y, first_frame=first_frame)


def test_a_code_whose_own_methods_take_no_seed_sends_files_but_claims_no_bound(sent):
    usual = polarfw.load("code.json")
    code = ReleasedOverrides(usual.scheme, usual.sets)
    with pytest.warns(UserWarning, match="rests on a generator"):
        encode_file(code, "in.bin", "own.npy")
    transmit_file(code, "own.npy", "heard.npy", rng=1)
    decode_file(code, "heard.npy", "out")
    assert Path("out").read_bytes() == b"a secret"
    plan = plan_transfer(code, 8)
    assert (plan.leakage["eve"].kind, plan.advantage["eve"].kind) == ("estimate", "estimate")
    with pytest.raises(polarfw.InputError, match="takes no public seed"):
        decode_file(code, "x.npy", "out")


def test_the_stored_signal_of_format_3_decodes_and_mends(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(Path(__file__).parents[2] / "samples", ".", dirs_exist_ok=True)
    code, y = polarfw.load("code-hashed.json"), np.load("heard-3.npy")
    y[0] = 0
    np.save("bare.npy", y)
    for signal, label in (("heard-3.npy", None), ("bare.npy", "label-3.json")):
        lost = decode_file(code, signal, "out", label=label)
        assert (Path("out").read_bytes(), lost) == (b"polar\n", [0] * bool(label))
