"""Joint laws, sources, information densities and limits."""
