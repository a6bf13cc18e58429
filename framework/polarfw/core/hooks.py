"""The hooks, passed on under their released path."""

from polarfw._params.hooks import (
    hookimpl,
    hookspec,
    polarfw_channels,
    polarfw_commands,
    polarfw_decoders,
    polarfw_polarizers,
    polarfw_schemes,
)

__all__ = [
    "hookimpl",
    "hookspec",
    "polarfw_channels",
    "polarfw_commands",
    "polarfw_decoders",
    "polarfw_polarizers",
    "polarfw_schemes",
]
