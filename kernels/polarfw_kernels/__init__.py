"""The compiled kernels of polarfw: arrays in, arrays out, with the GIL released.

This package serves the framework. Programs and plugins import `polarfw`.
"""

from polarfw_kernels.actions import Action
from polarfw_kernels.algebra import crc_columns, syndromes, toeplitz
from polarfw_kernels.beliefs import propagate_beliefs
from polarfw_kernels.bits import Tape, distances, transform
from polarfw_kernels.detection import detect, level_llrs
from polarfw_kernels.dispatch import (
    UnsupportedError,
    instruction_set,
    instruction_sets,
    use_instruction_set,
)
from polarfw_kernels.erasures import cauchy
from polarfw_kernels.joint import base_llrs, log_odds, pair_successive, to_weights
from polarfw_kernels.lists import list_decode, list_stage, list_width
from polarfw_kernels.noise import SEED_WORDS, gaussian, lookup, pick, uniform_words
from polarfw_kernels.origin import source_digest
from polarfw_kernels.parity import Precoder
from polarfw_kernels.rank import pivot_columns
from polarfw_kernels.screen import Screen, shortest_screen
from polarfw_kernels.successive import KernelPlan, NotANumberError, genie_margins
from polarfw_kernels.tal_vardy import bit_channels
from polarfw_kernels.uneven import uneven_channels

__all__ = [
    "SEED_WORDS",
    "Action",
    "KernelPlan",
    "NotANumberError",
    "Precoder",
    "Screen",
    "Tape",
    "UnsupportedError",
    "base_llrs",
    "bit_channels",
    "cauchy",
    "crc_columns",
    "detect",
    "distances",
    "gaussian",
    "genie_margins",
    "instruction_set",
    "instruction_sets",
    "level_llrs",
    "list_decode",
    "list_stage",
    "list_width",
    "log_odds",
    "lookup",
    "pair_successive",
    "pick",
    "pivot_columns",
    "propagate_beliefs",
    "shortest_screen",
    "source_digest",
    "syndromes",
    "to_weights",
    "toeplitz",
    "transform",
    "uneven_channels",
    "uniform_words",
    "use_instruction_set",
]
