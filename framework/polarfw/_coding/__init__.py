"""CRCs, parity bits, rate matching, and users' own index sets."""
