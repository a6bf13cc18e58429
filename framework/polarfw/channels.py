"""For writing channels, polarizers and modulated schemes."""

from polarfw._model.continuous import ContinuousChannel
from polarfw._model.files.tables import read_table
from polarfw._model.levels import input_law, level_names
from polarfw._model.mixture import Mixture, uneven_figures
from polarfw._model.modulation import Qam, level_llrs, pam_points, psk_points, qam_points
from polarfw._model.noise import complex_normal, noisy_levels, real_outputs
from polarfw._model.source import TableSource
from polarfw.core.parameters import Component
from polarfw.core.protocols import Source, at_rate

__all__ = [
    "Component",
    "ContinuousChannel",
    "Mixture",
    "Qam",
    "Source",
    "TableSource",
    "at_rate",
    "complex_normal",
    "input_law",
    "level_llrs",
    "level_names",
    "noisy_levels",
    "pam_points",
    "psk_points",
    "qam_points",
    "read_table",
    "real_outputs",
    "uneven_figures",
]
