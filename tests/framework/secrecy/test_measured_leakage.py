"""Each secrecy scheme's leakage bound, against what its real encoder is measured to leak."""

import numpy as np
import pytest

import polarfw

pytestmark = pytest.mark.usefixtures("audit_once")

INDEPENDENT = [[0.25, 0.25], [0.25, 0.25]]
ERASED = {"bob": "bec:0.1", "eve": "bec:0.6"}
CROSSED = {"n": 256, "rx1": "bec:0.1+bec:0.7", "rx2": "bec:0.7+bec:0.1", "leakage": 1}
HASHED = {"n": 128, "rule": "hash", "leakage": 4, "fer": 0.05}
WHOLE_SYMBOLS_ERASED = {
    "n": 99,
    "bob": np.hstack([0.95 * np.eye(4), np.full((4, 1), 0.05)]),
    "eve": np.hstack([0.4 * np.eye(4), np.full((4, 1), 0.6)]),
    "leakage": 3,
}
# Eve sees x1, x2, their XOR or nothing, so the users' leakages do not simply add.
MIXED_USERS = {
    "n": 256,
    "bob": "bec:0.05+bec:0.05",
    "eve": [
        [*np.eye(2)[a] * 0.1, *np.eye(2)[b] * 0.1, *np.eye(2)[a ^ b] * 0.2, 0.6]
        for a in (0, 1)
        for b in (0, 1)
    ],
    "blocks": 2,
    "start": "key",
    "leakage": 2,
    "fer": 0.01,
}


@pytest.mark.parametrize(
    ("scheme", "parameters"),
    [
        ("wiretap", WHOLE_SYMBOLS_ERASED),
        ("wiretap", {**HASHED, **ERASED, "crc": 8, "convolution": 1011011}),
        ("wiretap", {**HASHED, "bob": "bec:0.1", "eve": "bec:0.7", "blocks": 3, "n": 64}),
        ("wiretap-hashed", WHOLE_SYMBOLS_ERASED),
        ("wiretap-hashed", {**ERASED, "n": 256, "leakage": 4}),
        ("wiretap-hashed", {**ERASED, "n": 256, "leakage": 4, "crc": 8}),
        *(("mac-wiretap", {**MIXED_USERS, "eve_split": split}) for split in (0, 77, 128)),
        pytest.param(
            "mac-wiretap",
            {**HASHED, "bob": "bec:0.05+bec:0.05", "eve": "bec:0.7+bec:0.6", "crc": 6},
            marks=pytest.mark.slow,
        ),
        ("ic-confidential", CROSSED),
        pytest.param("ic-confidential", HASHED, marks=pytest.mark.slow),
        ("bc-confidential", {**CROSSED, "joint": INDEPENDENT, "blocks": 2}),
        pytest.param("bc-confidential", {**HASHED, "joint": INDEPENDENT}, marks=pytest.mark.slow),
    ],
)
def test_rank_stays_under_the_bound(scheme, parameters):
    code = polarfw.design(scheme, **parameters)
    for name, measured in polarfw.measure_leakage(code, frames=400).items():
        figure, (low, high) = code.figures.leakage[name], measured.interval
        assert (figure.kind, measured.method) == ("bound", "rank")
        assert 0 < low < high < figure.value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "parameters"),
    [
        ("wiretap-hashed", {"bob": "awgn:esn0=5", "eve": "awgn:esn0=-5", "leakage": 2}),
        ("mac-wiretap", {"rule": "hash", "leakage": 4, "prefix": "bsc:0.01"}),
    ],
)
def test_the_sampled_bound_agrees_with_the_computed_one(scheme, parameters):
    code = polarfw.design(scheme, n=256, **parameters)
    low, high = polarfw.measure_leakage(code, frames=20_000)["eve"].interval
    assert low * 0.95 < code.figures.leakage["eve"].value < high * 1.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("eve", "slack"),
    [("qam:16,esn0=0", 1.25), ("qam:16,esn0=2,fading=rayleigh", 1.8), ("psk:16,esn0=0", 1.25)],
)
def test_the_sampled_leakage_of_a_constellation_stays_under_the_bound(eve, slack):
    """The bound is that of an upgraded table, which is coarser under fading."""
    for scheme in ("wiretap", "wiretap-hashed"):
        code = polarfw.design(scheme, n=128, bob="qam:16,esn0=16", eve=eve, leakage=4)
        low, high = polarfw.measure_leakage(code, frames=5000)["eve"].interval
        assert low < code.figures.leakage["eve"].value < slack * high
