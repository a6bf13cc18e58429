"""Errors, array checks, size limits and the wording of figures. Everything else may use them."""
