"""Ways to choose index sets, and to lay them over a chain of blocks."""

from polarfw._coding.crc import crc_polynomial, crc_width
from polarfw._construction.freedom import MARGIN, Freedom, usual_divergence
from polarfw._construction.profile import within
from polarfw._files.index_sets import read_set
from polarfw._files.polar_order import bit_reversal, order_violations
from polarfw._files.sequences import Ranking, read_sequence
from polarfw._schemes.secret_chain import Cells, secret_chain
from polarfw._schemes.shaping import message_sets, plain_block, with_crc
from polarfw._schemes.two_way import two_way_chain

__all__ = [
    "MARGIN",
    "Cells",
    "Freedom",
    "Ranking",
    "bit_reversal",
    "crc_polynomial",
    "crc_width",
    "message_sets",
    "order_violations",
    "plain_block",
    "read_sequence",
    "read_set",
    "secret_chain",
    "two_way_chain",
    "usual_divergence",
    "with_crc",
    "within",
]
