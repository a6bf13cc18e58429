"""`polarfw new` and `polarfw check`: starting a plugin, and testing it against the contract."""
