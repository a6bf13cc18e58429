"""No output replaces an input, and pipes work."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

import polarfw

KEYED = "wiretap n=512 bob=bsc:0.03 eve=bec:0.65 blocks=2 start=key leakage=1"


@pytest.fixture
def folder(cli, rng):
    """Files of every kind. Calling it gives their contents."""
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


def test_a_redirected_descriptor_is_added_to_and_a_device_is_written(cli, python):
    cli("design polar n=256 channel=bsc:0 --out code.json")
    Path("log").write_text("data")
    assert cli("encode code.json log --out /dev/null").status == 0
    cli("encode code.json log --out x.npy")
    with Path("log").open("a") as log:
        line = "-m polarfw decode code.json x.npy --out /dev/stdout"
        assert python(*line.split(), stdout=log, stderr=subprocess.DEVNULL).wait(120) == 0
    assert Path("log").read_text() == "datadata"


def test_a_hangup_leaves_no_draft(cli, python):
    cli("design polar n=256 channel=bsc:0 --out code.json")
    Path("in.bin").touch()
    script = "import signal, polarfw.__main__ as m; signal.signal(1, signal.SIG_DFL); m.main()"
    process = python("-c", script, "encode", "code.json", "in.bin", "--pad-to=1TB", "--out=x.npy")
    while not list(Path().glob(".*.part")):
        assert process.poll() is None
        time.sleep(0.005)
    os.kill(process.pid, signal.SIGHUP)
    assert process.wait(120) == 130
    assert sorted(path.name for path in Path().iterdir()) == ["code.json", "in.bin"]
