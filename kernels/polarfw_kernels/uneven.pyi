from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

def uneven_channels(
    mixtures: Sequence[Sequence[ArrayLike]],
    kinds: ArrayLike,
    components: int,
    upgrade: bool,
    close_good: float = 0,
    close_bad: float = 0,
    threads: int = 1,
) -> NDArray[np.float64]: ...
