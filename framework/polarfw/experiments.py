"""Experiments, their results, and pictures of those."""

from polarfw._files.experiments import experiment
from polarfw._files.results import read_results
from polarfw._plots.curves import plot_results
from polarfw._plots.regions import plot_limits
from polarfw._plots.sets import plot_sets
from polarfw._simulation.campaign import run_experiment
from polarfw._simulation.counts import Counts, Measurement
from polarfw._simulation.experiment import Experiment

__all__ = [
    "Counts",
    "Experiment",
    "Measurement",
    "experiment",
    "plot_limits",
    "plot_results",
    "plot_sets",
    "read_results",
    "run_experiment",
]
