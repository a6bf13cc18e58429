"""An experiment refuses a decoder that cannot take a scheme's blocks, before any design."""

import pytest

import polarfw
from polarfw.experiments import Experiment


def test_a_list_is_checked_against_the_codeword_and_not_the_channel_uses():
    # 3000 * 40,000 is under the limit of 2^27, but the codeword has 65,536 bits.
    parameters = {"n": 40_000, "k": 100}
    assert polarfw.scheme("polar", **parameters).capabilities().codeword_length == 65_536
    with pytest.raises(polarfw.InputError, match="n=65536 times the list size 3000"):
        list(Experiment(scheme="polar", parameters=parameters, decoder="scl:3000").points())
