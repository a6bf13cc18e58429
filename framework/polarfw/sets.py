"""Ways to choose index sets, and to lay them over a chain of blocks."""

from polarfw._coding.crc import crc_bits, crc_polynomial
from polarfw._coding.index_sets import read_set
from polarfw._coding.parity import convolution_taps
from polarfw._coding.polar_order import bit_reversal, order_violations
from polarfw._coding.rate_matching import Pattern, RateMatching
from polarfw._coding.sequences import Ranking, read_sequence
from polarfw._design.advice import find_changes, offer
from polarfw._design.shaping import (
    checked_chain,
    convolved_chain,
    level_indices,
    message_sets,
    plain_block,
    with_crc,
)
from polarfw._design.state_indices import indices_under_state
from polarfw._design.two_way import two_way_chain
from polarfw._engine.uniform_bit_cost import MARGIN, Freedom, UniformBitCost, usual_divergence
from polarfw._secrecy.chain import SecrecyClasses, secret_chain
from polarfw._secrecy.hashed_sets import choose_hashed_sets, hashed_sets, noise_sizes
from polarfw.core.budget import Budget
from polarfw.core.chain import crc_width
from polarfw.core.cost_scale import CostScale
from polarfw.core.profile import select_within_budget

Cells = SecrecyClasses  # released name
within = select_within_budget  # released name

__all__ = [
    "MARGIN",
    "Budget",
    "Cells",
    "CostScale",
    "Freedom",
    "Pattern",
    "Ranking",
    "RateMatching",
    "SecrecyClasses",
    "UniformBitCost",
    "bit_reversal",
    "checked_chain",
    "choose_hashed_sets",
    "convolution_taps",
    "convolved_chain",
    "crc_bits",
    "crc_polynomial",
    "crc_width",
    "find_changes",
    "hashed_sets",
    "indices_under_state",
    "level_indices",
    "message_sets",
    "noise_sizes",
    "offer",
    "order_violations",
    "plain_block",
    "read_sequence",
    "read_set",
    "secret_chain",
    "select_within_budget",
    "two_way_chain",
    "usual_divergence",
    "with_crc",
    "within",
]
