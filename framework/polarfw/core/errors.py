"""The exceptions, passed on under their released path."""

from polarfw._base.errors import (
    DesignError,
    InputError,
    PolarError,
    RunError,
    brief,
    short_repr,
    unknown,
)

__all__ = ["DesignError", "InputError", "PolarError", "RunError", "brief", "short_repr", "unknown"]
