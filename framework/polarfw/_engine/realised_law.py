"""The input law that a shaped code's codewords really have."""

from collections.abc import Iterable, Mapping

import numpy as np

from polarfw._base.arrays import Array
from polarfw._information.law import Law, Variable


def realised_law(law: Law, layers: Iterable[str], values: Mapping[str, Array]) -> Law:
    """The law with each layer's table estimated from `values`, shaped (frames, uses).

    The stated table counts as one more sample, so that a row which never occurs keeps it.
    """
    variables = dict(law.variables)
    for name in layers:
        parents, table = variables[name].parents, variables[name].table
        states = np.asarray(law.state((*parents, name), values)).ravel()
        counts = np.bincount(states, minlength=table.size).reshape(table.shape) + table
        variables[name] = Variable(parents, counts / counts.sum(axis=-1, keepdims=True))
    return type(law)(variables, law.outputs)
