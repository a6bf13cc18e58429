"""What pictures say: their characters, legends and gap labels."""

import itertools
import warnings

import pytest
from matplotlib.figure import Figure

import polarfw
from polarfw._records.curves import arrange
from polarfw.experiments import plot_results


def record(snr, label="", lag=5.0, **parameters):
    """A run whose error rates fall tenfold every 2 dB, Eve's `lag` dB later."""

    def counts(at, eavesdrops):
        rate = min(10 ** (-at / 2), 0.5)
        return {"ber": rate, "ber_interval": [rate / 2, rate * 2], "eavesdrops": eavesdrops}

    receivers = {"bob": counts(snr, False), "eve:map": counts(snr - lag, True)}
    return {
        "scheme": "sopc-siso",
        "parameters": {"snr": snr, **parameters},
        "point": {"label": label, "swept": {}},
        "run": {"decoder": "sc", "seed": 1, "receivers": receivers},
    }


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Draws records, and returns the figure."""
    figures, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        figures.append(figure)
        save(figure, *arguments, **options)

    def drawn(records, **options):
        plot_results(records, tmp_path / "picture.png", x="snr", y="ber", **options)
        return figures[-1]

    monkeypatch.setattr(Figure, "savefig", keep)
    return drawn


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_a_character_that_no_font_has_is_named(draw):
    with pytest.warns(UserWarning, match=r"no installed font has \U00030edd \(U\+30EDD\), so"):
        draw([record(0), record(2)], title="noodles \U00030edd")


def test_a_fallback_font_draws_what_the_usual_one_lacks(draw):
    """The script g is in the STIX fonts, which come with matplotlib, but not in DejaVu Sans."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        figure = draw([record(0), record(2)], title="gain \u210a")
        figure.draw_without_rendering()  # here matplotlib itself would warn of a missing glyph
    assert len(figure.texts[0].get_fontfamily()) == 2


@pytest.mark.slow
def test_gap_labels_are_right_and_apart(draw):
    lags = [5 + step / 10 for step in range(8)]
    figure = draw([record(snr, str(lag), lag) for lag in lags for snr in range(13)], gap=1e-3)
    figure.draw_without_rendering()
    labels = figure.axes[0].get_legend().texts
    assert [label.get_text() for label in labels] == [f"{lag:.1f} dB" for lag in lags]
    boxes = [label.get_window_extent() for label in labels]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("attack", (["map"], ["map", "guess"]), ("map", "map and guess")),
        ("rx1", ("bsc:0.1+bec:0.3", "z:0.2+bec:0.3"), ("BSC 0.1 + BEC 0.3", "Z 0.2 + BEC 0.3")),
        ("bob", ("table:/far/away/a.csv", "table:/far/away/b.csv"), ("a.csv", "b.csv")),
        ("sizes", ([*range(30), 31], [*range(30), 32]), ("no. 1", "no. 2")),
    ],
)
def test_legends_are_in_words(draw, name, values, words):
    figure = draw([record(snr, **{name: value}) for value in values for snr in (0, 2)])
    assert legend(figure) == [f"{name} = {w}, {who}" for w in words for who in ("bob", "eve (map)")]


def test_equal_series_are_both_seen(draw):
    figure = draw([record(snr, label) for label in ("mine", "yours") for snr in (0, 2)])
    under, over = (line for line in figure.axes[0].lines if line.get_label().endswith("bob"))
    assert (under.get_label(), over.get_label()) == ("mine, bob", "yours, bob")
    assert over.get_markerfacecolor() == "none"
    assert over.get_markersize() > under.get_markersize()


def test_the_x_axis_is_checked_before_a_run():
    stubs = [{k: v for k, v in record(snr).items() if k != "run"} for snr in (0, 2)]
    assert [arrange(stubs, x)[0] for x in ("snr", "decoder", "seed")] == ["snr", "decoder", "seed"]
    with pytest.raises(polarfw.InputError, match="did you mean 'decoder'"):
        arrange(stubs, "decodr")
