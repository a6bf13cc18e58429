"""Checks of a scheme against the contract, for `polarfw check` and for a plugin's own tests.

def test_contract():
    polarfw.testing.assert_contract("my-scheme", n=256)
"""

from typing import Any

from polarfw._interfaces.kit.contract import Outcome, check_scheme
from polarfw.core.scheme import Scheme

__all__ = ["Outcome", "assert_contract", "check_scheme"]


def assert_contract(scheme: str | type[Scheme], /, **parameters: Any) -> None:
    """Raise `AssertionError` with every check that fails, and what to mend."""
    failures = [each for each in check_scheme(scheme, **parameters) if not each.passed]
    if failures:
        raise AssertionError("\n".join(f"{each.name}: {each.detail}" for each in failures))
