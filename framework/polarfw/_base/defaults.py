"""The built-in plugins that the framework itself runs, by their specs.

Released codes and stored results depend on these values. The test channels of `polarfw check`
stand beside its checks.
"""

DECODER = "sc"
"""The decoder where none is given. Error bounds are proved for it."""
RETRY_DECODER = "scl:32"
"""The stronger decoder that gets the frames of a file that fail."""

POLARIZER = "tal-vardy"
"""The polarizer where none is given. Its figures are bounds."""
FINE_POLARIZER = "tal-vardy:32"
"""The polarizer for the rates of two users who are decoded jointly."""
REFERENCE_POLARIZER = "tal-vardy:48"
"""What `polarfw check` compares a polarizer with, where exact figures are out of reach."""

TABLE_CHANNEL = "table"
"""The channel that a bare transition table makes."""
SYMMETRIC_CHANNEL = "bsc"
"""The member of a class of channels that is simulated, where none is named."""
ERASURE_CHANNEL = "bec"
"""The other named member of a class of channels."""

PLAIN_SCHEME = "polar"
"""The scheme of one message over one channel, at any length."""
HASHED_SCHEME = "wiretap-hashed"
"""The scheme to name where another has no bound on the advantage."""
