"""No design spends as many key or genie bits on a message as it carries."""

import pytest

import polarfw

KEYED = {"bob": "bsc:0.02", "eve": "bec:0.4", "start": "key", "leakage": 1, "fer": 0.01, "n": 256}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters", "cost"),
    [
        ("bc-marton", {"n": 256, "genie": True}, "genie bits"),
        ("bc-marton", {"n": 300, "genie": True, "first": 2, "proved": True}, "genie bits"),
        ("wiretap", KEYED, "key bits"),
        ("time-sharing", {"parts": [{"scheme": "wiretap", **KEYED}]}, "key bits"),
    ],
)
def test_a_message_with_no_net_rate_is_refused(name, parameters, cost):
    with pytest.raises(polarfw.DesignError, match=f"no rate is left for w.*{cost}"):
        polarfw.design(name, **parameters)


def test_a_part_may_spend_key_that_the_others_earn():
    good = {**KEYED, "eve": "bec:0.9"}
    parts = [{"scheme": "wiretap", **each} for each in (KEYED, good)]
    code = polarfw.design("time-sharing", parts=parts)
    assert 0 < code.rate("w") < polarfw.design("wiretap", **good).rate("w") / 2


def test_a_stored_code_of_negative_rate_opens(tmp_path):
    scheme = polarfw.scheme("bc-marton", n=256, genie=True, blocks=1)
    scheme.build(scheme.choose()).save(tmp_path / "code.json")
    assert polarfw.load(tmp_path / "code.json").rate("w2") < 0
