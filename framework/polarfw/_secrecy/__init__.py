"""Codes against an eavesdropper: their sets, their chains, the hash and its bound."""
