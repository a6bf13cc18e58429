"""Helpers for tests that start other processes."""

import re
import time


def wait_for(condition):
    """The first true value that a function gives."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


class Cluster:
    """A Dask scheduler and its workers, which listen on this machine only."""

    def __init__(self, python, folder):
        self.python, self.folder, self.started = python, folder, 0
        self.scheduler, found = self._start(r"Scheduler at: +(\S+)\n", "scheduler", "--port", 0)
        self.address = found[1]

    def add_worker(self, *options, env=None):
        command = ["worker", self.address, "--nthreads", 1, "--no-nanny", *options]
        return self._start("Registered to", *command, env=env)[0]

    def _start(self, ready, *command, env=None):
        local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        self.started += 1
        log = self.folder / f"dask-{self.started}.log"
        with log.open("w") as file:
            process = self.python("-m", "dask", *command, *local, stderr=file, env=env)
        return process, wait_for(lambda: re.search(ready, log.read_text()))
