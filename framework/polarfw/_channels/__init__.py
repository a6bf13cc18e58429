"""The base classes of channels, their tables, and modulation."""
