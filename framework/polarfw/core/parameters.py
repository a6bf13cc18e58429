"""Parameters and `Component`, passed on under their released path."""

from polarfw._params.components import Component
from polarfw._params.parameters import (
    Field,
    Record,
    name_of,
    param,
    parameter_fields,
    parameter_types,
    plain,
    spec_of,
)

annotations = parameter_types

__all__ = [
    "Component",
    "Field",
    "Record",
    "annotations",
    "name_of",
    "param",
    "parameter_fields",
    "plain",
    "spec_of",
]
