import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarfw_kernels.parity import Precoder

class NotANumberError(ValueError): ...

class KernelPlan:
    def __init__(self, actions: ArrayLike, precoder: Precoder | None = None) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def known(self) -> int: ...
    @property
    def samples(self) -> int: ...
    def run(
        self,
        llr: ArrayLike | None = None,
        known: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        dither: ArrayLike | None = None,
        *,
        exact: bool = True,
        systematic: bool = False,
        flips: ArrayLike | None = None,
    ) -> NDArray[np.uint8]: ...
    def run_bytes(
        self,
        llr: ArrayLike,
        known: ArrayLike | None = None,
        *,
        scale: float,
        systematic: bool = False,
    ) -> NDArray[np.uint8]: ...

def genie_margins(
    llr: ArrayLike, codeword: ArrayLike, exact: bool = True
) -> NDArray[np.float32]: ...
