"""The guard of both promises of compatibility (docs/CONTRIBUTING.md)."""
