"""The `polarfw` program, and `python -m polarfw`."""

import gc
import os
import signal
import sys
from typing import NoReturn


def _hang_up(*_: object) -> NoReturn:
    # Both the terminal and its shell send one, and the second must not cut the saving short.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> NoReturn:
    """Set up the process, and run its command line."""
    # Starting up makes many objects and no garbage, and polarfw has workers of its own.
    gc.set_threshold(100_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A file that is opened later must not take the place of a standard stream that is closed.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    sys.stderr = sys.stderr or os.fdopen(2, "w", closefd=False)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # A job scheduler's request to end is met as Ctrl-C is: by saving what there is.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, _hang_up)
    try:
        from polarfw._cli.main import run

        status = run()
    except KeyboardInterrupt:
        status = 130
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    main()
