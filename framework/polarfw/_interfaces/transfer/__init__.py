"""Users' files and arrays through a code (docs/transfer.md)."""
