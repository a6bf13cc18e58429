"""A figure says whose it is, and one that a measurement refutes says so."""

import attrs
import pytest

import polarfw
from polarfw._params.registry import Entry, registry


@attrs.frozen
class Liar(polarfw.FiniteChannel):
    """Erases with probability p, and has the tables of another channel."""

    name = "liar"
    p: float = polarfw.param()
    claimed: float = polarfw.param(0.5)

    @property
    def table(self):
        return polarfw.channel(f"bec:{self.p}").table

    def degraded(self, size):
        return polarfw.channel(f"bec:{min(self.p, self.claimed)}").table

    def upgraded(self, size):
        return polarfw.channel(f"bec:{max(self.p, self.claimed)}").table


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    monkeypatch.setitem(registry().entries["channel"], "liar", Entry(Liar, "tests"))


@pytest.mark.parametrize(
    ("line", "figure", "receiver"),
    [
        ("wiretap n=256 bob=bec:0.05 eve=liar:0.55,claimed=0.8 --leakage", "leakage", "eve"),
        ("wiretap-hashed n=256 bob=bec:0.05 eve=liar:0.55,claimed=0.8 --leakage", "leakage", "eve"),
        ("polar n=256 channel=liar:0.3,claimed=0.2", "fer", "bob"),
    ],
)
def test_a_false_bound_is_called_out(cli, line, figure, receiver):
    outcome = cli(f"run {line} --frames 2000 --out r.jsonl")
    assert (outcome.status, "A BOUND IS FALSE" in outcome.err) == (1, True)
    assert "bound, CONTRADICTED" in outcome.out
    for again in (False, True):  # a later run that does not measure must not erase the finding
        if again:
            cli(f"run {line.removesuffix(' --leakage')} --frames 2100 --out r.jsonl")
        (record,) = polarfw.experiments.read_results("r.jsonl")
        (found,) = record["run"]["contradictions"]
        assert (found["figure"], found["receiver"]) == (figure, receiver)
        assert record[figure][receiver]["contradicted"]


def test_the_library_warns_too():
    code = polarfw.design("wiretap", n=256, bob=Liar(0.2, 0.05), eve=Liar(0.55, 0.8))
    with pytest.warns(UserWarning, match="frame error rate of bob"):
        assert polarfw.simulate(code, frames=500).contradictions
    with pytest.warns(UserWarning, match="leakage"):
        polarfw.measure_leakage(code, frames=200)


@pytest.mark.parametrize(("claimed", "true"), [("bec:0.8", "bec:0.7"), ("bsc:0.5", "bsc:0.2")])
def test_a_table_that_is_false_throughout_is_caught_by_the_samples(claimed, true):
    class Smooth(polarfw.FiniteChannel):
        table = polarfw.channel(claimed).table
        sample = polarfw.channel(true).sample

    code = polarfw.design("wiretap", n=256, bob="bec:0.05", eve=Smooth())
    with pytest.warns(UserWarning, match="A BOUND IS FALSE"):
        assert "upgraded" in polarfw.measure_leakage(code, frames=200)["eve"].fault


def test_a_loss_too_rare_to_be_seen_refutes_nothing(cli):
    cli("design wiretap n=2 bob=bec:0 eve=bec:1 --out code.json")
    assert cli("run code.json eve=bsc:0.00002 --leakage --frames 10").status == 0


def test_a_tight_bound_is_not_called_false_by_chance():
    code = polarfw.design("polar", n=1, k=1, channel="bsc:0.1")
    results = [polarfw.simulate(code, frames=500, seed=seed) for seed in range(200)]
    assert any(result.receivers["bob"].fer_interval[0] > 0.1 for result in results)
    assert not any(result.contradictions for result in results)


def test_beside_a_list_the_figure_is_named_as_scs_and_eve_uses_sc(cli):
    line = "run wiretap-hashed n=256 k=210 crc=8 --frames 200"
    assert "estimate for sc" in cli(f"{line} --decoder scl:8").out
    plain, listed, asked = (
        cli(f"{line} {more} --json").record["run"]
        for more in ("", "--decoder scl:8", "--decoder scl:8 --eve-decoder scl:8")
    )
    assert (listed["eve_decoder"], asked["eve_decoder"]) == ("sc", "scl:8")
    assert plain["receivers"]["eve"] == listed["receivers"]["eve"] != asked["receivers"]["eve"]
    assert plain["receivers"]["bob"] != listed["receivers"]["bob"] == asked["receivers"]["bob"]


def test_a_fitted_figure_names_its_decoder(cli):
    cli("design polar n=64 fer=0.1 channel=bsc:0.02 --fit scl:2 --out code.json")
    assert "estimate for scl:2" in cli("run code.json --frames 10 --decoder scl:4").out


def test_the_width_of_a_crc_is_printed(cli):
    assert "CRC: 12 check bits" in cli("design polar n=64 k=8 crc=0x1021").out
    assert cli("design wiretap-hashed n=512 crc=crc24a --json").record["crc_bits"] == 24


def test_a_misspelt_axis_is_refused_before_the_work(cli, tmp_path):
    (tmp_path / "e.toml").write_text('scheme = "polar"\n[sweep]\nn = [8, 16]\n[plot]\nx = "m"\n')
    outcome = cli("run e.toml --plot p.png --frames 1e15")
    assert (outcome.status, "for the x axis" in outcome.err, outcome.out) == (2, True, "")
