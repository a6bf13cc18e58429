"""Local workers. A test runner may have threads of its own, so each case gets a fresh process."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")

SCRIPT = """
import json, os, signal, sys, threading
import attrs, polarfw
import polarfw._simulation.runner as runner

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
runner.THREAD_SECONDS = runner.WORTH_SECONDS = 0
case, parent = sys.argv[1], os.getpid()


class Local:  # no other process could import it
    name, keeps_bounds, told = "local", True, None

    def decode(self, block, llr):
        if os.getpid() != parent and self.told != os.getpid():
            self.told = os.getpid()
            os.write(2, b"%d\\n" % os.getpid())
            if case == "dies":
                os._exit(9)
            if case == "raises":
                raise polarfw.InputError("the decoder objects")
        return polarfw.decoder("sc").decode(block, llr)


if case == "threaded":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
code = polarfw.design("polar", n=256, k=128, channel="awgn:ebn0=2")
frames = 10**12 if case == "endless" else 60_001
try:
    found = [polarfw.simulate(code, frames=frames, decoder=Local(), workers=w) for w in (2, 1)]
    print(json.dumps([attrs.astuple(result.receivers["bob"]) for result in found]))
except (polarfw.PolarError, KeyboardInterrupt) as error:
    print(json.dumps(repr(error)))
"""


@pytest.fixture
def start(python):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return lambda case: python("-W", "error", "-c", SCRIPT, case, **pipes)


@pytest.mark.slow
@pytest.mark.parametrize(("case", "forks"), [("plain", True), ("threaded", False)])
def test_forked_workers_give_the_same_counts_and_threads_prevent_them(start, case, forks):
    out, err = start(case).communicate(timeout=120)
    two, one = json.loads(out)
    assert (two, two[0], two[1] > 0) == (one, 60_001, True)
    assert bool([int(line) for line in err.split()]) == forks


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "words"), [("dies", "RunError('a worker died"), ("raises", "the decoder objects")]
)
def test_a_workers_failure_reaches_the_caller(start, case, words):
    assert words in json.loads(start(case).communicate(timeout=120)[0])


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_workers_end_with_their_parent(start, ending):
    process = start("endless")
    assert len({int(process.stderr.readline()) for _ in range(2)}) == 2
    time.sleep(0.05)
    (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
    out, err = process.communicate(timeout=120)  # the pipes close with the last worker
    assert (out, err) == ('"KeyboardInterrupt()"\n' * (ending == signal.SIGINT), "")
