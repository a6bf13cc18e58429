"""A run that ends or starts inside a batch decodes only its own frames."""

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._simulation.jobs import Job, batch_frames
from polarfw.channels import Component

SEEN = []


@attrs.frozen
class Counting(Component):
    """SC, which notes how many frames it is given."""

    name = "counting"

    def decode(self, block, llr):
        SEEN.append(len(llr))
        return polarfw.decoder("sc").decode(block, llr)


def job(code, decoder):
    return Job(code, dict.fromkeys(code.receivers, decoder), 3)


CODES = [
    ("secret-key", {"n": 256, "fer": 0.5}),
    ("secret-key", {"n": 256, "fer": 0.5, "rounds": 2, "p1": 0.45}),
    ("sopc-siso", {}),
    ("sopc-mimo", {}),
]


@pytest.mark.parametrize(("scheme", "settings"), CODES, ids=str)
def test_a_code_with_a_state_decodes_only_the_frames_asked_for(scheme, settings):
    SEEN.clear()
    job(polarfw.design(scheme, **settings), Counting()).run(5, 8)
    assert 0 < max(SEEN) <= 3


@pytest.mark.parametrize(("scheme", "settings"), CODES, ids=str)
def test_the_pieces_of_a_batch_add_up_to_its_counts(scheme, settings):
    code = polarfw.design(scheme, **settings)
    own, size = job(code, polarfw.decoder("sc")), batch_frames(code)
    ((_, whole),), ((_, head),), ((_, tail),) = own.run(0, size), own.run(0, 77), own.run(77, size)
    whole, head, tail = whole.counts, head.counts, tail.counts
    assert {name: head[name] + tail[name] for name in whole} == whole
    assert any(counts.bit_errors for counts in whole.values())


def test_a_state_that_all_frames_share_is_not_cut():
    code = polarfw.design("polar", n=100, k=30)
    size, lengths = batch_frames(code), []

    class Shared(type(code)):
        def draw_state(self, frames, rng=None):
            return np.arange(size)

        def receive(self, reception):
            lengths.append(len(reception.state))
            return super().receive(reception)

    job(Shared(code.scheme, code.sets), polarfw.decoder("sc")).run(0, 2)
    assert lengths == [size]
