import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarfw_kernels.successive import KernelPlan

def list_width(paths: int) -> int: ...
def list_decode(
    schedule: KernelPlan,
    paths: int,
    llr: ArrayLike,
    known: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    dither: ArrayLike | None = None,
    *,
    exact: bool = True,
    systematic: bool = False,
    checks: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    shortfalls: NDArray[np.float32] | None = None,
) -> NDArray[np.uint8]: ...
def list_stage(
    schedule: KernelPlan,
    paths: int,
    metrics: ArrayLike,
    soft: ArrayLike,
    known: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    dither: ArrayLike | None = None,
    *,
    exact: bool = True,
    span: tuple[int, int] | None = None,
    first: ArrayLike | None = None,
    split: int = 0,
) -> tuple[NDArray[np.uint8], NDArray[np.int32], NDArray[np.float32]]: ...
