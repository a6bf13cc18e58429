import contextlib
import os
import pty
import subprocess
import sys

import pytest

import polarfw_kernels
from reference.trials import errors_within_budget

PROGRAM = [sys.executable, "-m", "polarfw"]


def test_list_and_show(cli):
    listing = cli("list --json").record
    assert {"polar", "wiretap"} <= {scheme["name"] for scheme in listing["schemes"]}
    assert {"bsc", "bec", "z", "awgn", "table"} <= {each["name"] for each in listing["channels"]}
    assert listing["broken"] == []
    defaults = {p["name"]: p["default"] for p in cli("show wiretap --json").record["parameters"]}
    assert (defaults["bob"], defaults["blocks"]) == ("bsc:0.02", 1)
    assert "Ulukus" in cli("show wiretap").out
    assert "tal-vardy" in cli("list").out


def test_run_prints_the_design_record_and_the_counts(cli):
    design = cli("design wiretap n=1024 --json --out code.json").record
    record = cli("run code.json --frames 333 --seed 7 --json").record
    run = record.pop("run")
    assert record == design
    assert (run["frames"], run["seed"], run["stop"], run["decoder"]) == (333, 7, "frames", "sc")
    assert run["receivers"]["bob"]["bits"] == 333 * design["messages"]["w"]["bits"]


def test_tables_show_kinds_and_intervals(cli):
    out = cli("run wiretap n=1024 --frames 100 --leakage").out
    assert all(word in out for word in ("<= 0.000973 bound", "FER [95%]", "0.5805", "by log-loss"))
    assert "Es/N0 -1.01 dB, Eb/N0 2.00 dB" in cli("design polar k=512 channel=awgn:ebn0=2").out


def test_a_sweep_designs_anew_unless_the_code_is_saved(cli):
    anew = cli("design polar channel=bec:0.1 --sweep channel.p=0.1:0.3:0.1 --json").records
    assert [r["parameters"]["channel"] for r in anew] == ["bec:0.1", "bec:0.2", "bec:0.3"]
    assert len({r["messages"]["w"]["bits"] for r in anew}) == 3
    cli("design polar channel=bec:0.1 --out code.json")
    kept = cli("design code.json --sweep channel.p=0.1,0.2 --json").records
    assert kept[0]["messages"]["w"]["bits"] == kept[1]["messages"]["w"]["bits"]
    assert kept[0]["fer"]["bob"]["value"] < 1e-3 < kept[1]["fer"]["bob"]["value"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run wiretp", "did you mean 'wiretap'"),
        ("show wiretp", "did you mean 'wiretap'"),
        ("run wiretap leakge=1", "did you mean 'leakage'"),
        ("run sopc-siso n=200", "try n=256"),
        ("run wiretap n=0", "no length"),
        ("run wiretap n=1.5", "whole number"),
        ("run wiretap n", "NAME=VALUE"),
        ("run wiretap n=8 n=16", "twice"),
        ("run wiretap bob=bsc:1.2", "from 0 to 1"),
        ("run wiretap p1=1.5", "from 0 to 1"),
        ("run wiretap start=secret", "public or key"),
        ("run wiretap eve=bsc:0.02", "as good as bob's"),
        ("run wiretap bob=bsc:0.1+bsc:0.1", "2 binary inputs"),
        ("run ic-confidential rx1=bsc:0.1", "one binary input"),
        ("run wiretap bob=awgn:ebn0=3", "needs k"),
        ("run polar n=8 k=9", "k from 0 to 8"),
        ("run polar k=8 fer=0.1", "one of them"),
        ("run polar n=2^25", "limit of 2^24"),
        ("run wiretap n=2^24 blocks=8", "limit of 2^26"),
        ("run polar --leakage", "no eavesdropper"),
        ("run polar --frames -1", "out of range"),
        ("run polar --decoder viterbi", "unknown decoder"),
        ("run polar --sweep n=1:100000", "10000 points"),
        ("run polar --sweep k=5:1:1", "no range"),
        ("run polar --plot x.gif", ".png"),
        ("run missing.json", "cannot read"),
        ("design polar --out no/code.json", "no folder"),
        ("run wiretap\x1b[2J", "\\x1b"),
    ],
)
def test_mistakes_get_status_2_and_the_mend(cli, line, words):
    assert words in cli(line).refusal


@pytest.mark.parametrize("channel", ["bsc:0", "bsc:0.5", "bsc:0.9", "bec:1", "awgn:variance=0"])
@pytest.mark.parametrize("size", ["k=20", "fer=0.01"])
def test_extreme_channels_run(cli, channel, size):
    record = cli(f"run polar n=64 {size} channel={channel} --frames 2000 --json").record
    measured, figure = record["run"]["receivers"]["bob"]["fer"], record["fer"]["bob"]["value"]
    if channel in ("bsc:0", "awgn:variance=0") or record["messages"]["w"]["bits"] == 0:
        assert measured == 0
    elif channel in ("bsc:0.5", "bec:1"):
        assert measured == figure == 1
    else:
        assert errors_within_budget(round(2000 * measured), 2000, max(figure, 0.01))


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "design wiretap n=1024 blocks=7 start=key eve=bec:0.6",
        "design wiretap --sweep n=512,1024",
        "limits wiretap",
        "limits mac-bases/fig3 n=64",
        "limits ic-confidential n=512",
        "run wiretap n=512 --sweep bob.p=0,0.01 --frames 50",
    ],
)
def test_plots_are_written(cli, tmp_path, line):
    assert cli(f"{line} --plot a.pdf").status == 0
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_plot_has_the_format_that_its_name_promises(cli, tmp_path):
    assert cli("design polar n=64 --plot a.png").status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize("name", [*polarfw_kernels.instruction_sets(), "mmx"])
def test_the_instruction_set_can_be_forced(name):
    environment = {**os.environ, "POLARFW_SIMD": name}
    done = subprocess.run([*PROGRAM, "--version"], env=environment, capture_output=True, text=True)
    assert (done.returncode, name in done.stdout) == ((2, False) if name == "mmx" else (0, True))


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar(python):
    reader, terminal = pty.openpty()
    line = ["-m", "polarfw", "run", "polar", "--seconds", "0.3", "--json"]
    environment = {**os.environ, "TERM": "xterm"}
    process = python(*line, stderr=terminal, stdout=subprocess.PIPE, env=environment)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # how Linux tells that the other end has closed
        while more := os.read(reader, 4096):
            shown += more
    os.close(reader)
    assert b"frames" in shown
    assert process.stdout.read().startswith(b'{"format"')
