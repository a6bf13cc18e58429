"""Secret keys from noisy readings."""

import polarfw
from polarfw_keys.scheme import SecretKey


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [SecretKey]


@polarfw.hookimpl
def polarfw_commands() -> list[object]:
    from polarfw_keys.commands import key

    return [key]
