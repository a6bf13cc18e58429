import json
import shutil
import stat
from pathlib import Path

import click
import numpy as np
import pytest

import polarfw
from polarfw._params.registry import registry

SAMPLES = Path(__file__).parents[1] / "samples"


def reading(seed, noise=0.0, p1=0.5, cells=4096):
    bits = np.random.default_rng(seed).random(cells) < p1
    return np.packbits(bits ^ (np.random.default_rng(seed + 100).random(cells) < noise)).tobytes()


@pytest.fixture
def enrolled(cli):
    Path("first.bin").write_bytes(reading(1))
    outcome = cli("key enroll first.bin bob=bsc:0.05 fer=1e-6 --helper helper.json --out key")
    assert outcome.status == 0, outcome.err
    return Path("key").read_bytes()


def test_a_later_reading_gives_the_key_and_a_strangers_nothing(cli, enrolled):
    Path("later.bin").write_bytes(reading(1, 0.05))
    Path("other.bin").write_bytes(reading(2))
    assert cli("key reconstruct later.bin --helper helper.json --out again").status == 0
    assert Path("again").read_bytes() == enrolled
    assert len(enrolled) > 220
    assert {stat.S_IMODE(Path(name).stat().st_mode) for name in ("key", "again")} == {0o600}
    for out in ("none", "again"):
        outcome = cli(f"key reconstruct other.bin --helper helper.json --out {out}")
        assert (outcome.status, "does not fit" in outcome.err) == (1, True)
    assert not Path("none").exists()
    assert Path("again").read_bytes() == enrolled


def test_a_stored_helper_still_gives_its_key(cli):
    for name in ("helper-1.json", "reading-1.txt"):
        shutil.copy(SAMPLES / name, name)
    assert cli("key reconstruct reading-1.txt --helper helper-1.json --out key").status == 0
    assert Path("key").read_bytes().hex() == "56656bc86ee4fe550d0e5885ac0be812"


@pytest.mark.slow
def test_measure_finds_the_noise_and_bias_and_its_suggestion_works(cli):
    for name, noise in (("a", 0), ("b", 0.02)):
        Path(name).write_bytes(reading(3, noise, 0.4, 8000))
    found = cli("key measure a b --json").record
    assert (found["noise"], found["p1"]) == pytest.approx((0.02, 0.4), abs=0.015)
    assert not found["notes"]
    suggested = " ".join(f"{name}={value}" for name, value in found["suggested"].items())
    assert suggested in cli("key measure a b").out
    assert (
        "contradicts p1=0.5"
        in cli(f"key enroll a bob={found['suggested']['bob']} --helper h --out long").err
    )
    assert not cli(f"key enroll a {suggested} --helper h --out short").err
    assert Path("short").stat().st_size < Path("long").stat().st_size
    assert cli("key reconstruct b --helper h --out again").status == 0


def test_a_file_that_repeats_itself_gets_no_bound(cli):
    Path("twice").write_bytes(reading(1) + reading(1, 0.35))
    outcome = cli("key enroll twice --helper h --out k")
    assert ("cells 4096 apart" in outcome.err, "estimate" in outcome.out) == (True, True)


def test_measure_finds_a_correlation(cli):
    cells = np.unpackbits(np.frombuffer(reading(4), np.uint8))
    pairs = cells.reshape(-1, 2, 128)
    pairs[:, 1, ::2] = pairs[:, 0, ::2]
    np.save("both.npy", [cells, cells ^ (np.arange(4096) % 50 == 0)])
    found = cli("key measure both.npy --json").record
    assert (found["correlation_lag"], found["correlation"] > 0.15) == (128, True)
    assert "independent" in found["notes"][0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("reconstruct short.bin --helper helper.json --out new", "wrong length"),
        ("reconstruct first.bin --helper flipped.json --out new", "damaged"),
        ("reconstruct first.bin --helper cut.json --out new", "cut short"),
        ("reconstruct first.bin --helper future.json --out new", "upgrade polarfw"),
        ("reconstruct first.bin --helper helper.json --out helper.json", "also an input"),
        ("enroll first.bin n=5000 --helper h --out new", "wrong length"),
        ("enroll first.bin bob=bsc:0.45 --helper h --out new", "too poor"),
        ("enroll first.bin rounds=3 --helper h --out new", "one round"),
        ("enroll first.bin check=0 --helper h --out new", "wrong key"),
        ("enroll first.bin --helper new --out new", "two outputs"),
        ("enroll first.bin bob=bec:0.1 --helper h --out new", "just two outputs"),
        (
            "enroll first.bin bob=table:[[0.9,0.1,0],[0,0.1,0.9]] --helper h --out new",
            "two outputs",
        ),
        ("enroll first.bin entropy=0.9 bob_p1=0.4 --helper h --out new", "drop bob_p1"),
        ("enroll typo.txt --helper h --out new", "line 2: '4g'"),
        ("enroll rows.npy --helper h --out new", "--row 0 to 1"),
        ("measure first.bin", "two or more"),
        ("measure first.bin short.bin", "wrong length"),
    ],
)
def test_refusals_write_no_key(cli, enrolled, line, words):
    text = Path("helper.json").read_text()
    record = json.loads(text)
    Path("short.bin").write_bytes(reading(1)[:-1])
    Path("flipped.json").write_text(json.dumps({**record, "helper": record["helper"].swapcase()}))
    Path("future.json").write_text(json.dumps({**record, "format": 2}))
    Path("cut.json").write_text(text[:-300])
    Path("typo.txt").write_text("12 ab\n4g 00\n")
    np.save("rows.npy", np.ones((2, 64), np.uint8))
    outcome = cli(f"key {line}")
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
    assert not Path("new").exists()


def test_a_plugin_adds_a_command_and_a_broken_one_harms_no_other(cli, monkeypatch):
    @click.command()
    def greet():
        polarfw.commands.print_text("hello")

    hooks = {**registry().commands, "broken": lambda: ["greet"], "own": lambda: [greet]}
    monkeypatch.setattr(registry(), "commands", hooks)
    outcome = cli("greet")
    assert (outcome.status, outcome.out, "'broken' are broken" in outcome.err) == (
        0,
        "hello\n",
        True,
    )
    assert "key" in cli("--help").out


def test_a_helper_that_is_replaced_is_kept(cli, rng):
    for name in ("a", "b"):
        Path(f"{name}.bin").write_bytes(rng.bytes(256))
        outcome = cli(f"key enroll {name}.bin bits=64 --helper helper.json --out {name}.key")
    assert "kept as helper.json.1" in outcome.out
    assert cli("key reconstruct a.bin --helper helper.json.1 --out again.key").status == 0
    assert Path("again.key").read_bytes() == Path("a.key").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("enroll first.bin --helper key --out helper.json", "swapped"),
        ("enroll first.bin --helper key --out new", "swapped"),
        ("enroll first.bin --helper new.json --out helper.json", "swapped"),
        ("enroll first.bin --helper new --out new.json", "swapped"),
        ("reconstruct helper.json --helper first.bin --out new", "swapped"),
        ("reconstruct first.bin --helper helper.json --out copy", "is a helper file"),
        ("enroll first.bin --helper helper.json --out /dev/full", "/dev/full"),
        ("enroll first.bin --helper /dev/full --out key", "/dev/full"),
    ],
)
def test_a_command_that_fails_changes_no_file(cli, enrolled, line, words):
    if "/dev/full" in line and not Path("/dev/full").exists():
        pytest.skip("this system has no full device")
    shutil.copy("helper.json", "copy")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    outcome = cli(f"key {line}")
    assert (outcome.status > 0, words in outcome.err) == (True, True), outcome.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_each_command_says_how_it_read_each_file(cli, enrolled):
    Path("later.txt").write_text(reading(1, 0.03).hex(" "))
    for line in ("enroll later.txt --helper h", "reconstruct later.txt --helper helper.json"):
        assert "Read later.txt as " in cli(f"key {line} --out new").out
    how = cli("key measure first.bin later.txt --json").record["read"]
    assert ("raw" in how["first.bin"], "hex" in how["later.txt"]) == (True, True)


def test_format_and_column_reach_each_command(cli):
    for name, noise in (("a.csv", 0), ("b.csv", 0.02)):
        rows = (f"{byte ^ 85:02x},{byte:02x}" for byte in reading(1, noise))
        Path(name).write_text("\n".join(["other,value", *rows]))
    for line in (
        "measure a.csv b.csv",
        "enroll a.csv --helper h --out key",
        "reconstruct b.csv --helper h --out again",
    ):
        assert "--column" in cli(f"key {line}").err
        assert cli(f"key {line} --column value --format hex").status == 0
    assert Path("again").read_bytes() == Path("key").read_bytes()


def test_a_key_named_as_text_is_said_to_be_bytes(cli, enrolled):
    assert "plain bytes" in cli("key reconstruct first.bin --helper helper.json --out k.hex").err


def test_the_default_fer_comes_with_advice(cli, enrolled):
    assert "fer=1e-6" in cli("key enroll first.bin --helper h --out k").out
    assert "fer=1e-6" not in cli("key enroll first.bin fer=1e-3 --helper h --out k").out
