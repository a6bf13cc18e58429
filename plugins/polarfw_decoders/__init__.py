"""The built-in decoders."""

import polarfw
from polarfw_decoders.bp import BeliefPropagation
from polarfw_decoders.flip import Flip
from polarfw_decoders.sc import SuccessiveCancellation
from polarfw_decoders.scl import ListDecoder


@polarfw.hookimpl
def polarfw_decoders() -> list[type]:
    return [SuccessiveCancellation, ListDecoder, Flip, BeliefPropagation]
