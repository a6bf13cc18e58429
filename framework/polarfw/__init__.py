"""Polar codes for secrecy and multi-user channels, at finite lengths.

`__init__.pyi` lists the public names, and the manual describes them. Each is imported when it
is first used, which keeps the command line quick. Modules with a leading underscore are private.
"""

import time as _time

import lazy_loader

# A source file that is written after this may differ from the module that runs.
_IMPORT_TIME = _time.time()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
