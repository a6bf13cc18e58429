"""The guard of both promises of compatibility (docs/extending/CONTRIBUTING.md)."""

RELEASES = ("f0ab645", "733c230")
"""The commits that are released, oldest first. Each has a folder of what it recorded."""
