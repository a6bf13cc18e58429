"""Every public name that is kept only because a release had it. The reference reads these lists.

This module imports nothing and makes nothing. Each alias is written out where an editor finds
it, and `tests/framework/test_released.py` checks the lists against the code.

To rename a function or class, export the new name, and keep the old one in the same public module
and in its `__all__`:

    old_name = new_name  # released name

To rename a method or property, end the class with one that delegates:

    # Released names, listed in polarfw._released.

    def old_name(self, x: int) -> int:
        "The released name of `new_name`."
        return self.new_name(x)

Then add a line to `RENAMED`. A member that is kept but has no public successor goes in `RETIRED`.

If plugins *override* the method, an override of the old name must count, in one of three ways:

- polarfw calls only the old name, which delegates to the new. List it in `OVERRIDDEN`, and the test
  refuses a call that would miss an old override.
- The old name keeps the body and the new one delegates, as with `freedom` and `settle`.
- Where a release had both names, `Code.__init_subclass__` makes them one method in each subclass.

A retired method that a release called is still called.
"""

RENAMED: dict[str, str] = {
    # polarfw: codes
    "polarfw.Code.carry": "polarfw.Code.apply_channels",
    "polarfw.Code.surprises": "polarfw.coding.LeakageProbe.leakage_samples",
    # polarfw: schemes
    "polarfw.LayeredScheme.freedom": "polarfw.LayeredScheme.uniform_bit_cost",
    "polarfw.SecrecyScheme.hopeless": "polarfw.SecrecyScheme.zero_rate_message",
    # polarfw: other names
    # polarfw.channels
    "polarfw.channels.Component.settle": "polarfw.channels.Component.set_defaults",
    # polarfw.coding
    "polarfw.coding.LayeredCode.routes": "polarfw.coding.LayeredCode.schedules",
    "polarfw.coding.Plan": "polarfw.coding.BlockPlan",
    "polarfw.coding.confirmed": "polarfw.coding.crc_verified",
    # polarfw.information
    # polarfw.multiuser
    "polarfw.multiuser.Reading": "polarfw.multiuser.DecodingStep",
    # polarfw.sets
    "polarfw.sets.Cells": "polarfw.sets.SecrecyClasses",
    "polarfw.sets.Freedom": "polarfw.sets.UniformBitCost",
    "polarfw.sets.within": "polarfw.sets.select_within_budget",
    # other modules
    "polarfw_keys.scheme.SecretKey.doubt": "polarfw_keys.scheme.SecretKey.conditional_entropy",
}
"""Each old name, with the name to use in its place."""

RETIRED: dict[str, str] = {
    # polarfw: codes
    "polarfw.Code.rebuilt": "Use `Code.on`, or the other scheme's `build`.",
    "polarfw.Code.record": "Use `Code.summary` or `Code.save`.",
    "polarfw.Code.scheme_on": "Use `code.on(...).scheme`.",
    # polarfw: schemes
    # polarfw: other names
    # polarfw.channels
    # polarfw.coding
    # polarfw.sets
    # other modules
}
"""Each name that still works but has no public successor, with a sentence on what to do instead."""

OVERRIDDEN: tuple[str, ...] = ("polarfw.SecrecyScheme.hopeless",)
"""The methods of `RENAMED` that a plugin may define under either name."""
