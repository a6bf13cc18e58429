"""Users' files through a code."""
