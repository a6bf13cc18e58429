"""No output replaces an input, and pipes work."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import polarfw

KEYED = "wiretap n=512 bob=bsc:0.03 eve=bec:0.65 blocks=2 start=key leakage=1"


def write_files_of_every_kind(cli, rng):
    Path("table.csv").write_text("0.9,0.1\n0.1,0.9\n")
    Path("table.png").write_text("0.9,0.1\n0.1,0.9\n")
    Path("order.txt").write_text("0 1 2 4 3 5 6 7")
    Path("e.toml").write_text('scheme = "polar"\n[parameters]\nchannel = "table:table.csv"\n')
    Path("in.bin").write_bytes(b"some data")
    Path("key").write_bytes(rng.bytes(999))
    Path("fresh").write_bytes(rng.bytes(999))
    Path("link").symlink_to("table.csv")
    cli("run polar n=8 --frames 5 --out r.jsonl")
    cli(f"design {KEYED} --out code.json")
    cli("encode code.json in.bin --key key --label label.json --out x.npy")
    cli("transmit code.json x.npy --out y.npy")


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    return tmp_path_factory.mktemp("originals")


@pytest.fixture
def folder(cli, rng, originals):
    """Files of every kind, written once and then copied. Calling it gives their contents."""
    if any(originals.iterdir()):
        shutil.copytree(originals, Path(), symlinks=True, dirs_exist_ok=True)
    else:
        write_files_of_every_kind(cli, rng)
        shutil.copytree(Path(), originals, symlinks=True, dirs_exist_ok=True)
    return lambda: {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "line",
    [
        "design e.toml --out e.toml",
        "design e.toml --out table.csv",
        "design polar channel=table:table.csv --out ./link",
        "design polar n=8 k=4 sequence=order.txt --out order.txt",
        "design polar n=8 frozen=order.txt --out order.txt",
        "design polar --out p.png --plot p.png",
        "design polar --out r.jsonl",
        "design polar --out key",
        "design code.json eve=bec:0.7 --out code.json",
        "limits polar channel=table:table.png --plot table.png",
        "run polar --out p.svg --plot p.svg",
        "run code.json --out code.json",
        "export r.jsonl --out r.jsonl",
        "encode code.json in.bin --key key --out in.bin",
        "encode code.json in.bin --key key --out code.json",
        "encode code.json in.bin --key key --out key.used",
        "encode code.json in.bin --key fresh --out fresh.used",
        "encode code.json in.bin --key key --out new.npy --label in.bin",
        "encode code.json in.bin --key key --out new.npy --label new.npy",
        "transmit code.json x.npy bob=table:table.csv --out table.csv",
        "decode code.json y.npy --key key --like x.npy --out x.npy",
        "decode code.json y.npy --key key --label label.json --out label.json",
        "decode code.json y.npy --key key --out key.uses",
        "decode code.json y.npy --key key --out r.jsonl",
    ],
)
def test_an_output_that_would_lose_a_file_is_refused(cli, folder, line):
    before, outcome = folder(), cli(line)
    assert (outcome.status, "would be lost" in outcome.err, outcome.out) == (2, True, "")
    assert folder() == before


def test_saving_a_code_spares_results(folder):
    with pytest.raises(polarfw.InputError, match="holds results"):
        polarfw.design("polar", n=8).save("r.jsonl")


@pytest.mark.slow
@pytest.mark.parametrize(("source", "sink"), [("-", "-"), ("/dev/stdin", "/dev/stdout")])
def test_a_file_goes_through_pipes(cli, python, rng, source, sink):
    def piped(line, data=b""):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = python("-m", "polarfw", *line.split(), "--out", sink, **pipes)
        out, err = process.communicate(data, 120)
        assert process.returncode == 0, err
        return out

    Path("code.json").write_bytes(piped("design polar n=256 channel=bsc:0.01"))
    assert json.loads(Path("code.json").read_text())["scheme"] == "polar"
    data = carried = rng.bytes(5000)
    for command in ("encode", "transmit --seed 1", "decode"):
        carried = piped(f"{command} code.json {source}", carried)
    assert carried == data


@pytest.mark.slow
def test_a_redirected_descriptor_is_added_to_and_a_device_is_written(cli, python):
    cli("design polar n=256 channel=bsc:0 --out code.json")
    Path("log").write_text("data")
    assert cli("encode code.json log --out /dev/null").status == 0
    cli("encode code.json log --out x.npy")
    with Path("log").open("a") as log:
        line = "-m polarfw decode code.json x.npy --out /dev/stdout"
        assert python(*line.split(), stdout=log, stderr=subprocess.DEVNULL).wait(120) == 0
    assert Path("log").read_text() == "datadata"


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize(
    "line",
    [
        "encode plain.json in.bin --label label.json --out /dev/full",
        "encode plain.json in.bin --label /dev/full --out x.npy",
        "design polar n=8 --plot table.png --out /dev/full",
        "design polar n=8 --plot full.png --out plain.json",
    ],
)
def test_a_failed_output_is_named_and_the_other_is_not_written(cli, folder, line):
    cli("design polar n=256 --out plain.json")
    before = folder()
    Path("full.png").symlink_to("/dev/full")
    outcome = cli(line)
    Path("full.png").unlink()
    failed = next(word for word in line.split() if "full" in word)
    assert (outcome.status, f"cannot write {failed}: No space" in outcome.err) == (1, True)
    assert folder() == before


def test_a_name_that_promises_another_format_is_refused(cli, folder):
    before = folder()
    for line in (
        "encode code.json in.bin --key key --out tx.wav",
        "encode code.json in.bin --key key --out tx.CF32",
        "encode code.json in.bin --key key --out tx.npy --label tx.yaml",
        "encode code.json in.bin --key key --raw --out tx.csv",
        "transmit code.json x.npy --out rx.sigmf-data",
        "decode code.json y.npy --key key --raw --out bits.txt",
        "design polar --out code.mat",
        "run polar --out r.csv",
    ):
        outcome = cli(line)
        assert (outcome.status, "stands for" in outcome.err, outcome.out) == (2, True, ""), line
    assert folder() == before
    assert cli("transmit code.json x.npy --out rx.dat").status == 0
    assert cli("decode code.json rx.dat --key key --out song.wav").status == 0
    Path("r.jsonl").rename("r.csv")
    assert cli("run polar n=8 --frames 9 --out r.csv").status == 0


def test_a_writable_file_in_a_read_only_folder_is_refused_before_the_work(cli, folder, monkeypatch):
    before, usual = folder(), os.access
    shut = Path("../shut" + Path.cwd().name).resolve()
    shut.mkdir()
    # The superuser may write anywhere, so the system's answer is given here.
    monkeypatch.setattr(os, "access", lambda path, mode: path != shut and usual(path, mode))
    for line, name in (
        ("design polar --out", "c.json"),
        ("design polar --plot", "p.png"),
        ("run polar --out", "r.jsonl"),
        ("plot r.jsonl --out", "p.svg"),
        ("export r.jsonl --out", "t.csv"),
        ("encode code.json in.bin --key key --out", "x.npy"),
        ("encode code.json in.bin --key key --out new.npy --label", "l.json"),
        ("transmit code.json x.npy --out", "y.npy"),
        ("decode code.json y.npy --key fresh --out", "copy"),
    ):
        (shut / name).touch()
        (link := Path(f"to-{name}")).symlink_to(shut / name)
        for path in (shut / name, link):
            outcome = cli(line, path)
            assert (outcome.status, "is read-only" in outcome.err, outcome.out) == (2, True, "")
        link.unlink()
    assert folder() == before


def test_escapes_in_users_text_never_reach_the_terminal(cli):
    text = "a\x1b[2J\x9b1m\x7f\u202eb"
    Path("e.toml").write_text(
        f'scheme = "polar"\n[parameters]\nn = 8\n[[series]]\nlabel = {json.dumps(text)}\n'
        "[sweep]\nk = [2, 3]\n"
    )
    Path("t.csv").write_text(f"0.9,0.1\n0.1,{text}\n", "utf-8")
    Path("s.csv").write_text(f"0,1\n{text},3\n", "utf-8")
    for line in (
        "run e.toml --frames 2 --out r.jsonl",
        "export r.jsonl --out -",
        "design polar channel=table:t.csv",
        "design polar n=4 k=2 sequence=s.csv",
    ):
        outcome = cli(line)
        shown = outcome.out + outcome.err
        assert r"a\x1b" in shown, line
        assert not set(shown) & set("\x1b\x9b\x7f\u202e"), line
    cli("export r.jsonl --out r.csv")
    assert r"a\x1b[2J\x9b1m\x7f\u202eb" in Path("r.csv").read_text("utf-8")
