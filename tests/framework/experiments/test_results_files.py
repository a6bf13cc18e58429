"""Results files: read whole whatever saved them, resumed across releases, and kept small."""

import csv
import io
import json
from typing import ClassVar

import attrs
import pytest

import polarfw
from polarfw._experiments import campaign
from polarfw._experiments import result_files as results
from polarfw._experiments.identities import former_ids, names_of, run_id
from polarfw._simulation.runner import begin
from polarfw.experiments import read_results

RUN = "run polar n=32 channel=bec:0.4 --json"


def frames(*paths):
    return [record["run"]["frames"] for record in read_results(*paths)]


@pytest.fixture
def saved(cli, tmp_path):
    cli(f"{RUN} --sweep k=8,12,16 --frames 40 --out r.jsonl")
    return tmp_path / "r.jsonl"


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\r", "\r\n", "\n\n"])
@pytest.mark.parametrize("torn", [0, 1, 333])
def test_a_file_saved_again_is_read_whole_and_extended(cli, saved, encoding, end, torn):
    text = saved.read_text()
    data = (text.replace("\n", end) + text[:torn]).encode(encoding)
    saved.write_bytes(data[:-1] + b"\0" * 64 if torn > 1 else data)
    assert frames(saved) == [40, 40, 40]
    cli(f"{RUN} k=12 --frames 70 --out r.jsonl")
    assert [json.loads(line)["run"]["frames"] for line in saved.read_text().splitlines()] == [
        40,
        70,
        40,
    ]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace("\n", " "),
        lambda text: text.replace("\n", "\u2028"),
        lambda text: text.rstrip().replace(": 16}", ": sixteen, and more to come}"),
        lambda text: text[:200] + "\n" + text,
        lambda text: text + "the last run was on Monday",
        lambda text: text.replace('"seconds": ', '"seconds": 1e999, "was": '),
    ],
)
def test_what_is_not_understood_is_never_erased(cli, saved, damage):
    text = saved.read_text()
    saved.write_text(before := damage(text), "utf-8")
    outcome = cli(f"{RUN} k=4 --frames 1 --out r.jsonl")
    assert (outcome.status, "r.jsonl, line" in outcome.err) == (2, True)
    assert saved.read_text("utf-8") == before


def test_every_cut_of_a_last_line_is_passed_over_and_told(cli, saved):
    first, second, _ = saved.read_text().splitlines()
    for cut in range(1, len(second)):
        saved.write_text(f"{first}\n{second[:cut]}")
        assert frames(saved) == [40]
    assert "line 2 is cut short" in cli("export r.jsonl --out t.csv").err


@pytest.mark.slow
@pytest.mark.parametrize("labels", [("left", "right"), ("", "")])
def test_equal_series_are_both_kept(cli, tmp_path, labels):
    series = "".join(f'[[series]]\nlabel = "{label}"\n' for label in labels)
    (tmp_path / "e.toml").write_text(f'scheme = "polar"\nparameters.n = 32\n{series}')
    cli("run e.toml k=16 --frames 30 --out r.jsonl")
    cli("run e.toml k=16 --frames 90 --out r.jsonl")
    whole = cli("run polar n=32 k=16 --frames 90 --json").record["run"]["receivers"]["bob"]
    rows = list(csv.DictReader(io.StringIO(cli("export r.jsonl r.jsonl --out -").out)))
    assert [int(row["bit_errors"]) for row in rows] == [whole["bit_errors"]] * 2
    assert rows[0]["series"] != rows[1]["series"]
    cli("plot r.jsonl --out r.svg")
    assert all(row["series"] in (tmp_path / "r.svg").read_text() for row in rows)


def test_a_long_run_is_compacted_and_stays_locked(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "SLACK_BYTES", 0)
    monkeypatch.setattr(campaign, "SAVE_SECONDS", 0)
    path, lines = tmp_path / "r.jsonl", []

    def progress(_):
        lines.append(path.read_text().count("\n"))
        with pytest.raises(polarfw.InputError, match="another run"):
            results.Journal(path)

    code = polarfw.design("polar", n=8, k=4)
    polarfw.simulate(code, frames=100_000, workers=1, out=path, progress=progress)
    assert (len(lines) > 20, 2 <= max(lines) <= 4, frames(path)) == (True, True, [100_000])


Polar = type(polarfw.scheme("polar"))


@attrs.frozen(kw_only=True)
class Later(Polar):
    """The same scheme in a later release."""

    name: ClassVar[str] = "polar"
    plain: bool = polarfw.param(False)
    half: int | None = polarfw.param(None)

    def validate(self):
        super().validate()
        self.settle(half=self.half or self.n // 2)


def test_a_scheme_that_gains_parameters_resumes(tmp_path):
    path, copy = tmp_path / "r.jsonl", tmp_path / "copy.jsonl"
    polarfw.simulate(polarfw.design("polar", n=32, k=16), frames=500, out=path)
    copy.write_text(path.read_text().replace('"scheme"', '"remark": "mine", "scheme"'))
    path.write_text(copy.read_text())
    code = polarfw.design(Later, n=32, k=16)
    assert polarfw.simulate(code, frames=1, out=path).frames == 500
    resumed = polarfw.simulate(code, frames=900, out=path)
    assert resumed.receivers == polarfw.simulate(code, frames=900).receivers
    assert frames(path) == frames(copy, path) == frames(path, copy) == [900]
    assert read_results(path)[0]["remark"] == "mine"
    for changed in ({"plain": True}, {"half": 3}):
        other = polarfw.design(Later, n=32, k=16, **changed)
        assert polarfw.simulate(other, frames=1, out=copy).frames == 1


def test_the_parts_of_a_scheme_may_gain_parameters_too():
    start = begin(polarfw.design("time-sharing", n=256), "sc", 1)
    older = start.code.scheme.parameters()
    for part in older["parts"]:
        del part["polarizer"]
    assert former_ids(start, [names_of(older)]) == [run_id(start, older)] != [run_id(start)]


def test_an_eavesdropper_keeps_the_decoder_of_the_saved_counts(cli, tmp_path):
    path, line = tmp_path / "r.jsonl", "run wiretap n=512 --decoder scl:2 --json"
    record = cli(f"{line} --frames 8 --out r.jsonl").record
    assert record["run"]["eve_decoder"] == "sc"
    path.write_text(path.read_text().replace(', "eve_decoder": "sc"', ""))
    assert cli(f"{line} --frames 16 --out r.jsonl").record["run"]["eve_decoder"] == "scl:2"
    assert cli(f"{line} --frames 24 --out r.jsonl").record["run"]["eve_decoder"] == "scl:2"
    cli(f"{line} eve_decoder=sc --frames 4 --out r.jsonl")
    assert frames(path) == [24, 4]


def test_export_goes_by_content_and_writes_only_what_it_names(cli, saved, tmp_path):
    saved.rename("r.json")
    assert cli("export r.json --out -").out.count("\n") == 4
    cli("design polar n=4 k=1 --out code.txt")
    assert cli("export code.txt --out -").out == "0;0\n1;1\n2;2\n3;3\n"
    assert cli("design code.txt --json").record["messages"]["w"]["bits"] == 1
    outcome = cli("export r.json --out table.ods")
    assert (outcome.status, "--out table.csv" in outcome.err) == (2, True)
    assert not (tmp_path / "table.ods").exists()


def test_results_are_not_kept_in_a_stream(cli, tmp_path):
    outcome = cli(f"{RUN} --frames 1 --out -")
    assert (outcome.status, "--json" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])
