import numpy as np
from numpy.typing import ArrayLike, NDArray

def cauchy(
    wanted: ArrayLike, given: ArrayLike, rows: ArrayLike, *, inverse: bool = False
) -> NDArray[np.uint8]: ...
