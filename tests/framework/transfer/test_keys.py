"""Pre-shared keys, and their misuses."""

import base64
import shutil
from pathlib import Path

import numpy as np
import pytest

import polarfw
from polarfw._transfer.keys import check_random

KEYED = "n=1024 blocks=2 start=key fer=1e-6 leakage=1"


@pytest.fixture
def send(cli, rng):
    """Alice and Bob each hold a copy of one key."""
    cli(f"design wiretap bob=bsc:0.03 eve=bec:0.65 {KEYED} --out code.json")
    Path("in.bin").write_bytes(b"secret")
    Path("alice").write_bytes(rng.bytes(4000))
    shutil.copy("alice", "bob")

    def encode(party):
        code = polarfw.load("code.json")
        label = polarfw.files.encode_file(code, "in.bin", f"{party}.npy", key=party)
        start = label.key_offsets["w"]
        return range(start, start + label.frames * -(-code.messages["w"].key_bits // 8))

    return encode


def test_each_transfer_takes_new_key_bytes(cli, send):
    first, second = send("alice"), send("alice")
    assert (first.start, first.stop) == (0, second.start)
    assert int(Path("alice.used").read_text()) == second.stop > second.start
    assert Path("alice.used").stat().st_mode & 0o777 == 0o600
    assert "needs a pre-shared key" in cli("decode code.json alice.npy --out o").err
    Path("in.bin").write_bytes(bytes(1_000_000))
    assert "unused bytes" in cli("encode code.json in.bin --out x.npy --key alice").err
    assert int(Path("alice.used").read_text()) == second.stop


def test_a_lost_or_stale_count_frees_no_bytes_but_a_new_key_starts_afresh(send, rng):
    first = send("alice")
    Path("alice.used").unlink()
    second = send("alice")
    Path("alice.used").write_text("3")
    assert (second.start, send("alice").start) == (first.stop, second.stop)
    Path("alice").write_bytes(rng.bytes(4000))
    Path("alice.used").unlink()
    assert send("alice").start == 0


def test_a_key_that_repeats_from_far_back_is_refused(cli, send, rng):
    Path("twice").write_bytes(rng.bytes(100_000) * 2)
    Path("twice.used").write_text("100000")
    assert "repeats itself" in cli("encode code.json in.bin --out x.npy --key twice").err


def test_a_second_name_for_a_key_is_warned_of_and_damage_points_to_the_key(cli, send):
    Path("link").hardlink_to("alice")
    Path("in.bin").write_bytes(bytes(3000))
    assert "hard link" in cli("encode code.json in.bin --out x.npy --key alice").err
    with Path("x.npy").open("r+b") as file:
        file.seek(1000)
        file.write(bytes(500_000))
    assert "A wrong key" in cli("decode code.json x.npy --key bob --out o").err


def test_a_reply_takes_later_bytes(cli, send):
    question = send("alice")
    for _ in range(2):
        assert cli("decode code.json alice.npy --key bob --out o").err == ""
    assert send("bob").start == question.stop
    assert cli("decode code.json bob.npy --key alice --out o").err == ""
    assert Path("o").read_bytes() == b"secret"


def test_messages_that_cross_are_warned_of(cli, send):
    assert send("alice") == send("bob")
    outcome = cli("decode code.json alice.npy --key bob --out o")
    assert (outcome.status, "served another transfer" in outcome.err) == (0, True)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda rng: bytes(5000), "all zeros"),
        (lambda rng: bytes(30) + rng.bytes(5000), "random bytes"),
        (lambda rng: b"\xff" * 5000, "pattern"),
        (lambda rng: rng.bytes(100) * 50, "pattern"),
        (lambda rng: bytes(range(256)), "pattern"),
        (lambda rng: rng.bytes(2500).hex().encode(), "text"),
        (lambda rng: base64.encodebytes(rng.bytes(2500)), "text"),
        (lambda rng: np.packbits(rng.random(40_000) < 0.43).tobytes(), "random bytes"),
    ],
)
def test_a_key_that_is_not_random_is_refused(cli, send, rng, make, words):
    Path("weak").write_bytes(make(rng))
    outcome = cli("encode code.json in.bin --out x.npy --key weak")
    assert (outcome.status, words in outcome.err) == (2, True)
    assert not Path("x.npy").exists()
    assert not Path("weak.used").exists()


def test_random_keys_of_any_length_pass(rng):
    for length in [*range(1, 200), 4096, 65536] * 10:
        assert check_random(rng.bytes(length), "a key") is None


def test_two_messages_need_two_keys(cli, rng):
    links = "rx1=bsc:0.03+bec:0.65 rx2=bec:0.65+bsc:0.03"
    cli(f"design ic-confidential {links} n=2048 blocks=2 start=key leakage=1 --out code.json")
    Path("in.bin").write_bytes(b"secret")
    Path("one").write_bytes(key := rng.bytes(4000))
    Path("copy").write_bytes(key)
    Path("tail").write_bytes(key[1000:])
    Path("two").write_bytes(rng.bytes(4000))
    line = "encode code.json w1=in.bin w2=in.bin --out x.npy --key w1=one --key w2="
    for name in ("one", "copy", "tail"):
        assert "the same key" in cli(line + name).err
    assert not Path("one.used").exists()
    assert cli(line + "two").status == 0
    assert cli("transmit code.json x.npy --receiver rx2 --out y.npy").status == 0
    assert cli("decode code.json y.npy --key two --out o").status == 0


def test_a_key_is_no_file_to_send(cli, send):
    assert "both a key and" in cli("encode code.json alice --key alice --out x.npy").err


def test_plain_arrays_spend_their_key_too(cli, send, rng):
    bits = rng.integers(0, 2, (3, polarfw.load("code.json").messages["w"].bits))
    np.save("bits.npy", bits)
    line = "encode code.json bits.npy --raw --key alice --out x.npy"
    assert cli(line).status == 0
    assert "--first-frame 3 or more" in cli(line).err
    assert cli(f"{line} --first-frame 3").status == 0
    assert cli("decode code.json x.npy --raw --key bob --first-frame 3 --out o.npy").status == 0
    assert np.array_equal(np.load("o.npy"), bits)
