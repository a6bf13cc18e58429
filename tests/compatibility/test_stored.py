"""The second promise: what users stored with the release opens whole, and serves as it did."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import polarfw
from compatibility.record import FIRST_FRAME, SEED
from compatibility.surface import fields

STORED = Path(__file__).parent / "f0ab645"
DESIGNS = json.loads((STORED / "designs.json").read_text())
SIGNALS = sorted(path.name.partition(".")[0] for path in STORED.glob("*.sent.npy"))


@pytest.fixture(autouse=True)
def copies(cli, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


def lost(stored, current):
    """The fields of a stored record that are missing from the current one, or differ there."""
    now = fields(json.loads(json.dumps(current)))

    def kept(old, new):
        is_real = isinstance(old[0] if isinstance(old, list) and old else old, float)
        return new == (pytest.approx(old) if is_real else old)

    return [k for k, value in fields(stored).items() if k not in now or not kept(value, now[k])]


def lost_from_code(name):
    stored = json.loads(Path(f"{name}.json").read_text())
    polarfw.load(f"{name}.json").save("again.json")
    del stored["digest"], stored["format"]
    return lost(stored, json.loads(Path("again.json").read_text()))


def lines(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def test_every_scheme_is_stored():
    released = json.loads((STORED / "surface.json").read_text())
    schemes = {name.split()[1] for name in released if name.startswith("schemes ")}
    assert {line.split()[0] for line in DESIGNS.values()} == schemes


@pytest.mark.parametrize("name", [*DESIGNS, "fitted"])
def test_a_code_opens_whole_and_alone(name):
    Path("sequence.pc").unlink()
    Path("table.csv").unlink()
    assert lost_from_code(name) == []


def test_the_guard_notices_a_stored_field_that_is_taken_away(monkeypatch):
    summary = polarfw.Code.summary
    monkeypatch.setattr(
        polarfw.Code, "summary", lambda code: {**summary(code), "leakage": {"eve": {}}}
    )
    assert lost_from_code("wiretap") == ["leakage.eve.value", "leakage.eve.kind"]


@pytest.mark.parametrize("name", DESIGNS)
def test_the_same_parameters_give_the_same_code(cli, name):
    assert cli(f"design {DESIGNS[name]} --out new.json").status == 0
    assert polarfw.load("new.json").sets == polarfw.load(f"{name}.json").sets


@pytest.mark.parametrize("name", DESIGNS)
def test_a_code_gives_and_reads_the_same_codewords(name):
    code, parts = polarfw.load(f"{name}.json"), {}
    with np.load(f"{name}.npz") as arrays:
        for dotted in arrays:
            kind, _, part = dotted.partition("/")
            parts.setdefault(kind, {})[part] = arrays[dotted]
    shared = {"first_frame": FIRST_FRAME, "key": parts["key"], "state": parts.get("state")}
    sent = code.encode(parts["message"], rng=SEED, **shared)
    assert sent.keys() == parts["sent"].keys()
    for signal, stored in parts["sent"].items():
        np.testing.assert_allclose(sent[signal], stored, atol=1e-5)
    for receiver in (k for k, party in code.receivers.items() if not party.eavesdrops):
        heard = parts[f"heard by {receiver}"]
        decoded = code.decode(receiver, heard if len(heard) > 1 else heard["y"], **shared)
        for message, stored in parts[f"decoded by {receiver}"].items():
            np.testing.assert_array_equal(decoded[message], stored)


@pytest.mark.parametrize("name", SIGNALS)
def test_a_signal_decodes_as_heard_as_sent_and_as_bare_samples(cli, name):
    code = polarfw.load(f"{name}.json")
    key = "--key key.bin" * any(message.key_bits for message in code.messages.values())
    assert cli(f"transmit {name}.json {name}.sent.npy --out again.npy --seed 1").status == 0
    np.save("bare.npy", np.load(f"{name}.heard.npy"))
    for given in (f"{name}.heard.npy", "again.npy", f"bare.npy --like {name}.sent.npy"):
        outcome = cli(f"decode {name}.json {given} --out back.txt {key}")
        assert outcome.status == 0, outcome.err
        assert Path("back.txt").read_bytes() == Path("sent.txt").read_bytes()
        Path("back.txt").unlink()


def test_a_keys_spent_bytes_stay_spent():
    spent = int(Path("key.bin.used").read_text())
    code = polarfw.load("wiretap-keyed.json")
    label = polarfw.files.encode_file(code, "sent.txt", "new.npy", key="key.bin")
    assert label.key_offsets["w"] >= spent > 11


@pytest.mark.parametrize("name", ["results", "experiment", "saved"])
def test_results_open_whole_and_are_drawn(cli, name):
    stored, records = lines(f"{name}.jsonl"), polarfw.experiments.read_results(f"{name}.jsonl")
    assert [lost(*pair) for pair in zip(stored, records, strict=True)] == [[]] * len(stored)
    assert cli(f"plot {name}.jsonl --out picture.svg").status == 0


def test_an_export_keeps_its_columns(cli):
    def rows(path):
        return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))

    assert cli("export results.jsonl --out new.csv").status == 0
    for stored, new in zip(rows("results.csv"), rows("new.csv"), strict=True):
        assert stored.keys() <= new.keys()
        assert all(new[name] == cell for name, cell in stored.items() if cell.isdecimal())


@pytest.mark.parametrize("name", ["experiment", "saved"])
def test_an_experiment_resumes_its_results(cli, name):
    stored = lines(f"{name}.jsonl")
    same = cli(f"run {name}.toml --out {name}.jsonl --json").records
    assert [r["run"]["seconds"] for r in same] == [r["run"]["seconds"] for r in stored]
    assert cli(f"run {name}.toml --out {name}.jsonl --frames 300").status == 0
    longer = polarfw.experiments.read_results(f"{name}.jsonl")
    for old, new in zip(stored, longer, strict=True):
        before, after = (record["run"]["receivers"]["bob"] for record in (old, new))
        assert (new["point"], after["frames"]) == (old["point"], 300)
        assert 0 <= after["frame_errors"] - before["frame_errors"] <= 300 - before["frames"]


def test_every_schemes_results_resume(cli):
    for name in DESIGNS:
        assert cli(f"run {name}.json --frames 41 --out results.jsonl").status == 0
    records = polarfw.experiments.read_results("results.jsonl")
    assert [record["run"]["frames"] for record in records] == [41] * len(DESIGNS)


@pytest.mark.parametrize("name", ["frozen.pc", "frozen.csv"])
def test_an_exported_set_gives_its_code(name):
    code = polarfw.design("polar", n=64, k=20, channel="awgn:ebn0=9", sequence=name)
    assert code.sets == polarfw.load("polar.json").sets
