"""Numbers, settings and sweeps as people type them, and the advice that a slip gets."""

import re
import signal
import subprocess
import warnings

import pytest

import polarfw
from polarfw._base.sizes import check_length

AWGN = "design polar n=32 k=8 channel=awgn --json"


def swept(outcome):
    return [value for record in outcome.records for value in record["point"]["swept"].values()]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1:0.25:1.5", [1, 1.25, 1.5]),
        ("2:2:6", [2, 4, 6]),
        ("-1:0.5:0", [-1, -0.5, 0]),
        ("-8:4:8", [-8, -4, 0, 4, 8]),
        ("4:-2:0", [4, 2, 0]),
        ("6:-3:-6", [6, 3, 0, -3, -6]),
    ],
)
def test_matlabs_order_is_refused_with_a_range_that_works(cli, typed, meant):
    outcome = cli(f"{AWGN} --sweep channel.ebn0={typed}")
    assert (outcome.status, "MATLAB" in outcome.err) == (2, True)
    assert swept(cli(f"{AWGN} --sweep {outcome.err.split()[-1]}")) == meant


@pytest.mark.parametrize(
    ("typed", "meant", "warned"),
    [
        ("0:7:3", [0, 3, 6], False),
        ("2:2:1", [2], False),
        ("3:1:-1", [3, 2, 1], False),
        ("-5:1:3", [-5, -2, 1], True),
        ("[1,2.5]", [1, 2.5], False),
        ("[0:2:1]", [0, 1, 2], False),
        ("0:2:1dB", [0, 1, 2], False),
        ("-1dB,4db", [-1, 4], False),
    ],
)
def test_sweeps_are_read_as_meant(cli, typed, meant, warned):
    outcome = cli(f"{AWGN} --sweep channel.ebn0={typed}")
    assert (swept(outcome), "warning: channel.ebn0" in outcome.err) == (meant, warned)


def test_an_experiment_takes_the_same_forms(cli, tmp_path):
    text = 'scheme = "polar"\nparameters.n = 32\nsweep.k = "{}"\nrun.seed = 2e3\nrun.frames = 5'
    (tmp_path / "e.toml").write_text(text.format("4:4:12"))
    assert "k=4:12:4" in cli("run e.toml").err
    (tmp_path / "e.toml").write_text(text.format("[4, 12]"))
    assert [record["run"]["seed"] for record in cli("run e.toml --json").records] == [2000, 2000]


@pytest.mark.parametrize(
    ("line", "points"),
    [
        ("mac-bases --sweep order=[1,0]", 1),
        ("mac-bases --sweep order=[0,1],[1,0]", 2),
        ("mac-bases --sweep order=[[0,1],[1,0]]", 2),
        ("polar --sweep channel=[[0.99,0.01],[0.01,0.99]]", 1),
        ("polar --sweep channel=[bsc:0.01,bec:0.1,z:0.1]", 3),
    ],
)
def test_brackets_are_one_value_where_the_parameter_takes_a_list(cli, line, points):
    assert len(cli(f"design {line} n=256 --json").records) == points


@pytest.mark.parametrize(
    ("typed", "value"),
    [("2^-7", 1 / 128), ("10^-5", 1e-5), ("3*10**-2", 0.03), ("1/2^4", 1 / 16), ("4^(-2)", 1 / 16)],
)
def test_powers_are_numbers(typed, value):
    parameters = polarfw.scheme("polar", fer=typed, channel=f"bec:{typed}", n="4^3").parameters()
    assert (parameters["fer"], parameters["channel"], parameters["n"]) == (
        value,
        f"bec:{value}",
        64,
    )


@pytest.mark.parametrize("words", [["k = 5"], ["k", "=", "5"], ["k=", "5"], ["k", "=5"]])
def test_a_setting_may_have_spaces(cli, words):
    record = cli("design polar n=16 --json", *words, "channel.p", "=", "0.01").record
    assert (record["parameters"]["k"], record["parameters"]["channel"]) == (5, "bsc:0.01")


def test_a_decoder_in_capitals_takes_dotted_settings(cli):
    record = cli("run polar n=32 k=8 --frames 5 --decoder Scl decoder.size=2 --json").record
    assert record["run"]["decoder"] == "scl:2"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design polar --k 12", "write k=12"),
        ("design polar -N=128", "write n=128"),
        ("design polar --systematic", "write systematic=true"),
        ("limits wiretap --eve.p 0.3", "write eve.p=0.3"),
        ("run wiretap --leakage 0.5", "write leakage=0.5"),
        ("run polar --esn0 -1", "awgn:esn0=-1"),
        ("run polar --framez 5", "--frames"),
        ("run polar --decoder lst decoder.size=2", "unknown decoder"),
        ("design polar channel=bec:0,25", "not a comma: p=0.25"),
        ("design polar fer=0,05", "not a comma: fer=0.05"),
        ("design polar n=4,096", "commas: n=4096"),
        ("design polar --sweep channel.p=0,03", "as in 0.03"),
        ("design polar --sweep channel.p=0:0,2:0,1", "decimal points"),
        ("design polar channel=awgn:variance=2dB", "not in dB"),
        ("design polar --sweep k=1:2dB", "not in dB"),
        ("design polar fer=9^999", "finite"),
    ],
)
def test_a_slip_is_named(cli, line, words):
    assert words in cli(line).refusal


@pytest.mark.parametrize("n", [2, 128, 2**14, 2**15, 2**24])
@pytest.mark.slow
def test_the_suggested_number_of_blocks_is_the_largest_allowed(n):
    with pytest.raises(polarfw.InputError) as refusal:
        polarfw.scheme("wiretap", n=n, blocks="1e7")
    blocks = int(re.search(r"try blocks=(\d+)", str(refusal.value))[1])
    assert polarfw.scheme("wiretap", n=n, blocks=blocks).blocks == blocks
    with pytest.raises(polarfw.InputError, match="limit"):
        polarfw.scheme("wiretap", n=n, blocks=blocks + 1)


@pytest.mark.parametrize(("n", "blocks"), [(2**30, 1), (2**30, 5), (20_000, 4096)])
def test_the_suggested_length_suits_the_blocks(n, blocks):
    with pytest.raises(polarfw.InputError) as refusal:
        check_length(n, blocks=blocks)
    length = int(re.search(r"try n=(\d+)", str(refusal.value))[1])
    assert polarfw.scheme("wiretap", n=length, blocks=blocks).n == length


def test_a_warning_of_the_library_is_one_plain_line(cli, monkeypatch):
    def presets():
        for _ in range(2):
            warnings.warn("mind the step", stacklevel=2)
        return {}

    monkeypatch.setattr("polarfw._cli.catalogue.presets", presets)
    assert cli("list").err == "warning: mind the step\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "status"),
    [("show sc >&-", 0), ("show nothing 2>&-", 2), ("run polar n=8 k=2 --frames 1 2>&- <&-", 0)],
)
def test_a_closed_stream_gives_no_traceback(python, line, status):
    shell = "import os, sys; os.execv('/bin/sh', ['sh', '-c', sys.argv[1], sys.executable])"
    process = python("-c", shell, f'"$0" -m polarfw {line}', stderr=subprocess.PIPE)
    assert (process.communicate(timeout=120)[1], process.returncode) == (b"", status)


HANG_UP = """
import os, signal, sys, polarfw.__main__
signal.signal(signal.SIGHUP, signal.Handlers(int(sys.argv.pop(1))))
os.fsync = lambda _: signal.raise_signal(signal.SIGHUP)  # while the draft is on the disk
polarfw.__main__.main()
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("handler", "line", "status", "new"),
    [
        (signal.SIG_DFL, "design polar n=16 k=4 --out c.json", 130, []),
        (signal.SIG_DFL, "encode code.json code.json --out x.npy", 130, []),
        (signal.SIG_IGN, "design polar n=16 k=4 --out c.json", 0, ["c.json"]),
    ],
)
def test_a_hang_up_leaves_no_draft_unless_ignored(python, tmp_path, handler, line, status, new):
    polarfw.design("polar", n=256, channel="bsc:0").save(tmp_path / "code.json")
    process = python("-c", HANG_UP, int(handler), *line.split(), cwd=tmp_path)
    assert process.wait(120) == status
    assert {path.name for path in tmp_path.iterdir()} == {"code.json", *new}
