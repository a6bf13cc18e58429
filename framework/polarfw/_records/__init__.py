"""The records of runs and designs, as rows and as curves."""
