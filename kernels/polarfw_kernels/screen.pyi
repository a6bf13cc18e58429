import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarfw_kernels.successive import Schedule

SHORTEST: int

class Screen:
    def __init__(self, schedule: Schedule, exact: bool, step: float | None = None) -> None: ...
    def given(self, llr: ArrayLike, codeword: ArrayLike) -> NDArray[np.bool_]: ...
    def drawn(
        self, seed: ArrayLike, frames: int, mean: float
    ) -> tuple[NDArray[np.bool_], NDArray[np.float32]]: ...
