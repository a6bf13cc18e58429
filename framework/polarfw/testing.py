"""Checks of a plugin against the contract, for `polarfw check` and for the plugin's own tests."""

from polarfw._kit.contract import assert_contract, check_plugin, check_scheme
from polarfw._kit.outcomes import Outcome

__all__ = ["Outcome", "assert_contract", "check_plugin", "check_scheme"]
