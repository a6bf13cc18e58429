import numpy as np
from numpy.typing import ArrayLike, NDArray

def detect(
    y: ArrayLike, gains: ArrayLike, points: ArrayLike, variance: float
) -> NDArray[np.float32]: ...
def level_llrs(
    heard: ArrayLike,
    axis: int,
    power: ArrayLike | None,
    state: ArrayLike | None,
    points: ArrayLike,
    variance: float,
) -> NDArray[np.float32]: ...
