"""What a notebook shows: short reprs, tables, data frames and axes."""

import inspect
import sys
from xml.etree import ElementTree

import attrs
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import polarfw
from polarfw._params.registry import registry
from polarfw.experiments import (
    Experiment,
    plot_limits,
    plot_results,
    plot_sets,
    read_results,
    run_experiment,
)

WIDE = np.random.default_rng(0).dirichlet(np.ones(200), 2)
STUDY = Experiment(
    scheme="polar",
    parameters={"n": 64, "k": 32},
    sweep={"channel": ["bsc:0.05", "bsc:0.1"], "decoder": ["sc", "scl:2"]},
    stop={"frames": 300},
)


def reached(value, depth=4):
    """The objects of polarfw that public attributes and containers lead to."""
    own = type(value).__module__.startswith("polarfw")
    if own:
        yield value
    if isinstance(value, dict | list | tuple):
        parts = list(value.values() if isinstance(value, dict) else value)[:4]
    elif own:
        fields = [f.name for f in attrs.fields(type(value))] if attrs.has(type(value)) else []
        names = [*fields, *getattr(value, "__dict__", ())]
        parts = [getattr(value, name) for name in names if name[0] != "_"]
    else:
        parts = []
    for part in parts if depth else ():
        yield from reached(part, depth - 1)


def cells(thing):
    page = ElementTree.fromstring(thing._repr_html_())
    return ["".join(each.itertext()) for each in page.iter() if each.tag in ("td", "p")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "more"),
    [
        *((name, {}) for name in registry().entries["scheme"]),
        ("polar", {"n": 2048, "frozen": list(range(1000)), "channel": WIDE}),
        ("ic-confidential", {"n": 1024, "rx1": "table:[[1,0],[0.01,0.99]]+bec:0.9"}),
    ],
)
def test_reprs_and_signatures_are_short_and_tables_have_the_figures(name, more):
    code = polarfw.design(name, **more)
    result, limits = polarfw.simulate(code, frames=16, workers=1), code.scheme.limits()
    roots = [code, code.figures, code.messages, limits, result]
    long = {type(each) for each in reached(roots, 6) if len(repr(each)) > 1000}
    assert long == set()
    assert len(str(inspect.signature(type(code.scheme)))) <= 500
    assert {f"{code.rate(name):.4f}" for name in code.messages} <= set(cells(code))
    assert {f"{c.frame_errors}/{c.frames}" for c in result.receivers.values()} <= set(cells(result))
    assert {f"{rate:.6g}" for rate in limits.rates.values()} <= set(cells(limits))


def test_a_decoded_batch_has_a_short_repr():
    code = polarfw.design("polar", n=64, k=30, crc=6)
    assert len(repr(code.decode("bob", np.zeros((30, 64), int)))) < 1000


def test_n_and_k_are_the_widths_of_a_frames_signal_and_message():
    for code in (polarfw.design("polar", n=100, k=40, crc=8), polarfw.design("compound", blocks=3)):
        assert code.encode({"w": np.zeros((2, code.k), int)})["x"].shape == (2, code.n)
    code.n = code.k = 5  # a plugin's code may have attributes of these names
    assert (code.n, code.k, code.rate("w") > 0.1) == (5, 5, True)


def test_a_users_text_stays_text_in_a_table():
    results = run_experiment(STUDY)
    results[0]["point"]["label"] = label = "<script>$x$ & y</script>"
    assert label in cells(results)
    assert "$x$" not in results._repr_html_()


@pytest.mark.slow
def test_results_go_to_pandas(tmp_path, monkeypatch):
    results = run_experiment(STUDY, out=tmp_path / "run.jsonl")
    table = results.to_pandas()
    assert table.equals(read_results(tmp_path / "run.jsonl").to_pandas())
    assert table["channel.p"].tolist() == [0.05, 0.05, 0.1, 0.1]
    assert (table["fer"] == table["frame_errors"] / 300).all()
    assert (table["fer_low"] < table["fer"]).all()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(polarfw.RunError, match="needs pandas"):
        results.to_pandas()


@pytest.mark.slow
def test_plots_draw_on_the_callers_axes_alone():
    figure, results = Figure(), run_experiment(STUDY)
    curves, region, sets, other = figure.subplots(1, 4)
    assert plot_results(results, x="channel.p", ax=curves) is curves
    assert plot_limits(polarfw.limits("mac-monotone", n=64), ax=region) is region
    assert plot_sets(polarfw.design("compound", n=256), ax=sets) is sets
    drawn = {y for line in curves.lines for y in line.get_ydata()}
    assert drawn >= set(results.to_pandas()["fer"])
    assert (figure.legends, other.has_data(), pyplot.get_fignums()) == ([], False, [])
    with pytest.raises(polarfw.InputError, match='projection="3d"'):
        plot_limits(polarfw.Limits({"a": 1, "b": 1, "c": 1}), ax=other)
    with pytest.raises(polarfw.InputError, match="as ax="):
        plot_results(results, other)


def test_a_plot_without_axes_or_a_file_is_pyplots():
    pyplot.switch_backend("agg")
    axes = plot_limits(polarfw.limits("polar"))
    assert pyplot.gca() is axes
    pyplot.close(axes.figure)
