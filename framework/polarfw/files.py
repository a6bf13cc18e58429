"""Sending users' files through a code."""

from polarfw._transfer.budgets import design_for_file
from polarfw._transfer.planning import TransferPlan, plan_transfer
from polarfw._transfer.receiving import DamagedError, decode_file
from polarfw._transfer.sending import encode_file, transmit_file

__all__ = [
    "DamagedError",
    "TransferPlan",
    "decode_file",
    "design_for_file",
    "encode_file",
    "plan_transfer",
    "transmit_file",
]
