import itertools

import pytest

import polarfw
from polarfw._cli import fitting
from polarfw._fitting import search
from reference.trials import within_budget


def rate(code):
    return sum(map(code.rate, code.messages))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "more", "decoder"),
    [
        ("polar", {"n": 128}, "scl:8"),
        ("polar", {"n": 256}, "flip"),
        ("polar", {"n": 256, "p1": 0.3, "channel": "z:0.4"}, "sc"),
        ("compound", {"n": 256, "blocks": 2}, "scl:4"),
        ("wiretap", {"n": 256, "leakage": 1}, "scl:4"),
        ("mac-monotone", {"n": 128}, "scl:4"),
        ("mac-wiretap", {"n": 256, "rule": "hash"}, "scl:4"),
        ("ic-confidential", {"n": 128, "rule": "hash"}, "scl:4"),
        ("bc-superposition", {"n": 256}, "scl:4"),
        ("bc-marton", {"n": 512, "genie": True, "rx2": "bec:1+bsc:0.03"}, "sc"),
        ("time-sharing", {"n": 256}, "scl:4"),
        ("polar", {"n": 200, "matching": "puncture"}, "scl:4"),
    ],
)
def test_a_fit_gains_bits_and_holds_on_other_frames(tmp_path, name, more, decoder):
    scheme = polarfw.scheme(name, fer=0.05, **more)
    polarfw.fit(scheme, decoder, workers=1).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    assert rate(code) > rate(scheme.design())
    assert {(f.kind, f.decoder) for f in code.figures.fer.values()} == {("estimate", decoder)}
    for figure in code.figures.leakage.values():
        assert (figure.kind, figure.value <= scheme.leakage) == ("bound", True)
    result = polarfw.simulate(code, frames=4000, seed=99, decoder=decoder)
    assert within_budget(result, 0.05)
    assert result.errors > 40


@pytest.mark.slow
def test_a_fit_keeps_what_the_user_set_and_repeats_itself():
    scheme = polarfw.scheme("polar", n=128, fer=0.05, crc=6, systematic=True)
    first, second = (polarfw.fit(scheme, "scl:4", workers=count) for count in (1, 2))
    chain = first.sets["x"]
    assert (chain.crc, chain.systematic, chain.convolution) == (0x61, True, None)
    assert first.sets == second.sets
    assert first.scheme.k == first.messages["w"].bits


@pytest.mark.slow
def test_a_fit_is_never_smaller_than_a_proved_design():
    scheme = polarfw.scheme("time-sharing", n=128, fer=0.05)
    code = polarfw.fit(scheme, "sc")
    assert (code.sets, code.figures.fer["bob"].kind) == (scheme.design().sets, "bound")


@pytest.mark.slow
def test_a_measured_figure_stays_for_as_long_as_its_channel_does():
    code = polarfw.fit(polarfw.scheme("wiretap-hashed", n=256, fer=0.05), "scl:4")
    assert code.on(eve="bsc:0.3").figures.fer == code.figures.fer
    assert code.on(eve="bsc:0.3").figures.leakage["eve"].value < code.figures.leakage["eve"].value
    assert code.on(bob="bsc:0.03").figures.fer["bob"].decoder is None


def test_fitting_k_alone_gives_a_code_that_its_parameters_give_again():
    code = polarfw.fit_k(polarfw.scheme("polar", n=128, fer=0.05), "scl:4")
    assert polarfw.design("polar", **code.scheme.parameters()).sets == code.sets


def test_a_fit_that_runs_out_of_time_says_what_it_reached(cli):
    outcome = cli("design polar n=256 fer=1e-6 --fit scl:4 --seconds 0 --out code.json")
    assert outcome.status == 1
    assert "before it confirmed fer=1e-06" in outcome.err
    assert "reached an error rate of at most" in polarfw.load("code.json").figures.notes[-1]
    with pytest.warns(UserWarning, match="before it confirmed"):
        polarfw.fit(polarfw.scheme("polar", n=256), "sc", seconds=0)


def test_ctrl_c_keeps_the_best_code_so_far(cli, monkeypatch):
    steps = itertools.count()

    def remark(text):
        if next(steps) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(fitting, "print_status", remark)
    assert cli("design polar n=256 fer=0.02 --fit scl:4 --out code.json").status == 130
    code = polarfw.load("code.json")
    assert "was interrupted" in code.figures.notes[-1]
    assert code.messages["w"].bits


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sopc-siso --fit sc", "takes no fer"),
        ("polar k=100 --fit sc", "in place of k"),
        ("polar p1=0.4 proved=true --fit sc", "drop proved"),
        ("polar --seconds 3", "are for --fit"),
        ("polar --fit sc --seconds soon", "seconds"),
        ("mac-monotone n=64 --fit bp", "decoded jointly"),
        ("wiretap-hashed n=16 --fit sc", "n=256"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"design {line}").refusal


@pytest.mark.slow
def test_a_fit_tries_the_plain_code_first_and_keeps_it_if_a_crc_is_of_no_use():
    scheme, steps = polarfw.scheme("polar", n=48, channel="bsc:0.04", fer=0.2), []
    code = polarfw.fit(scheme, "bp:10", workers=1, progress=lambda step, _: steps.append(step))
    assert steps[0] == "trying the usual sets"
    assert code.sets["x"].crc is None
    assert rate(code) >= rate(scheme.design())
    assert "time" not in code.figures.notes[-1]


@pytest.mark.parametrize("name", ["polar", "compound", "mac-bases"])
def test_a_search_that_time_cut_short_says_so_and_loses_nothing(monkeypatch, name):
    for share in ("PLAIN_TIME", "STYLE_TIME"):
        monkeypatch.setattr(search, share, 0)
    scheme = polarfw.scheme(name, n=64, fer=0.1)
    with pytest.warns(UserWarning, match="time cut the search short"):
        code = polarfw.fit(scheme, "scl:2", workers=1)
    assert rate(code) >= rate(scheme.design())


@pytest.mark.slow
def test_a_fit_says_why_it_is_smaller_than_the_usual_design():
    scheme = polarfw.scheme("polar", n=64, channel="bsc:0.03", fer=0.1)
    code = polarfw.fit(scheme, "bp:1", workers=1)
    assert rate(code) < rate(scheme.design())
    assert f"the usual design has {scheme.design().k} bits" in code.figures.notes[-1]
