"""For writing a decoder, or a `Code` that a law and chains cannot describe."""

from polarfw._base.arrays import as_bits
from polarfw._coding.parity import precoder_of
from polarfw._coding.primitives import bit_llrs, toeplitz_hash, transform
from polarfw._engine.agreed import Agreed
from polarfw._engine.agreement import AgreementCode
from polarfw._engine.crc_verification import crc_verified
from polarfw._engine.decoding import (
    belief_propagation,
    inputs_of,
    list_decision,
    list_decoding,
    run_decoder,
    successive_cancellation,
)
from polarfw._engine.layered import LayeredCode
from polarfw._engine.probes import Draw, Exposure, LeakageProbe
from polarfw._engine.shortfalls import shortfalls
from polarfw._engine.wrapped import WrappedCode
from polarfw._secrecy.hashed_code import HashedCode
from polarfw.core.block import Block, BlockPlan, Decision
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.figures import Figure, Figures
from polarfw.core.parties import Decoded, Heard, Message, Reception
from polarfw.core.profile import weakest
from polarfw.core.randomness import Private, Public
from polarfw.core.sampler import Batch, Sample, Sampler

Plan = BlockPlan  # released name
confirmed = crc_verified  # released name

__all__ = [
    "Agreed",
    "AgreementCode",
    "Batch",
    "Block",
    "BlockPlan",
    "Decision",
    "Decoded",
    "DecoderCapabilities",
    "Draw",
    "Exposure",
    "Figure",
    "Figures",
    "HashedCode",
    "Heard",
    "LayeredCode",
    "LeakageProbe",
    "Message",
    "Plan",
    "Private",
    "Public",
    "Reception",
    "Sample",
    "Sampler",
    "WrappedCode",
    "as_bits",
    "belief_propagation",
    "bit_llrs",
    "confirmed",
    "crc_verified",
    "inputs_of",
    "list_decision",
    "list_decoding",
    "precoder_of",
    "run_decoder",
    "shortfalls",
    "successive_cancellation",
    "toeplitz_hash",
    "transform",
    "weakest",
]
