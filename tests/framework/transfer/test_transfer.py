"""Users' files through a code."""

import json
import re
import shlex
import shutil
import stat
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw.files import DamagedError, decode_file, encode_file, plan_transfer, transmit_file

CLEAN = "polar n=256 k=160 channel=awgn:esn0=8"


def through(cli, data, send="", receive=""):
    Path("in.bin").write_bytes(data)
    assert cli(f"encode code.json in.bin --out x.npy {send}").status == 0
    assert cli("transmit code.json x.npy --out y.npy --seed 1").status == 0
    return cli(f"decode code.json y.npy --out out.bin {receive}")


def leftovers():
    return [path.name for path in Path().iterdir() if re.search("new|part|damaged", path.name)]


@pytest.mark.slow
def test_a_megabyte_comes_back_for_bob_and_not_for_eve(cli, rng):
    cli("design wiretap --out code.json")
    assert "made up for" in through(cli, data := rng.bytes(1 << 20)).out
    assert Path("out.bin").read_bytes() == data
    cli("transmit code.json x.npy --out z.npy --receiver eve --seed 2")
    outcome = cli("decode code.json z.npy --out eve.bin")
    assert (outcome.status, "sent twice is not secret" in outcome.err) == (1, True)
    assert not Path("eve.bin").exists()


@pytest.mark.parametrize("size", [0, 1, 11, 5000])
@pytest.mark.parametrize("k", [3, 128, 201])
def test_any_length_through_any_code(cli, rng, size, k):
    cli(f"design polar n=256 k={k} channel=awgn:esn0=8 --out code.json")
    assert through(cli, data := rng.bytes(size)).status == 0
    assert Path("out.bin").read_bytes() == data


@pytest.mark.parametrize("n", [64, 512])
def test_a_code_that_loses_a_tenth_of_its_frames_delivers(cli, rng, n):
    cli(f"design polar n={n} channel=bsc:0.05 fer=0.1 --out code.json")
    assert through(cli, data := rng.bytes(100_000)).status == 0
    assert Path("out.bin").read_bytes() == data


def test_five_megabytes_take_few_more_frames_and_fail_once_in_a_million():
    code = polarfw.design("wiretap-hashed")
    plan, bare = plan_transfer(code, "5MB"), 5e6 / ((code.messages["w"].bits - 32) // 8)
    assert bare < plan.frames < 1.03 * bare
    lost_too_many = stats.binom.sf(
        plan.layouts["w"].parity, plan.frames, code.figures.fer["bob"].value
    )
    assert lost_too_many < plan.failure.value <= 1e-6
    assert plan.failure.kind == "bound"


def test_as_many_losses_as_parity_frames_are_mended_and_no_more(cli, rng):
    code = polarfw.design("polar", n=256, channel="bec:0.1", fer=0.02)
    Path("in.bin").write_bytes(data := rng.bytes(3000))
    parity = encode_file(code, "in.bin", "x.npy", label="label.json").layouts["w"].parity
    x = np.load("x.npy")
    bursts = [np.arange(parity), np.arange(len(x) - parity, len(x))]
    for lost in [*bursts, *(rng.permutation(len(x))[:parity] for _ in range(10))]:
        np.save(
            "y.npy", np.where(np.isin(range(len(x)), lost)[:, None], rng.integers(0, 3, x.shape), x)
        )
        assert decode_file(code, "y.npy", "out.bin", label="label.json") == sorted(lost)
        assert Path("out.bin").read_bytes() == data
    x[: parity + 1] = 2
    np.save("y.npy", x)
    with pytest.raises(DamagedError, match="more than the outer code can mend") as caught:
        decode_file(code, "y.npy", "new.bin", label="label.json")
    assert caught.value.frames == list(range(parity + 1))
    assert leftovers() == ["new.bin.damaged"]


def test_frames_that_pass_their_checks_cannot_make_a_wrong_file_good(cli, monkeypatch):
    code = polarfw.design("polar", n=256, k=160, channel="bsc:0")
    monkeypatch.setattr("secrets.randbits", lambda _: 5)
    for name in "ab":
        Path(name).write_text(name * 200)
        encode_file(code, name, f"{name}.npy")
    np.save("mixed.npy", np.vstack([np.load("a.npy")[:4], np.load("b.npy")[4:]]))
    with pytest.raises(DamagedError, match="SHA-256 is not"):
        decode_file(code, "mixed.npy", "out.bin", like="a.npy")


def test_bare_samples_decode_by_the_label_in_any_layout(cli, rng):
    cli(f"design {CLEAN} --out code.json")
    through(cli, data := rng.bytes(1000), "--label label.json")
    y = np.load("y.npy")
    for samples, flag in ((np.asfortranarray(y, ">f8"), ""), (y.ravel(), ""), (9 * y, "--llr")):
        np.save("own.npy", samples)
        assert cli(f"decode code.json own.npy --out own.bin --label label.json {flag}").status == 0
        assert Path("own.bin").read_bytes() == data
    y[3], y[[7, 8]] = 0, y[[8, 7]]
    np.save("own.npy", y)
    outcome = cli("decode code.json own.npy --out out.bin --like x.npy")
    assert (outcome.status, "(3, 7, 8)" in outcome.err) == (1, True)
    assert Path("out.bin").read_bytes() == data


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("decode code.json bare.npy", "bare.npy lacks the sender's label"),
        ("decode other.json bare.npy --label label.json", "label.json is of another code"),
        (
            "decode code.json y.npy --label earlier.json",
            "earlier.json is the label of another signal",
        ),
        ("decode code.json bare.npy --label code.json", "code.json is no label"),
        ("decode code.json bare.npy --label edited.json", "edited.json is damaged"),
        ("decode code.json short.npy --label label.json", "short.npy is cut short"),
        ("decode code.json cut.npy", "cut.npy is cut short"),
        ("decode code.json torn.npy", "torn.npy"),
        ("encode code.json in.bin --pad-to 999", "in.bin is larger than the 999 bytes of --pad-to"),
        ("encode code.json in.bin --pad-to lots", "no size"),
        ("encode code.json in.bin --pad-to 2TB", "limit of 1TB"),
        ("encode small.json in.bin --label new.json", "larger --size"),
        ("encode small.json in.bin --pad-to 1kB", "--size 1kB"),
        ("encode code.json in.bin --first-frame 3", "goes with --raw"),
    ],
)
def test_bad_input_is_named_and_leaves_no_output(cli, line, words):
    cli(f"design {CLEAN} --out code.json")
    cli(f"design {CLEAN} systematic=true --out other.json")
    cli(f"design {CLEAN} --size 500 --out small.json")
    through(cli, bytes(1000), "--label earlier.json")
    through(cli, bytes(1000), "--label label.json")
    Path("edited.json").write_text(
        Path("label.json").read_text().replace('"parity": ', '"parity": 99')
    )
    np.save("bare.npy", np.load("y.npy"))
    np.save("short.npy", np.load("y.npy")[:-9])
    Path("cut.npy").write_bytes(Path("y.npy").read_bytes()[:999])
    Path("torn.npy").write_bytes(Path("y.npy").read_bytes()[:-9])
    outcome = cli(f"{line} --out new.bin")
    assert (outcome.status, leftovers()) == (2, [])
    assert words in outcome.err


def test_text_and_padding_are_masked(cli):
    """User 1 is read only where user 2 sends a 1, which a word and its zeros hardly ever would."""
    table = "table:[[1,0,0],[0,1,0],[1,0,0],[0,0,1]]"
    cli(f"design mac-bases n=1024 fer=1e-6 order=0,1 channel={table} --out code.json")
    Path("w1").write_text("It was a dark night. " * 95)
    Path("w2").write_text("word")
    assert cli("encode code.json w1=w1 w2=w2 --out x.npy").status == 0
    assert abs(np.load("x.npy").mean(axis=(0, 1)) - 0.5).max() < 0.01
    cli("transmit code.json x.npy --out y.npy --seed 1")
    for name in ("w1", "w2"):
        assert cli(f"decode code.json y.npy --message {name} --out back").status == 0
        assert Path("back").read_text() == Path(name).read_text()


def test_padding_hides_the_length_from_signal_and_label(cli, rng):
    cli("design wiretap-hashed n=1024 --out code.json")
    seen = []
    for size in (1, 4000):
        assert through(cli, data := rng.bytes(size), "--pad-to 4kB --label l.json").status == 0
        assert Path("out.bin").read_bytes() == data
        label = json.loads(Path("l.json").read_text())
        random = {"first_frame": 0, "public_seed": len(label["public_seed"])}
        random["mask_seeds"] = len(label["mask_seeds"]["w"])
        seen.append((np.load("x.npy").shape, label | random))
    assert seen[0] == seen[1]
    printed = cli("encode code.json in.bin --out x.npy")
    assert "leaves out the file's length" in printed.out
    assert "only once" in printed.err


def test_what_is_secret_is_for_its_owner_alone(cli):
    cli(f"design {CLEAN} --out code.json")
    Path("out.bin").touch(0o644)
    through(cli, b"secret")
    for name in ("x.npy", "y.npy", "out.bin"):
        assert stat.S_IMODE(Path(name).stat().st_mode) == 0o600


@pytest.mark.parametrize(
    "scheme",
    [
        "wiretap-hashed n=1024",
        "wiretap n=2048 fer=1e-9",
        "ic-confidential n=1024",
        "polar fer=1e-12",
    ],
)
def test_the_budgets_of_a_size_hold_for_the_file_as_sent(cli, scheme):
    record = cli(f"design {scheme} --size 30kB --out code.json --json").record
    code = polarfw.load("code.json")
    Path("in.bin").write_bytes(bytes(30_000))
    label = encode_file(code, dict.fromkeys(code.messages, "in.bin"), "x.npy")
    assert len(np.load("x.npy")) == record["transfer"]["frames"]
    for figure in code.on(
        **{k: getattr(code.scheme, k) for k in code.scheme.surroundings()}
    ).figures.leakage.values():
        assert (figure.kind, 0.005 < label.frames * figure.value <= 0.01) == ("bound", True)
    assert record["transfer"]["failure"]["value"] <= min(record["file"]["fer"], 1e-6)
    transmit_file(code, "x.npy", "y.npy", rng=1)
    decode_file(code, "y.npy", "out.bin")
    assert Path("out.bin").read_bytes() == bytes(30_000)


@pytest.mark.parametrize(
    "scheme",
    [
        "wiretap-hashed n=1024",
        "wiretap n=256 bob=table:[[0.99,0.01],[0.01,0.99]] eve=bsc:0.25 leakage=0.5",
        "wiretap n=1024 rule=paper",
    ],
)
@pytest.mark.slow
def test_the_advice_on_leakage_works_when_pasted(cli, scheme):
    cli(f"design {scheme} --out code.json")
    Path("in.bin").write_bytes(bytes(20_000))
    warning = cli("encode code.json in.bin --out x.npy").err
    assert cli("", *shlex.split(re.search(r"run: polarfw (.*)", warning)[1])).status == 0
    outcome = cli("encode safer.json in.bin --out x.npy")
    assert "adds up" not in outcome.err
    assert float(re.search(r"over all of them: (\S+) bits \(bound\)", outcome.out)[1]) <= 0.01


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("wiretap rule=paper", "whatever the budget"),
        ("sopc-siso", "no budget"),
        ("wiretap-hashed n=64", "no secret bit"),
        ("polar n=64 k=60", "too many frames are lost"),
    ],
)
def test_a_size_that_cannot_be_met_is_refused(cli, line, words):
    assert words in cli(f"design {line} --size 1MB").refusal


def test_a_refused_size_advises_what_holds_for_the_file(cli):
    line = "design wiretap eve=bsc:0.25 --size 300kB"
    mend = re.search(r"\. ([^.]*) would do", cli(f"{line} n=128").err)[1]
    assert cli(f"{line} {mend}{' n=128' * ('n=' not in mend)}").status == 0


def test_the_stored_signal_of_format_2_decodes_and_mends(cli):
    shutil.copytree(Path(__file__).parents[2] / "samples", ".", dirs_exist_ok=True)
    code, y = polarfw.load("code-1.json"), np.load("heard-2.npy")
    y[0] = 0
    np.save("bare.npy", y)
    for signal, label in (("heard-2.npy", None), ("bare.npy", "label-2.json")):
        lost = decode_file(code, signal, "out", key="key-2.bin", label=label)
        assert (Path("out").read_bytes(), lost) == (b"polar\n", [0, 1] * bool(label))
