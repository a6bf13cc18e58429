import pytest

import polarfw
from polarfw import Role
from reference.trials import within_figures


@pytest.mark.slow
def test_chaining_beats_one_block():
    scheme = polarfw.scheme("compound", rx1="bsc:0.11", rx2="bec:0.54", n=65536, blocks=8, fer=1e-3)
    code = scheme.design()
    assert code.rate("w") >= 0.368
    assert code.rate("w") > scheme.variant(blocks=1).design().rate("w")
    assert sum(figure.value for figure in code.figures.fer.values()) <= 1e-3


@pytest.mark.parametrize(
    "channels", [("bsc:0.11", "bec:0.58"), ("bec:0.58", "bsc:0.11"), ("z:0.3", "bsc:0.1")]
)
def test_both_bounds_hold_through_the_links(channels):
    code = polarfw.design("compound", rx1=channels[0], rx2=channels[1], n=4096, blocks=3, fer=0.1)
    assert code.sets["x"].count(Role.COPY) > 0
    assert within_figures(polarfw.simulate(code, frames=1000))


def test_both_receivers_decode_a_long_chain():
    code = polarfw.design("compound", rx1="bsc:0.11", rx2="bec:0.54", n=1024, blocks=8, fer=0.2)
    assert code.sets["x"].count(Role.COPY) > 0
    assert within_figures(polarfw.simulate(code, frames=500))
