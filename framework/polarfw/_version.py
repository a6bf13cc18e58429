"""The version, kept here so that reading it costs no search of the installed packages."""

__version__ = "0.2.0"
