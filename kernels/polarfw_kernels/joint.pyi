from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarfw_kernels.successive import KernelPlan

def to_weights(logs: ArrayLike) -> NDArray[np.float32]: ...
def log_odds(zero: ArrayLike, one: ArrayLike) -> NDArray[np.float32]: ...
def base_llrs(
    weights: ArrayLike, known: ArrayLike, slots: int, patterns: ArrayLike
) -> NDArray[np.float32]: ...
def pair_successive(
    schedule: KernelPlan,
    weights: ArrayLike,
    first: ArrayLike,
    split: int,
    known: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    dither: ArrayLike | None = None,
    *,
    exact: bool = True,
    margins: bool = False,
) -> NDArray[Any]: ...
