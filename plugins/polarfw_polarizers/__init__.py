"""The built-in polarizers."""

import polarfw
from polarfw_polarizers.erasure import Erasure
from polarfw_polarizers.gaussian import GaussianApproximation
from polarfw_polarizers.monte_carlo import MonteCarlo
from polarfw_polarizers.rankings import BetaExpansion, ReedMuller
from polarfw_polarizers.tal_vardy import TalVardy


@polarfw.hookimpl
def polarfw_polarizers() -> list[type]:
    return [TalVardy, Erasure, GaussianApproximation, MonteCarlo, ReedMuller, BetaExpansion]
