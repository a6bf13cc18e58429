"""The first promise: a program written against a release keeps working."""

import json
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest

import polarfw
from compatibility import RELEASES
from compatibility.record import PLUGIN_KINDS
from compatibility.surface import breaks, surface

HERE = Path(__file__).parent
SURFACES = [json.loads((HERE / release / "surface.json").read_text()) for release in RELEASES]


@pytest.fixture
def broken(cli):
    def faults():
        current = surface(lambda line: cli(line).out)
        return sorted({fault for released in SURFACES for fault in breaks(released, current)})

    return faults


def test_every_name_signature_command_flag_and_parameter_is_kept(broken):
    assert broken() == []


def test_the_guard_notices_what_is_taken_away(broken, monkeypatch):
    described, hidden = click.Option.get_help_record, {"--like", "--row"}
    monkeypatch.setattr(
        click.Option,
        "get_help_record",
        lambda option, context: None if hidden & {*option.opts} else described(option, context),
    )
    monkeypatch.delattr(polarfw.sets, "within")
    monkeypatch.setattr(polarfw.files, "transmit_file", lambda code, signal, to, *, rng=1: None)
    assert broken() == [
        "command decode --like is gone",
        "command key enroll --row is gone",
        "command key reconstruct --row is gone",
        "polarfw.files.transmit_file: the argument out is gone",
        "polarfw.files.transmit_file: the argument receiver is gone",
        "polarfw.files.transmit_file: the default of rng was None, and is 1",
        "polarfw.files.transmit_file: the new argument to has no default",
        "polarfw.sets.within is gone",
    ]


def test_the_headline_code_is_the_same(cli):
    assert cli("run wiretap --frames 16 --json").record["messages"]["w"]["bits"] == 1091


@pytest.fixture
def with_plugins(tmp_path):
    """Runs a command line where plugins of the releases' times are installed."""
    (info := tmp_path / "old-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: old\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[polarfw]\nold = released_plugin\nmade-by-new = made_by_new_polarfw\n"
        + "".join(f"new-{kind} = new_{kind}_polarfw\n" for kind in PLUGIN_KINDS)
    )
    places = [tmp_path, HERE, *(HERE / each for each in RELEASES), os.environ.get("PYTHONPATH")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, filter(None, places)))}

    def records(line):
        command = [sys.executable, "-B", "-m", "polarfw", *line.split(), "--json"]
        done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr + done.stdout
        return [json.loads(row) for row in done.stdout.splitlines()]

    return records


def test_a_plugin_from_the_releases_template_runs_and_passes_its_check(with_plugins):
    assert len(with_plugins("run made-by-new/sweep --frames 16")) == 3
    assert with_plugins("check made-by-new n=128")[0]["passed"]


@pytest.mark.parametrize("kind", PLUGIN_KINDS)
def test_a_plugin_from_each_later_template_passes_its_check(with_plugins, kind):
    length = "n=128" if kind == "scheme" else ""
    assert with_plugins(f"check new-{kind} {length}")[0]["passed"]


def test_the_hooks_for_channels_polarizers_and_decoders_work(with_plugins):
    parts = "channel=old-flip:0.001 polarizer=old-weight --decoder old-hard"
    (record,) = with_plugins(f"run polar n=64 k=22 {parts} --frames 2000")
    # Hard decisions fail on some of the frames that have a flip, where SC would fail on none.
    assert 0.005 < record["run"]["receivers"]["bob"]["fer"] < 1 - 0.999**64
    (record,) = with_plugins("run old-secret n=256 --frames 100")
    assert record["leakage"]["eve"]["kind"] == "bound"
    assert record["run"]["receivers"]["bob"]["fer"] < 0.05


def test_a_code_written_by_hand_works(with_plugins):
    with_plugins("design old-signed --out code.json")
    run = with_plugins("run code.json --frames 1000 --leakage")[0]["run"]
    assert run["receivers"]["bob"]["fer"] == 0
    assert run["receivers"]["eve"]["fer"] == pytest.approx(0.5, abs=0.06)
    assert run["leakage"]["eve"]["value"] == 7
