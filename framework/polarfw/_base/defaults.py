"""The built-in plugins that the framework itself asks for, by their specs.

No other module of the framework names a plugin. Released codes depend on these values.
"""

DECODER = "sc"
"""The decoder where none is given. Error bounds are proved for it."""
POLARIZER = "tal-vardy"
"""The polarizer where none is given. Its figures are bounds."""
TABLE_CHANNEL = "table"
"""The channel that a bare transition table makes."""
PLAIN_SCHEME = "polar"
"""The scheme of one message over one channel, at any length."""
