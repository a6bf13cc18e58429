from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy import integrate, special, stats

import polarfw
from polarfw import InputError
from polarfw.channels import ContinuousChannel, Qam
from reference import enumeration
from reference.trials import guesses, inputs, within_budget

FADINGS = {"": None, ",fading=rayleigh": 0, ",fading=rician,k_factor=3": 3}


def craig(weight, squared, limit, snr, k_factor):
    """The mean over the fading of weight/pi times the integral of exp(-squared snr / sin^2)."""

    def mgf(angle):
        s = squared * snr / np.sin(angle) ** 2
        if k_factor is None:
            return np.exp(-s)
        return (1 + k_factor) / (1 + k_factor + s) * np.exp(-k_factor * s / (1 + k_factor + s))

    return weight / np.pi * integrate.quad(mgf, 0, limit)[0]


def symbol_errors(kind, order, snr, k_factor):
    """Simon and Alouini, "Digital Communication over Fading Channels", chapter 8."""
    if kind == "psk":
        return craig(1, np.sin(np.pi / order) ** 2, np.pi * (1 - 1 / order), snr, k_factor)
    if kind == "pam":
        return craig(2 * (1 - 1 / order), 3 / (order**2 - 1), np.pi / 2, snr, k_factor)
    edge, squared = 1 - order**-0.5, 1.5 / (order - 1)
    return craig(4 * edge, squared, np.pi / 2, snr, k_factor) - craig(
        4 * edge**2, squared, np.pi / 4, snr, k_factor
    )


@pytest.mark.slow
@pytest.mark.parametrize("fading", FADINGS)
@pytest.mark.parametrize(
    ("spec", "kind", "order", "esn0"),
    [
        ("awgn:", "pam", 2, 3),
        ("pam:2,", "pam", 2, 3),
        ("pam:4,", "pam", 4, 10),
        ("pam:16,", "pam", 16, 22),
        ("qam:4,", "qam", 4, 6),
        ("qam:16,", "qam", 16, 12),
        ("qam:256,", "qam", 256, 26),
        ("psk:2,", "psk", 2, 3),
        ("psk:8,", "psk", 8, 9),
        ("psk:32,", "psk", 32, 22),
    ],
)
def test_uncoded_errors_agree_with_closed_forms(rng, fading, spec, kind, order, esn0):
    channel, x = polarfw.channel(f"{spec}esn0={esn0}{fading}"), rng.integers(0, order, (20, 3000))
    errors = (channel.log_likelihoods(channel.sample(x, rng)).argmax(axis=2) != x).sum()
    low, high = stats.binom.interval(
        0.9999, x.size, symbol_errors(kind, order, 10 ** (esn0 / 10), FADINGS[fading])
    )
    assert low < errors < high


@pytest.mark.parametrize("esn0", [-10, 5, 40])
def test_the_law_of_a_rayleigh_llr_is_two_exponentials(esn0):
    values, root = np.linspace(-30, 30, 61), np.sqrt(1 + 10 ** (-esn0 / 10))
    below = (1 - 1 / root) / 2 * np.exp(values * (root + 1) / 2)
    above = 1 - (1 + 1 / root) / 2 * np.exp(-values * (root - 1) / 2)
    found = polarfw.channel(f"rayleigh:esn0={esn0}").llr_cdf(values, 0)
    assert found == pytest.approx(np.where(values <= 0, below, above), rel=1e-7)


def information(table):
    joint = table / len(table)
    return np.log2(len(table)) + enumeration.entropy(joint.sum(axis=0)) - enumeration.entropy(joint)


@pytest.mark.slow
@pytest.mark.parametrize("fading", FADINGS)
@pytest.mark.parametrize("spec", ["awgn:esn0=1", "pam:4,esn0=5", "qam:16,esn0=8", "psk:8,esn0=6"])
def test_the_tables_bracket_the_sampled_information(rng, spec, fading):
    channel = polarfw.channel(spec + fading)
    x = rng.integers(0, channel.inputs[0], (40, 5000))
    logs = channel.log_likelihoods(channel.sample(x, rng))
    own = np.take_along_axis(logs, x[..., None], 2)[..., 0] - special.logsumexp(
        logs, axis=2, b=1 / logs.shape[2]
    )
    sampled, spread = own.mean() / np.log(2), 4 * stats.sem(own, axis=None) / np.log(2)
    low, high = information(channel.degraded(4096)), information(channel.upgraded(4096))
    assert low - spread < sampled < high + spread
    assert 0 < high - low < 0.2
    limit = polarfw.limits("polar", channel=channel).rates["w"]
    assert limit == pytest.approx(sampled, abs=spread + 0.01 * ("psk" in spec))


@attrs.frozen
class Lopsided(ContinuousChannel):
    """An exponential output whose mean is 1 or 3."""

    factor: float = 1

    def sample(self, x, rng):
        return rng.exponential(1 + 2.0 * x)

    def llr(self, y):
        return np.float32(np.log(3) - 2 * y / 3)

    def llr_cdf(self, values, bit):
        return np.exp(-np.maximum(1.5 * (np.log(3) - self.factor * values), 0) / (1 + 2 * bit))


def test_a_strangers_channel_gets_both_tables_from_its_llrs_law():
    def density(y):
        zero, one = np.exp(-y), np.exp(-y / 3) / 3
        return (zero * np.log2(2 * zero / (zero + one)) + one * np.log2(2 * one / (zero + one))) / 2

    truth, channel = integrate.quad(density, 0, 200)[0], Lopsided()
    for size in (16, 4096):
        assert information(channel.degraded(size)) < truth < information(channel.upgraded(size))
    assert information(channel.upgraded(4096)) - information(channel.degraded(4096)) < 1e-5
    code = polarfw.design("polar", channel=channel, fer=0.1)
    assert within_budget(polarfw.simulate(code, frames=2000), 0.1)
    with pytest.raises(InputError, match="no law of an LLR"):
        Lopsided(2).degraded(64)


TERNARY = [[0.9, 0.1, 0], [0, 0.9, 0.1], [0.1, 0, 0.9]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        ("polar", {"channel": "qam:64,esn0=14", "crc": 8}),
        ("polar", {"channel": "psk:8,esn0=10,fading=rayleigh", "convolution": 1011011}),
        ("polar", {"channel": TERNARY}),
        (
            "compound",
            {"rx1": "pam:4,esn0=6", "rx2": "pam:4,esn0=9,fading=rayleigh", "blocks": 2, "crc": 6},
        ),
        ("wiretap", {"bob": "qam:16,esn0=14", "eve": "qam:16,esn0=0", "crc": 6}),
        (
            "wiretap",
            {
                "bob": "pam:4,esn0=8",
                "eve": "pam:4,esn0=2,fading=rayleigh",
                "start": "key",
                "leakage": 1,
            },
        ),
        (
            "wiretap",
            {"bob": "psk:8,esn0=10", "eve": "psk:8,esn0=0", "rule": "hash", "blocks": 2, "crc": 8},
        ),
        (
            "wiretap-hashed",
            {
                "bob": "qam:16,esn0=16,fading=rayleigh",
                "eve": "qam:16,esn0=2,fading=rayleigh",
                "crc": 6,
            },
        ),
    ],
)
def test_multilevel_codes_keep_their_bounds(tmp_path, rng, scheme, more):
    polarfw.design(scheme, n=256, fer=0.2, **more).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    figures = code.figures
    assert {f.kind for f in (*figures.fer.values(), *figures.leakage.values())} == {"bound"}
    plain, listed = (polarfw.simulate(code, frames=1000, decoder=d) for d in ("sc", "scl:4"))
    assert within_budget(plain, 0.2)
    assert listed.errors < plain.errors
    assert all(guesses(plain.receivers[name]) for name in figures.leakage)
    (messages, keys), party = inputs(code, 40, rng), next(iter(code.receivers.values()))
    y = code.transmit(code.encode(messages, key=keys), rng=rng)[party.name]
    soft = code.decode_llr(party.name, code.channel_of(party).log_likelihoods(y), key=keys)
    assert (soft["w"] == code.decode(party.name, y, key=keys)["w"]).all(axis=1).mean() > 0.9


def test_the_proved_secret_rate_over_16_qam():
    """A separate implementation has 13194 - 7478 bits."""
    code = polarfw.design("wiretap-hashed", bob="qam:16,esn0=12", eve="qam:16,esn0=4")
    assert (code.messages["w"].bits, code.noise["w"]) == pytest.approx((5716, 7478), abs=5)
    assert code.messages["w"].limit == pytest.approx(1.8276, abs=2e-4)


def test_k_counts_the_message_whatever_the_levels_crcs_take():
    for k in (1, 30, 500):
        code = polarfw.design("polar", n=256, k=k, crc=8, channel="qam:16,ebn0=6")
        assert code.messages["w"].bits == k


@pytest.mark.parametrize("order", [4, 16, 64])
def test_sopc_has_the_same_points(order):
    assert polarfw.channel(f"qam:{order},esn0=0").points == pytest.approx(Qam(order).points)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("polar channel=qam:32,esn0=9", "4, 16, 64, 256"),
        ("polar channel=pam:4,esn0=9 p1=0.3", "binary input"),
        ("polar channel=pam:4,esn0=9 systematic=true", "binary input"),
        ("polar channel=awgn:esn0=9,fading=rician", "k_factor"),
        ("wiretap bob=pam:4,esn0=9 eve=pam:4,esn0=0 input=optimal", "binary input"),
        ("wiretap bob=pam:4,esn0=9", "with 4 rows"),
        ("bc-superposition rx1=qam:16,esn0=9", "wiretap-hashed take any constellation"),
        ("mac-monotone channel=qam:16,esn0=9", "wiretap-hashed take any constellation"),
        ("mac-bases channel=qam:16,esn0=9", "polar"),
        ("nr channel=qam:4,esn0=9", "the scheme polar"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"design {line}").refusal


@pytest.mark.slow
def test_a_file_goes_through_a_fading_constellation(cli):
    Path("sent.txt").write_text("a secret " * 500)
    given = "bob=qam:16,esn0=18,fading=rayleigh eve=qam:16,esn0=0"
    assert cli(f"design wiretap-hashed n=500 {given} --out code.json").status == 0
    assert cli("encode code.json sent.txt --out x.npy").status == 0
    assert cli("transmit code.json x.npy --out y.npy").status == 0
    assert cli("decode code.json y.npy --out got.txt").status == 0
    assert Path("got.txt").read_text() == "a secret " * 500
