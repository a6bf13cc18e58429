"""For writing channels, polarizers and modulated schemes."""

from polarfw._model.files.tables import read_table
from polarfw._model.mixture import Mixture
from polarfw._model.modulation import Qam
from polarfw._model.noise import complex_normal, noisy_levels, real_outputs
from polarfw.core.parameters import Component
from polarfw.core.protocols import Source, at_rate

__all__ = [
    "Component",
    "Mixture",
    "Qam",
    "Source",
    "at_rate",
    "complex_normal",
    "noisy_levels",
    "read_table",
    "real_outputs",
]
