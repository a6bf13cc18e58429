import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarfw_kernels.successive import KernelPlan

def propagate_beliefs(
    schedule: KernelPlan,
    iterations: int,
    llr: ArrayLike,
    known: ArrayLike | None = None,
    *,
    exact: bool = True,
    systematic: bool = False,
) -> NDArray[np.uint8]: ...
