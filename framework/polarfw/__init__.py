"""Polar codes for secrecy and multi-user channels, at finite lengths.

`__init__.pyi` lists the public names, and docs/library.md describes them. Each is imported when it
is first used, which keeps the command line quick. Modules with a leading underscore are private.
"""

import lazy_loader

from polarfw.core import services as _services

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


@_services.provider
def _load_services() -> _services.Services:
    import polarfw._model.services

    return polarfw._model.services
