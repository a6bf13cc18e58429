"""`advantage` as a budget and as a figure."""

import json
from pathlib import Path

import numpy as np
import pytest

import polarfw
from polarfw.core.records import digest_of
from reference.trials import inputs

HASHED = {"scheme": "wiretap-hashed"}


@pytest.mark.parametrize(("n", "bits"), [(1024, 95), (4096, 1230)])
def test_the_sizes_are_those_of_a_separate_implementation(n, bits):
    code = polarfw.design("wiretap-hashed", n=n, advantage="2^-64")
    figure = code.figures.advantage["eve"]
    assert (code.k, figure.kind, figure.note, code.figures.notes) == (bits, "bound", None, ())
    assert 2**-65 < figure.value <= 2**-64


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "wiretap-hashed n=700 crc=8 convolution=1011011",
        "wiretap-hashed n=520 matching=repeat",
        "wiretap-hashed n=500 matching=shorten",
        "wiretap rule=hash n=256 blocks=4 bob=bsc:0.001 prefix=bsc:0.01",
        "wiretap-hashed n=256 bob=qam:16,esn0=20 eve=qam:16,esn0=0,fading=rayleigh",
        "wiretap-hashed n=256 bob=psk:8,esn0=18 eve=psk:8,esn0=0",
        "mac-wiretap rule=hash n=512",
        "ic-confidential rule=hash n=512",
        "bc-confidential rule=hash n=512 joint=[[0.25,0.25],[0.25,0.25]]",
        'time-sharing n=1024 parts=[{"scheme":"wiretap-hashed"},{"scheme":"wiretap-hashed"}]',
    ],
)
def test_every_hashed_code_meets_the_budget_and_decodes(cli, rng, line):
    words = [*line.split(), "advantage=2^-20", "fer=1e-4"]
    record = cli("design --json --out code.json", *words).record
    assert record["parameters"]["leakage"] is None
    assert record["advantage"].keys() == record["leakage"].keys()
    for figure in record["advantage"].values():
        assert figure["kind"] == "bound"
        assert 2**-21 < figure["value"] <= 2**-20
    code = polarfw.load("code.json")
    assert code.summary()["advantage"] == record["advantage"]
    assert code.figures.advantage == code.assess().advantage
    (messages, _), seed = inputs(code, 2, rng), code.new_public_seed()
    heard = code.transmit(code.encode(messages, public_seed=seed), rng=rng)
    party = next(each for each in code.receivers.values() if not each.eavesdrops)
    for name, bits in code.decode(party.name, heard[party.hears], public_seed=seed).items():
        assert np.array_equal(bits, messages[name])


def test_alone_it_replaces_the_leakage_and_together_both_hold():
    def bits(**budgets):
        return polarfw.design("wiretap-hashed", n=1024, **budgets).k

    assert bits(advantage=0.1) > bits() == bits(advantage=0.1, leakage=0.01)
    assert bits(advantage=2**-40, leakage=0.01) == bits(advantage=2**-40) < bits()


def test_without_the_budget_the_figure_has_a_note_and_no_warning(cli):
    code = polarfw.design("wiretap-hashed", n=1024)
    assert "public seed" in code.summary()["advantage"]["eve"]["note"]
    assert "advantage" not in code.scheme.parameters()
    shown = cli("design wiretap-hashed n=1024")
    assert "holds only with a public seed" in shown.out
    assert "warning" not in shown.out + shown.err
    assert polarfw.design("wiretap", n=1024).figures.advantage == {}


def test_the_printed_power_is_rounded_up(cli):
    value = polarfw.design("wiretap-hashed", n=1024, advantage=2**-64).figures.advantage["eve"]
    shown = cli("design wiretap-hashed n=1024 advantage=2^-64").out
    assert "advantage=2^-64" in shown
    assert value.value <= 2 ** float(shown.split("<= 2^")[1].split()[0]) < 1.08 * value.value


def test_a_better_eve_gets_a_warning():
    code = polarfw.design("wiretap-hashed", n=1024, advantage=2**-64).on(eve="bsc:0.18")
    assert "over advantage=2^-64" in code.figures.notes[0]


@pytest.mark.parametrize("more", [{}, {"parts": [HASHED, HASHED]}])
def test_a_code_saved_without_the_figure_gains_it(tmp_path, more):
    code = polarfw.design("time-sharing" if more else "wiretap-hashed", n=1024, **more)
    code.save(path := tmp_path / "code.json")
    record = json.loads(path.read_text())
    del record["advantage"]
    path.write_text(json.dumps({**record, "digest": digest_of(record)}))
    assert polarfw.load(path).figures == code.figures


def test_time_sharing_adds_the_pieces_and_warns_of_a_part_with_its_own_budget():
    parts = [HASHED, {**HASHED, "advantage": 2**-10}]
    code = polarfw.design("time-sharing", parts=parts, advantage=2**-20)
    pieces = [piece.figures.advantage["eve"].value for piece in code.independent_parts()]
    assert code.figures.advantage["eve"].value == sum(pieces)
    assert "over advantage=2^-20" in code.figures.notes[-1]
    mixed = polarfw.design("time-sharing", parts=[HASHED, {"scheme": "wiretap"}])
    assert mixed.figures.advantage == {}


def test_results_hold_the_figure(cli):
    shown = cli(
        "run wiretap-hashed n=512 --sweep advantage=2^-16,2^-24 --frames 8 --out runs.jsonl"
    ).out
    assert "<= 2^-24" in shown
    cli("export runs.jsonl --out runs.csv")
    assert "design_advantage_kind" in Path("runs.csv").read_text()


def test_the_benchmark_of_limits_follows_the_budget():
    usual, strong = (
        polarfw.limits("wiretap", rule="hash", **more).facts["random_coding"]["bits"]
        for more in ({}, {"advantage": 2**-64})
    )
    assert 1230 < strong < usual - 300


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("polar advantage=2^-64", "use wiretap-hashed"),
        ("sopc-siso advantage=2^-64", "use wiretap-hashed"),
        ("wiretap advantage=2^-64", "rule=hash"),
        ("mac-wiretap rule=paper advantage=2^-64", "rule=hash"),
        ("wiretap rule=hash p1=0.4 advantage=2^-64", "use p1=0.5, or wiretap-hashed"),
        ("bc-confidential rule=hash advantage=2^-64", "use joint="),
        ("time-sharing advantage=2^-64", "use wiretap-hashed"),
        ('time-sharing advantage=0.1 parts=[{"scheme":"wiretap"}]', "rule=hash"),
        ('time-sharing advantage=0.1 parts=[{"scheme":"wiretap","advantage":null}]', "drop that"),
        ("wiretap-hashed advantage=0", "limit of 2^-512"),
        ("wiretap-hashed advantage=2^-600", "limit of 2^-512"),
        ("wiretap-hashed advantage=64", "from 0 to 1"),
        ("wiretap-hashed n=256 advantage=2^-64", "would do is n=1024"),
        ("wiretap rule=hash n=512 advantage=2^-64", "advantage=2^-40"),
    ],
)
def test_a_budget_that_is_not_proved_or_not_met_is_refused(cli, line, words):
    assert words in cli("design", *line.split()).refusal
