"""Reading and writing users' files. It knows nothing of codes."""
