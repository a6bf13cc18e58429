"""Measuring codes: simulation, fitting, experiments and their results."""
