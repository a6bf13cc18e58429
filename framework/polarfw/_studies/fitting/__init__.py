"""Design by measurement: the largest code whose simulated error rate meets its budget."""
