"""Choosing index sets within budgets, and the base classes of schemes."""
