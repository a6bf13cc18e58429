"""Choosing sets, and the base classes of schemes."""
