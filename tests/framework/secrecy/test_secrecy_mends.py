"""A refused secrecy design offers only mends that work, and looks for them with bounded work."""

import re

import attrs
import pytest

import polarfw
from polarfw_polarizers.tal_vardy import TalVardy

ERASURES = {"bob": "bec:0.25+bec:0.25", "eve": "bec:0.55+bec:0.55", "n": 64}
TURNS = [{"scheme": "ic-confidential", "p1": p1} for p1 in ([0.5, 0], [0, 0.5])]


def mends(name, given):
    with pytest.raises(polarfw.DesignError) as refusal:
        polarfw.design(name, **given)
    offered = re.search(r"would do: (.*?)\.( |$)", str(refusal.value))[1].split(", or ")
    return [dict(item.split("=") for item in mend.split()) for mend in offered]


@pytest.mark.parametrize(
    ("name", "given", "keys"),
    [
        ("mac-wiretap", ERASURES, {"n"}),
        ("mac-wiretap", {**ERASURES, "split": 64, "eve_split": 64}, {"n", "split", "eve_split"}),
        ("mac-wiretap", {**ERASURES, "rates": [0.2, 0.2]}, {"n"}),
        ("time-sharing", {"parts": TURNS, "n": 32}, {"n"}),
    ],
)
def test_each_mend_works_on_the_values_that_were_given(name, given, keys):
    found = mends(name, given)
    assert keys in [set(mend) - {"start"} for mend in found]
    for mend in found:
        code = polarfw.design(name, **{**given, **mend})
        assert sum(map(code.rate, code.messages)) > 0


def test_a_costly_polarizer_is_tried_on_fewer_indices(monkeypatch):
    polarize, lengths = TalVardy.polarize, []

    def counting(self, source, n):
        lengths.append(n)
        return polarize(self, source, n)

    monkeypatch.setattr(TalVardy, "polarize", counting)
    totals = []
    for components in (16, 128):
        with pytest.raises(polarfw.DesignError, match="none that was tried"):
            polarfw.design(
                "wiretap", bob="bec:0.5", eve="bec:0.51", n=64, polarizer=TalVardy(components)
            )
        totals.append(sum(lengths))
        lengths.clear()
    assert totals[1] < totals[0] / 32


@attrs.frozen(kw_only=True)
class TwoEars(polarfw.SecrecyScheme):
    name = "two-ears"
    eve: polarfw.Channel = polarfw.param("bec:0.7")
    fay: polarfw.Channel = polarfw.param("bsc:0.25")

    def law(self):
        law = polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", polarfw.channel("bsc:0.01"), "x")
        return law.observe("eve", self.eve, "x").observe("fay", self.fay, "x")

    def receivers(self):
        read = [polarfw.Single("x")]
        return [
            polarfw.Receiver(k, "w", read, eavesdrops=k != "bob") for k in ("bob", "eve", "fay")
        ]

    def layers(self):
        return {"x": "w"}

    def asymptotic_rates(self):
        bob, *others = (self.joint_law.information("x", k) for k in ("bob", "eve", "fay"))
        return {"w": bob - max(others)}


def test_a_design_meets_the_budget_of_each_eavesdropper_of_one_message():
    code = polarfw.design(TwoEars, n=1024)
    swapped = polarfw.design(TwoEars, n=1024, eve="bsc:0.25", fay="bec:0.7")
    assert code.sets == swapped.sets
    assert code.k > 200
    assert max(figure.value for figure in code.figures.leakage.values()) <= 0.01


def test_a_sweep_names_the_point_that_has_no_code(cli):
    outcome = cli("design wiretap --sweep n=1024,256")
    assert (outcome.status, "at n=256: " in outcome.err) == (2, True)
