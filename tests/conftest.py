import contextlib
import functools
import json
import os
import random
import secrets
import signal
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import polarfw_kernels
from polarfw._cli.main import run
from polarfw._simulation import leakage
from reference.processes import Cluster

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The files in tests/compatibility never change, so their slow tests are marked from here.
SLOW_COMPATIBILITY_TESTS = {
    "test_a_code_written_by_hand_works",
    "test_a_label_serves_bare_samples",
    "test_a_plugin_from_each_later_template_passes_its_check",
    "test_a_plugin_from_the_releases_template_runs_and_passes_its_check",
    "test_a_signal_decodes_as_heard_as_sent_and_as_bare_samples",
    "test_every_schemes_results_resume",
    "test_results_open_whole_and_are_drawn",
    "test_the_hooks_for_channels_polarizers_and_decoders_work",
    "test_the_same_parameters_give_the_same_code",
}


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        if (
            item.path.parent.name == "compatibility"
            and item.originalname in SLOW_COMPATIBILITY_TESTS
        ):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def seeded_system(monkeypatch):
    """Seeds what an encoder draws from the operating system: private bits and frame numbers."""
    monkeypatch.setattr(os, "urandom", random.Random(1).randbytes)
    monkeypatch.setattr(secrets, "randbits", random.Random(2).getrandbits)


@pytest.fixture
def rng():
    return np.random.default_rng(20240229)


@pytest.fixture(params=polarfw_kernels.instruction_sets())
def simd(request):
    """Runs a test on each instruction set of this processor."""
    before = polarfw_kernels.instruction_set()
    polarfw_kernels.use_instruction_set(request.param)
    yield request.param
    polarfw_kernels.use_instruction_set(before)


@pytest.fixture
def each_simd():
    """Gives a function's result on every instruction set."""
    before = polarfw_kernels.instruction_set()

    def results(function):
        for name in polarfw_kernels.instruction_sets():
            polarfw_kernels.use_instruction_set(name)
            yield function()

    yield lambda function: list(results(function))
    polarfw_kernels.use_instruction_set(before)


@pytest.fixture(scope="session")
def audits():
    return functools.cache(leakage.table_faults)


@pytest.fixture
def audit_once(monkeypatch, audits):
    """Each measurement of leakage audits Eve's channel with one seed. This keeps the answers."""
    monkeypatch.setattr(leakage, "table_faults", audits)


@pytest.fixture
def python():
    """Starts Python processes. They and their children end with the test, even if it fails."""

    def end(process):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)

    def start(*arguments, **options):
        line = [sys.executable, *map(str, arguments)]
        process = stack.enter_context(subprocess.Popen(line, start_new_session=True, **options))
        stack.callback(end, process)
        return process

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture
def dask(python, tmp_path):
    """Starts a Dask scheduler on this machine, and workers for it."""
    return Cluster(python, tmp_path)


class Outcome:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def records(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def refusal(self):
        """What a command said of the bad input that it refused."""
        assert self.status == 2, self.err
        return self.err

    @property
    def record(self):
        (record,) = self.records
        return record


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(line, *more):
        capsys.readouterr()
        status = run([*line.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return command
