"""Sweeps: each point is shown with its own values, and one with no code costs no other."""

import json
import re

import numpy as np
import pytest

import polarfw
from polarfw._cli import fitting
from polarfw._plots import canvas
from polarfw.experiments import Experiment, run_experiment

HASHED = "wiretap-hashed n=128 bob=bsc:0.001"


def entropy(p):
    return -p * np.log2(p) - (1 - p) * np.log2(1 - p)


@pytest.fixture
def lines(monkeypatch):
    """The lines of the pictures that a command draws."""
    drawn = []

    def record(figure):
        drawn.extend(figure.axes[0].lines)
        return []

    monkeypatch.setattr(canvas, "add_fallback_fonts", record)
    return drawn


@pytest.mark.slow
@pytest.mark.parametrize("command", ["design", "run --frames 16"])
@pytest.mark.parametrize("values", [(0.01, 0.3, 0.4), (0.3, 0.01, 0.4), (0.3, 0.4, 0.01)])
def test_a_point_with_no_code_is_marked_wherever_it_lies(cli, command, values):
    line = f"{command} {HASHED} --sweep eve.p={','.join(map(str, values))}"
    table, outcome = cli(line), cli(f"{line} --json")
    assert (table.status, outcome.status, "at eve.p=0.01: " in table.err) == (2, 2, True)
    rows = re.findall(r"^(0\.\d+) +(no code|\S+)", table.out, re.MULTILINE)
    for value, row, text in zip(values, rows, outcome.out.splitlines(), strict=True):
        record = json.loads(text)
        assert record["point"]["swept"] == {"eve.p": value}
        if value == 0.01:
            assert (row[1], "no secret bit" in record["no_code"]) == ("no code", True)
        else:
            alone = cli(f"design {HASHED} eve=bsc:{value} --json").record["messages"]
            assert (record["messages"], row[1]) == (alone, f"{alone['w']['rate']:.4f}")


@pytest.mark.slow
def test_results_and_pictures_go_on_past_a_point_with_no_code(cli, lines):
    sweeps = "--sweep eve.p=0.01,0.4 --sweep decoder=sc,scl:2"
    outcome = cli(f"run {HASHED} {sweeps} --frames 16 --out r.jsonl --plot r.svg --gap 0.1")
    assert (outcome.status, outcome.out.count("no code")) == (2, 2)
    assert len(polarfw.experiments.read_results("r.jsonl")) == 2
    outcome = cli(f"design {HASHED} --sweep eve.p=0.3,0.01,0.4 --plot d.svg")
    assert list(lines[-3].get_xdata()) == [0.01]
    assert lines[-3].get_label() == "no code"
    outcome = cli(f"design {HASHED} --sweep eve.p=0.01,0.02 --plot none.svg")
    assert (outcome.status, outcome.out.count("no code")) == (2, 2)


@pytest.mark.slow
def test_the_library_marks_a_point_with_no_code():
    parameters = {"n": 128, "bob": "bsc:0.001"}
    study = Experiment(scheme="wiretap-hashed", parameters=parameters, stop={"frames": 16})
    with pytest.warns(UserWarning, match="at eve.p=0.01: no secret bit"):
        results = run_experiment(study.amended({}, {"eve.p": [0.01, 0.4]}))
    assert list(results.to_pandas()["no_code"].notna()) == [True, False, False]
    assert "no code" in results._repr_html_()
    with pytest.raises(polarfw.DesignError, match="no secret bit"):
        run_experiment(study.amended({"eve.p": 0.01}))


def test_limits_go_on_past_a_point_that_has_none(cli, monkeypatch):
    polar = type(polarfw.scheme("polar"))
    usual = polar.limits

    def limits(scheme):
        if scheme.n == 32:
            raise polarfw.DesignError("too short")
        return usual(scheme)

    monkeypatch.setattr(polar, "limits", limits)
    outcome = cli("limits polar --sweep n=32,64 --json --plot l.svg")
    first, second = map(json.loads, outcome.out.splitlines())
    assert (outcome.status, first["no_code"], "capacity" in second) == (2, "too short", True)
    assert re.search("no code +too short", cli("limits polar --sweep n=64,32").out)


def test_a_fitted_sweep_shows_what_each_fit_chose(cli, monkeypatch):
    fit = fitting.Fitter.__call__

    def refusing(fitter, scheme):
        if scheme.n == 8:
            raise polarfw.DesignError("no message meets fer")
        return fit(fitter, scheme)

    monkeypatch.setattr(fitting.Fitter, "__call__", refusing)
    line = "design polar fer=0.1 channel=bec:0.3 --sweep n=32,8,64 --fit sc --workers 1"
    outcome, records = cli(line), map(json.loads, cli(f"{line} --json").out.splitlines())
    heading, table = outcome.out.split("\n\n")
    names, rule, *rows = table.splitlines()
    assert (" k=" in heading, names.split()[:2]) == (False, ["n", "k"])
    assert [row.endswith("no code") for row in rows] == [False, True, False]
    column = slice(*list(re.finditer("-+", rule))[1].span())
    for row, record in zip(rows, records, strict=True):
        assert row[column].strip() == str(record["parameters"]["k"] or "")
        assert f"at n={record['parameters']['n']}: " in outcome.err


def test_a_heading_holds_for_every_point(cli, tmp_path):
    out = cli("design polar n=32 k=8 channel=awgn --sweep channel.ebn0=1.5,2.5").out
    assert "1.5" not in out.split("\n\n")[0]
    series = "".join(f'[[series]]\nlabel = "s{k}"\nparameters.k = {k}\n' for k in (5, 9))
    (tmp_path / "e.toml").write_text(f'scheme = "polar"\nsweep.n = [16, 32]\n{series}')
    *shared, first, second = cli("design e.toml").out.split("\n\n")[0].splitlines()
    assert (" k=" in "".join(shared), first, second) == (False, "s5: k=5", "s9: k=9")


@pytest.mark.slow
def test_the_limits_of_a_sweep_are_drawn_against_its_parameter(cli, lines):
    line = "limits wiretap-hashed bob=bsc:0.01 eve=bsc:0.2 --sweep n=128,512,2048"
    records = cli(f"{line} --json --plot l.svg").records
    drawn = {line.get_label(): line.get_xydata() for line in lines}
    assert drawn["capacity"][:, 1] == pytest.approx([entropy(0.2) - entropy(0.01)] * 3, abs=1e-4)
    printed = [[r["parameters"]["n"], r["random_coding"]["rate"]] for r in records]
    assert drawn["random coding (estimate)"].tolist() == printed


@pytest.mark.slow
def test_a_sweep_draws_the_bounds_with_the_designed_codes(cli, lines):
    outcome = cli("limits wiretap-hashed --sweep n=64,256 --json --plot l.svg")
    drawn = {line.get_label().split()[0]: line.get_ydata() for line in lines}
    for name in ("converse", "achievable"):
        assert list(drawn[name]) == [record[name]["rate"] for record in outcome.records]
    rate = polarfw.design("wiretap-hashed", n=256).messages["w"].bits / 256
    assert list(drawn["designed"]) == pytest.approx([float("nan"), rate], nan_ok=True)
    assert "marks no code: at n=64" in outcome.err


@pytest.mark.slow
def test_a_code_outside_the_budgets_is_drawn_as_such(cli, lines):
    outcome = cli("limits wiretap-hashed n=128 --sweep k=120,128 --plot l.svg")
    assert "designed code, not held to these budgets" in [line.get_label() for line in lines]
    assert "k sets no error budget" in outcome.err


@pytest.mark.parametrize("command", ["limits", "design"])
def test_each_point_has_its_own_region(cli, lines, tmp_path, command):
    (tmp_path / "e.toml").write_text(
        'scheme = "bc-superposition"\nplot.y = "rates"\nsweep.alpha = [0.1, 0.3]\n'
        '[parameters]\nn = 128\nfer = 0.1\nrx1 = "bsc:0.001"\nrx2 = "bsc:0.05"\n'
    )
    assert cli(f"{command} e.toml --plot r.svg").status == 0
    boxes = [line for line in lines if line.get_linestyle() == "--"]
    dots = [line for line in lines if line.get_linestyle() == "None"]
    assert [box.get_color() for box in boxes] == [dot.get_color() for dot in dots]
    for alpha, box in zip((0.1, 0.3), boxes, strict=True):
        near, far = (entropy(alpha * (1 - p) + p * (1 - alpha)) for p in (0.001, 0.05))
        assert box.get_xydata().max(axis=0) == pytest.approx([near - entropy(0.001), 1 - far])
        assert f"alpha={alpha}" in (tmp_path / "r.svg").read_text()
