"""The `polarfw` command."""
