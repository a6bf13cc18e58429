"""`Scheme`, passed on under its released path."""

from polarfw.core.code import Scheme

__all__ = ["Scheme"]
