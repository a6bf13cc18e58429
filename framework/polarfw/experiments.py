"""Experiments, their results, and pictures of those."""

from polarfw._experiments.campaign import run_experiment
from polarfw._experiments.experiment import Experiment
from polarfw._experiments.experiment_files import experiment
from polarfw._experiments.result_files import read_results
from polarfw._plots.curves import plot_results
from polarfw._plots.regions import plot_limits
from polarfw._plots.sets import plot_sets
from polarfw._records.tabulation import Results
from polarfw._simulation.measurement import Measurement
from polarfw.core.counts import Counts

__all__ = [
    "Counts",
    "Experiment",
    "Measurement",
    "Results",
    "experiment",
    "plot_limits",
    "plot_results",
    "plot_sets",
    "read_results",
    "run_experiment",
]
