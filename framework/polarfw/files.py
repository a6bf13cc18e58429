"""Sending users' files through a code."""

from polarfw._interfaces.transfer.budgets import design_for_file
from polarfw._interfaces.transfer.planning import TransferPlan, plan_transfer
from polarfw._interfaces.transfer.receiving import DamagedError, decode_file
from polarfw._interfaces.transfer.sending import encode_file, transmit_file

__all__ = [
    "DamagedError",
    "TransferPlan",
    "decode_file",
    "design_for_file",
    "encode_file",
    "plan_transfer",
    "transmit_file",
]
