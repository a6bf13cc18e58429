"""Experiments: sweeps, their files, and results that resume."""
