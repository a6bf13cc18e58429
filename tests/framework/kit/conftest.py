import concurrent.futures
import contextlib
import multiprocessing
from types import SimpleNamespace

import pytest

from polarfw._kit import schemes


@pytest.fixture(scope="module")
def spawned():
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def shared_worker(monkeypatch, spawned):
    """Lets the checks of schemes share one spawned process, since starting it is slow."""
    futures = SimpleNamespace(ProcessPoolExecutor=lambda *_: contextlib.nullcontext(spawned))
    monkeypatch.setattr(schemes, "concurrent", SimpleNamespace(futures=futures))
