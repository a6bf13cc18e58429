"""A refused secrecy design offers only mends that work, and looks for them with bounded work."""

import re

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
