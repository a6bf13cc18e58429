import numpy as np
import pytest

import polarfw
from reference import twins
from reference.trials import inputs, within_budget

TABLE = [0, 1, 4, 5, 9, 11, 14, 17, 20, 22, 26, 31, 34, 39, 44, 51]


def bers(scheme, frames, **parameters):
    result = polarfw.simulate(
        polarfw.design(scheme, **parameters), frames=frames, decoder="sc:rule=minsum"
    )
    return {name: counts.ber for name, counts in result.receivers.items()}


def test_the_papers_tables(cli):
    records = (
        cli("design sopc-siso/table1 --json").records
        + cli("design sopc-siso/table2 --json").records
    )
    rates = [record["messages"]["w"]["rate"] for record in records]
    assert rates == pytest.approx([0.3203, 0.3926, 0.3306, 0.3857, 0.3078], abs=5e-5)
    edges = cli("limits sopc-siso/table2 --json").record["interval_edges"]
    assert edges == pytest.approx(
        [0, 0.1054, 0.2231, 0.3567, 0.5108, 0.6931, 0.9163, 1.204, 1.6094, 2.3026], abs=5e-5
    )
    assert polarfw.scheme("sopc-siso").edges()[[1, 7, 15]] == pytest.approx(
        [0.0645, 0.5754, 2.7726], abs=5e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("snr", "gain", "expected"),
    [
        (-3, "same", [6.2e-2, 0.31, 8.1e-2, 6.2e-2]),
        (0, "independent", [9e-4, 0.30, 0.19, 0.18]),
        (12, "independent", [0, 3.8e-2, 1.7e-2, 1.6e-2]),
    ],
)
def test_reference_error_rates(snr, gain, expected):
    found = bers(
        "sopc-siso", 20_000, sizes=TABLE, snr=snr, eve_gain=gain, attack="blind,map,informed"
    )
    assert list(found.values()) == pytest.approx(expected, rel=0.15, abs=4e-4)


def test_own_gains_messages_and_samples(rng):
    code = polarfw.design("sopc-siso", sizes=TABLE, snr=30)
    gains, (messages, _) = np.array([0, 0.3j, 1, -2]), inputs(code, 4, rng)
    lengths = code.lengths(gains)["w"]
    assert lengths.tolist() == [0, 1, 26, 51]
    x = code.encode(messages, state=gains)["x"]
    frozen = twins.transform(x.real < 0)[3, code.sets["interval 16"].blocks[0].where("fixed")]
    assert frozen.tolist() == [0] * 9 + [1, 1, 0, 1]  # B(13)
    decoded = code.decode("bob", gains[:, None] * x, state=gains)["w"]
    assert np.array_equal(decoded, messages["w"] * (np.arange(51) < lengths[:, None]))


@pytest.mark.parametrize("attack", ["blind", "guess", "search", "map"])
@pytest.mark.parametrize("scheme", ["sopc-siso", "sopc-mimo"])
def test_eve_uses_only_her_own_view(rng, scheme, attack):
    code = polarfw.design(scheme, attack=attack)
    state, (messages, _) = code.draw_state(30, rng), inputs(code, 30, rng)
    z = code.transmit(code.encode(messages, state=state), state=state, rng=rng)["eve"]
    assert np.array_equal(
        code.decode("eve", z, state=state)["w"], code.decode("eve", z, state=state["eve"])["w"]
    )
    assert "no information-theoretic secrecy" in code.figures.notes[0]
    assert f"({attack})" in code.figures.notes[0]


def test_correlation(rng):
    state = polarfw.design("sopc-siso", correlation=0.7).draw_state(50_000, rng)
    assert np.cov(state["bob"], state["eve"]) == pytest.approx(
        np.array([[1, 0.7], [0.7, 1]]), abs=0.02
    )


@pytest.mark.parametrize(("scheme", "qam"), [("sopc-siso", 4), ("sopc-siso", 16), ("sopc-mimo", 4)])
def test_qam_decodes_with_a_list(scheme, qam):
    code = polarfw.design(scheme, qam=qam, snr=10)
    assert within_budget(polarfw.simulate(code, frames=3000, decoder="scl:4"), 0.005)


def test_artificial_noise_misses_bob_and_floors_eve(rng):
    code = polarfw.design("sopc-mimo", tx=6, beta=0.8, snr=30)
    state, (messages, _) = code.draw_state(2000, rng), inputs(code, 2000, rng)
    first, second = (code.encode(messages, state=state)["x"] for _ in range(2))
    assert abs((first - second) @ state["bob"].transpose(0, 2, 1)).max() < 1e-12
    assert np.mean(abs(first - second) ** 2) * 6 / 2 == pytest.approx(0.2 * 4, rel=0.03)
    found = bers("sopc-mimo", 4000, tx=6, beta=0.8, snr=20)
    assert (found["bob"], found["eve"]) == pytest.approx((0, 0.08), abs=0.02)


def test_every_order_of_the_gains_has_its_own_pattern(rng):
    code = polarfw.design("sopc-mimo", patterns="cautious")
    x = code.encode({"w": np.zeros((2000, 24), np.uint8)}, state=code.draw_state(2000, rng))["x"]
    patterns, counts = np.unique(
        twins.transform(x.reshape(2000, 64).real < 0), axis=0, return_counts=True
    )
    assert len(patterns) == 24
    assert counts.min() > 50
    assert np.flatnonzero(patterns.any(axis=0)).tolist() == [0, 1, 2, 4, 8]


def test_estimation_errors_hurt_bob_and_cautious_patterns_help():
    plain, cautious = (
        bers("sopc-mimo", 4000, csi_error=0.1, snr=3, patterns=p)["bob"]
        for p in ("plain", "cautious")
    )
    assert bers("sopc-mimo", 4000, snr=3)["bob"] < cautious < plain


def test_the_likeliest_of_all_patterns_is_the_blind_word():
    found = bers("sopc-mimo", 2000, n=8, k=3, attack="blind,search,map", exhaustive=True)
    assert found["eve:map"] == found["eve:blind"] > found["bob"]


@pytest.mark.slow
def test_the_gap_is_measured_and_drawn(cli, tmp_path):
    out = cli("run sopc-mimo --sweep snr=-4:8:2 --frames 12000 --gap 1e-3 --plot gap.svg").out
    assert float(out.split()[-1]) == pytest.approx(8, abs=1)
    assert " dB<" in (tmp_path / "gap.svg").read_text()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sopc-mimo beta=0.8", "spare antenna"),
        ("sopc-siso qam=32", "not offered"),
        ("sopc-mimo attack=search exhaustive=true", "2^40 patterns"),
        ("sopc-siso attack=clever", "blind or guess"),
        ("sopc-siso sizes=1,99", "more than n=64"),
        ("sopc-siso --leakage", "no way to measure"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"run {line} --frames 1").refusal
