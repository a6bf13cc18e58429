"""One fading gain for a frame: the receiver's bound over the gains, and the outage."""

import math
from typing import ClassVar

import attrs
import numpy as np
import pytest
from scipy import integrate, special, stats

import polarfw
from polarfw import InputError
from polarfw.channels import ChannelCapabilities, FrameState
from polarfw.core.reports import figure_tables
from polarfw.files import decode_file, design_for_file, encode_file, plan_transfer, transmit_file
from polarfw.testing import check_plugin
from polarfw_channels.awgn import Rayleigh
from polarfw_polar import Polar
from reference.trials import within_figures

BOB, EVE = "rayleigh:esn0=25,coherence=frame", "rayleigh:esn0=-15,coherence=frame"
QAM = "qam:16,fading=rayleigh,coherence=frame,esn0="


@pytest.fixture(scope="module")
def hashed():
    return polarfw.design("wiretap-hashed", n=128, bob=BOB, eve=EVE, fer=0.02)


def state_of(spec):
    return ChannelCapabilities.of(polarfw.channel(spec)).frame_state


@pytest.mark.parametrize("name", ["awgn:", "pam:4,", "psk:8,", "qam:16,"])
@pytest.mark.parametrize("law", ["rayleigh", "rician,k_factor=4"])
def test_a_frame_has_one_gain_which_passes_each_edge_as_often_as_said(name, law):
    spec = f"{name}variance=1,fading={law},coherence=frame"
    y = polarfw.channel(spec).sample(np.zeros((20_000, 3), np.uint8), np.random.default_rng(3))
    gains, state = y[..., 1], state_of(spec)
    assert (gains == gains[:, :1]).all()
    variances = 1 / abs(gains[:, 0]) ** 2
    assert (variances > state.at_least(0.1).variance).mean() == pytest.approx(0.1, abs=0.008)
    assert (variances < state.at_most(0.1).variance).mean() == pytest.approx(0.1, abs=0.008)


@pytest.mark.parametrize("k", [0, 0.01, 3, 300, 1e4])
@pytest.mark.parametrize("chance", [1e-30, 1e-9, 0.4])
def test_the_edges_agree_with_the_integral_of_the_rician_density(k, chance):
    state = state_of(f"awgn:variance=1e-9,fading=rician,k_factor={k},coherence=frame")
    centre = math.sqrt(k)

    def density(size):
        return 2 * size * math.exp(-((size - centre) ** 2)) * special.i0e(2 * size * centre)

    for edge, reach in ((state.at_least, -12), (state.at_most, 12)):
        size = math.sqrt((1 + k) * 1e-9 / edge(chance).variance)
        ends = sorted([size, max(size + reach, 0)])
        truth, _ = integrate.quad(density, *ends, epsabs=0, epsrel=1e-12)
        assert 0.999 * chance <= truth <= chance


@pytest.mark.parametrize(
    ("n", "esn0"), [(1, 10), (8, 0), (8, 40), pytest.param(6, 5, marks=pytest.mark.slow)]
)
def test_the_bound_of_a_repetition_code_is_just_over_its_closed_form(n, esn0):
    code = polarfw.design("polar", n=n, k=1, channel=f"rayleigh:esn0={esn0},coherence=frame")
    snr = n * 10 ** (esn0 / 10)
    truth, figure = (1 - math.sqrt(snr / (1 + snr))) / 2, code.figures.fer["bob"]
    assert figure.kind == "bound"
    assert truth <= figure.value <= 1.2 * truth


def test_the_bound_under_rician_fading_is_just_over_the_integral():
    channel = "awgn:esn0=0,fading=rician,k_factor=5,coherence=frame"
    gain = stats.rice(math.sqrt(10), scale=math.sqrt(1 / 12))
    truth, _ = integrate.quad(lambda h: gain.pdf(h) * special.ndtr(-h * math.sqrt(8)), 0, 5)
    bound = polarfw.design("polar", n=4, k=1, channel=channel).figures.fer["bob"].value
    assert truth <= bound <= 1.2 * truth


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("polar", {"channel": "rayleigh:esn0=10,coherence=frame"}),
        ("polar", {"channel": QAM + "20", "crc": 6}),
        ("polar", {"channel": "pam:4,esn0=10,fading=rician,k_factor=5,coherence=frame"}),
        ("wiretap", {"rule": "hash", "blocks": 3, "bob": "rayleigh:esn0=12,coherence=frame"}),
    ],
)
def test_a_design_meets_its_budget_and_the_errors_stay_under_its_bound(name, given):
    eve = {"eve": "bsc:0.45"} if name == "wiretap" else {}
    code = polarfw.design(name, n=64, fer=0.03, **given, **eve)
    figure, result = code.figures.fer["bob"], polarfw.simulate(code, frames=6000, errors=None)
    assert figure.kind == "bound"
    assert 0.02 < figure.value <= 0.03
    assert within_figures(result)
    assert result.receivers["bob"].fer > figure.value / 3


@pytest.mark.slow
def test_the_bound_for_a_fresh_gain_at_each_use_is_exceeded_a_hundredfold():
    fresh = polarfw.design("polar", n=256, fer=1e-4, channel="rayleigh:esn0=5")
    slow = fresh.on(channel="rayleigh:esn0=5,coherence=frame")
    result = polarfw.simulate(slow, frames=4000, errors=None)
    assert result.receivers["bob"].fer > 100 * fresh.figures.fer["bob"].value
    assert within_figures(result)


def test_k_gets_as_good_a_code_as_the_budget_that_gives_it():
    channel = "rayleigh:esn0=8,coherence=frame"
    by_fer = polarfw.design("polar", n=64, fer=0.1, channel=channel)
    by_k = polarfw.design("polar", n=64, k=by_fer.k, channel=channel)
    assert by_k.figures.fer["bob"].value <= 0.102
    assert by_fer.rate("w") < by_fer.messages["w"].limit
    assert by_k.messages["w"].limit is None


def test_a_polarizer_that_estimates_gives_no_bound():
    code = polarfw.design("polar", n=16, k=4, channel=BOB, polarizer="gaussian")
    assert code.figures.fer["bob"].kind == "estimate"


def test_the_figures_of_eve_are_those_at_the_edge_of_her_outage(hashed):
    steady = hashed.on(eve=f"awgn:esn0={-15 + 10 * math.log10(math.log(1000))}").figures
    figures = hashed.figures
    assert (figures.outage["eve"].value, steady.outage) == (1e-3, {})
    assert figures.leakage["eve"].value == pytest.approx(steady.leakage["eve"].value, rel=1e-4)
    assert figures.advantage["eve"].value == pytest.approx(steady.advantage["eve"].value, rel=1e-4)
    assert any("outside her outage" in note for note in figures.notes)
    assert any("outage has no effect" in note for note in steady.notes)


def test_another_outage_moves_the_edge_in_a_scheme_that_shares_its_profiles(hashed):
    shared = hashed.scheme.variant(outage=1e-9).design()
    anew = polarfw.design("wiretap-hashed", n=128, bob=BOB, eve=EVE, fer=0.02, outage=1e-9)
    assert shared.k == anew.k < hashed.k


def test_a_code_for_fresh_gains_gets_an_outage_and_more_leakage_on_slow_ones():
    code = polarfw.design("wiretap-hashed", n=128, bob="awgn:esn0=8", eve="rayleigh:esn0=-10")
    slow = code.on(eve="rayleigh:esn0=-10,coherence=frame").figures
    assert "outage" not in {*code.summary(), *code.scheme.parameters()}
    assert slow.outage["eve"].value == 1e-3
    assert slow.leakage["eve"].value > 1000 * code.figures.leakage["eve"].value


def test_the_report_shows_the_outage(hashed):
    tables = {table.headings[-1]: table.rows for table in figure_tables(hashed.summary())}
    assert tables["outage of a frame"] == [["eve", "<= 0.001 bound"]]


def test_a_saved_code_keeps_its_outage(hashed, tmp_path):
    hashed.save(tmp_path / "code.json")
    loaded = polarfw.load(tmp_path / "code.json")
    assert loaded.figures == hashed.figures
    assert loaded.summary()["outage"] == {"eve": {"value": 1e-3, "kind": "bound"}}


@pytest.mark.slow
def test_leakage_is_measured_at_the_edge_of_the_outage():
    code = polarfw.design("wiretap-hashed", n=128, bob="bsc:0.001", eve=EVE, leakage=2, outage=0.2)
    measured = polarfw.measure_leakage(code, frames=4000)["eve"]
    assert measured.value == pytest.approx(code.figures.leakage["eve"].value, rel=0.15)


@pytest.mark.slow
def test_the_outage_of_a_design_for_a_file_is_the_whole_files(tmp_path):
    scheme = polarfw.scheme(
        "wiretap-hashed", n=256, bob="bsc:0.001", eve="rayleigh:esn0=-20,coherence=frame"
    )
    code = design_for_file(scheme, 1000)
    plan = plan_transfer(code, 1000)
    assert 5e-4 < plan.frames * code.figures.outage["eve"].value <= plan.outage["eve"].value <= 1e-3
    data = np.random.default_rng(2).bytes(1000)
    (tmp_path / "in").write_bytes(data)
    encode_file(code, tmp_path / "in", tmp_path / "sent.npy")
    transmit_file(code, tmp_path / "sent.npy", tmp_path / "heard.npy", rng=4)
    decode_file(code, tmp_path / "heard.npy", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == data


def test_the_limit_is_the_information_at_the_gain_that_fer_allows_for():
    limits = polarfw.limits("polar", channel="rayleigh:esn0=10,coherence=frame", fer=0.1)
    steady = polarfw.limits("polar", channel=f"awgn:esn0={10 + 10 * math.log10(-math.log(0.9))}")
    assert limits.rates["w"] == pytest.approx(steady.capacity, abs=1e-5)
    assert (limits.capacity, limits.facts) == (None, {})


@pytest.mark.parametrize("given", [{}, {"rule": "hash"}])
@pytest.mark.parametrize("outage", [0, 1e-40, 1])
def test_an_outage_that_no_gain_has_is_refused(given, outage):
    with pytest.raises(InputError, match="cannot be met under fading"):
        polarfw.scheme("wiretap" if given else "wiretap-hashed", eve=EVE, outage=outage, **given)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("polar", {"channel": BOB, "p1": 0.3}),
        ("polar", {"channel": BOB, "p1": "optimal"}),
        ("polar", {"channel": "awgn:esn0=3,coherence=frame"}),
        ("wiretap", {"bob": BOB}),
        ("wiretap", {"eve": EVE, "rule": "paper"}),
        ("wiretap", {"eve": EVE, "blocks": 4}),
        ("wiretap", {"rule": "hash", "prefix": BOB}),
        ("nr", {"channel": BOB}),
        ("secret-key", {"bob": BOB}),
        ("compound", {"rx2": BOB}),
        ("wiretap-hashed", {"eve": f"any:[bsc:0.2,{EVE}]"}),
        ("mac-wiretap", {"rule": "hash", "eve": f"{EVE}+{EVE}"}),
        ("bc-confidential", {"rule": "hash", "rx1": BOB}),
        ("time-sharing", {"parts": [{"scheme": "polar", "channel": BOB}]}),
    ],
)
def test_what_needs_independent_uses_refuses_the_channel(name, given):
    with pytest.raises(InputError, match="coherence=frame"):
        polarfw.design(name, **given)


@pytest.mark.parametrize("spec", [BOB, QAM + "10"])
def test_the_channel_has_no_tables(spec):
    channel = polarfw.channel(spec)
    for table in (channel.degraded, channel.upgraded):
        with pytest.raises(InputError, match="needs independent uses"):
            table(64)


def test_a_chained_code_cannot_be_moved_to_the_channel():
    code = polarfw.design("wiretap", n=256, bob="bec:0.1", eve="bec:0.7", blocks=2)
    with pytest.raises(InputError, match="rule=hash"):
        code.on(eve=EVE)


def test_a_strangers_scheme_or_channel_does_not_inherit_the_proof():
    @attrs.frozen(kw_only=True)
    class Derived(Polar):
        name: ClassVar[str] = "derived"

    @attrs.frozen(kw_only=True)
    class Hidden(Polar):
        def law(self):
            return polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", polarfw.channel(BOB), "x")

    @attrs.frozen(kw_only=True)
    class Shadowed(Rayleigh):
        def gains(self, shape, rng):
            return super().gains(shape, rng) / 2

    with pytest.raises(InputError, match="the scheme derived needs independent uses"):
        polarfw.design(Derived, n=8, channel=BOB)
    with pytest.raises(InputError, match="needs independent uses"):
        polarfw.design(Hidden, n=8)
    with pytest.raises(InputError, match="built-in channels"):
        Shadowed(esn0=3, coherence="frame")


@pytest.mark.slow
def test_the_kit_passes_a_true_state_and_refutes_a_false_one():
    real = polarfw.channel("rayleigh:esn0=0,coherence=frame")

    class Boastful:
        inputs, sample, log_likelihoods = real.inputs, real.sample, real.log_likelihoods
        degraded, upgraded = real.degraded, real.upgraded

        @polarfw.declares
        def offers(self):
            weaker = state_of("rayleigh:esn0=-6,coherence=frame")
            own = ChannelCapabilities.of(real).frame_state
            state = FrameState(at_least=own.at_least, at_most=weaker.at_most)
            return ChannelCapabilities(frame_state=state)

    assert all(outcome.passed for outcome in check_plugin(real))
    assert [each.name for each in check_plugin(Boastful()) if not each.passed] == ["states"]
