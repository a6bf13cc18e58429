"""The exact recursion for erasure channels."""

from typing import ClassVar

import attrs
import numpy as np

from polarfw import InputError, Profile
from polarfw.channels import Component, Mixture, Source


@attrs.frozen
class Erasure(Component):
    """The exact recursion, for sources that either show the bit or say nothing."""

    name: ClassVar[str] = "erasure"

    def polarize(self, source: Source, n: int) -> Profile:
        table = source.degraded()
        mixture = Mixture.of(table)
        if not mixture.is_erasure or not np.array_equal(table, source.upgraded()):
            raise InputError(
                "polarizer=erasure needs an erasure channel with a uniform input; "
                "use polarizer=tal-vardy"
            )
        rows = mixture.erasure_figures(n)
        return Profile(n, "exact", lambda: rows, lambda: rows)
