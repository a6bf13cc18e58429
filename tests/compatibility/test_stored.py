"""The second promise: what users stored with a release opens whole, and serves as it did."""

import csv
import json
import secrets
import shutil
from pathlib import Path

import numpy as np
import pytest

import polarfw
from compatibility import RELEASES
from compatibility.record import FIRST_FRAME, SEED, key_option
from compatibility.surface import fields

HERE = Path(__file__).parent
DESIGNS = {each: json.loads((HERE / each / "designs.json").read_text()) for each in RELEASES}
each_release = pytest.mark.parametrize("release", RELEASES)


def each_stored(ending):
    """Runs a test on each release's files that end so, by the name before that ending."""
    cases = [
        (release, path.name.removesuffix(ending))
        for release in RELEASES
        for path in sorted((HERE / release).glob(f"*{ending}"))
        if "." not in path.name.removesuffix(ending)
    ]
    assert cases
    return pytest.mark.parametrize(("release", "name"), cases)


def each_design(*more):
    cases = [(release, name) for release in RELEASES for name in (*DESIGNS[release], *more)]
    return pytest.mark.parametrize(("release", "name"), cases)


@pytest.fixture(autouse=True)
def copies(cli, tmp_path, release):
    shutil.copytree(HERE / release, tmp_path, dirs_exist_ok=True)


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


@each_release
def test_every_scheme_is_stored_with_its_first_release(release):
    released = json.loads(Path("surface.json").read_text())
    schemes = {name.split()[1] for name in released if name.startswith("schemes ")}
    so_far = RELEASES[: RELEASES.index(release) + 1]
    assert {line.split()[0] for each in so_far for line in DESIGNS[each].values()} == schemes


@each_design("fitted")
def test_a_code_opens_whole_and_alone(name):
    Path("sequence.pc").unlink(missing_ok=True)
    Path("table.csv").unlink(missing_ok=True)
    assert lost_from_code(name) == []


@each_release
def test_the_guard_notices_a_stored_field_that_is_taken_away(monkeypatch):
    summary = polarfw.Code.summary
    monkeypatch.setattr(
        polarfw.Code, "summary", lambda code: {**summary(code), "leakage": {"eve": {}}}
    )
    assert lost_from_code("wiretap") == ["leakage.eve.value", "leakage.eve.kind"]


@each_design()
def test_the_same_parameters_give_the_same_code(cli, release, name):
    assert cli(f"design {DESIGNS[release][name]} --out new.json").status == 0
    assert polarfw.load("new.json").sets == polarfw.load(f"{name}.json").sets


@each_stored(".npz")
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


@each_stored(".sent.npy")
def test_a_signal_decodes_as_heard_as_sent_and_as_bare_samples(cli, name):
    key = key_option(polarfw.load(f"{name}.json"))
    assert cli(f"transmit {name}.json {name}.sent.npy --out again.npy --seed 1").status == 0
    np.save("bare.npy", np.load(f"{name}.heard.npy"))
    for given in (f"{name}.heard.npy", "again.npy", f"bare.npy --like {name}.sent.npy"):
        outcome = cli(f"decode {name}.json {given} --out back.txt {key}")
        assert outcome.status == 0, outcome.err
        assert Path("back.txt").read_bytes() == Path("sent.txt").read_bytes()
        Path("back.txt").unlink()


@each_stored(".label.json")
def test_a_label_serves_bare_samples(cli, name):
    np.save("bare.npy", np.load(f"{name}.heard.npy"))
    key = key_option(polarfw.load(f"{name}.json"))
    outcome = cli(f"decode {name}.json bare.npy --label {name}.label.json --out back.txt {key}")
    assert outcome.status == 0, outcome.err
    assert Path("back.txt").read_bytes() == Path("sent.txt").read_bytes()


@each_stored(".helper.json")
def test_a_helper_file_gives_its_key(cli, name):
    outcome = cli(f"key reconstruct later.bin --helper {name}.helper.json --out again.key")
    assert outcome.status == 0, outcome.err
    assert Path("again.key").read_bytes() == Path(f"{name}.key").read_bytes()


@each_stored(".agreement.npz")
@pytest.mark.filterwarnings("ignore:the leakages of these")
def test_a_librarys_helper_or_a_talk_gives_its_key(name, monkeypatch):
    code = polarfw.load(f"{name}.json")
    with np.load(f"{name}.agreement.npz") as arrays:
        stored = dict(arrays)
    if "helper" in stored:
        found = code.reconstruct(stored["later"], stored["helper"])
        assert found.ok.all()
        np.testing.assert_array_equal(found["key"], stored["key"])
        np.testing.assert_array_equal(code.enroll(stored["first"], rng=SEED)[0], stored["key"])
        return
    talk = [array.tobytes() for part, array in stored.items() if part.startswith("message")]
    # Bytes 15 to 22 of a message name its talk, which Alice draws from the operating system.
    monkeypatch.setattr(secrets, "token_bytes", lambda size: talk[0][15:23])
    alice, bob = code.alice(stored["first"], rng=SEED), code.bob(stored["later"])
    assert [bob.receive(message) for message in talk[::2]] == talk[1::2]
    assert [alice.start(), *map(alice.receive, talk[1::2])] == [*talk[::2], None]
    np.testing.assert_array_equal(alice.key, stored["key"])
    np.testing.assert_array_equal(bob.key, stored["key"])


@each_release
def test_a_keys_spent_bytes_stay_spent():
    spent = int(Path("key.bin.used").read_text())
    code = polarfw.load("wiretap-keyed.json")
    label = polarfw.files.encode_file(code, "sent.txt", "new.npy", key="key.bin")
    assert label.key_offsets["w"] >= spent > 11


@pytest.mark.parametrize("name", ["results", "experiment", "saved"])
@each_release
def test_results_open_whole_and_are_drawn(cli, name):
    stored, records = lines(f"{name}.jsonl"), polarfw.experiments.read_results(f"{name}.jsonl")
    assert [lost(*pair) for pair in zip(stored, records, strict=True)] == [[]] * len(stored)
    assert cli(f"plot {name}.jsonl --out picture.svg").status == 0


@each_release
def test_an_export_keeps_its_columns(cli):
    def rows(path):
        return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))

    assert cli("export results.jsonl --out new.csv").status == 0
    for stored, new in zip(rows("results.csv"), rows("new.csv"), strict=True):
        assert stored.keys() <= new.keys()
        assert all(new[name] == cell for name, cell in stored.items() if cell.isdecimal())


@pytest.mark.parametrize("name", ["experiment", "saved"])
@each_release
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


@each_release
def test_every_schemes_results_resume(cli, release):
    for name in DESIGNS[release]:
        assert cli(f"run {name}.json --frames 41 --out results.jsonl").status == 0
    records = polarfw.experiments.read_results("results.jsonl")
    assert [record["run"]["frames"] for record in records] == [41] * len(DESIGNS[release])


@pytest.mark.parametrize("name", ["frozen.pc", "frozen.csv"])
@each_release
def test_an_exported_set_gives_its_code(name):
    code = polarfw.design("polar", n=64, k=20, channel="awgn:ebn0=9", sequence=name)
    assert code.sets == polarfw.load("polar.json").sets
